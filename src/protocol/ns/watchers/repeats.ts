// The timers and retry counts of the PCU's requests, and when the repeats have to stop.
import { sameAddress, type Endpoint } from "../../../platform/address.js";
import { type DialectName } from "../../../settings/settings.js";
import { tooFew, wrongInterval } from "../findings.js";
import type { Message } from "../message.js";
import { CHANGES, PROCEDURES, TIMER_NAMES, type RequestType } from "../procedures.js";
import { LinkState } from "../state/link-state.js";
import { Series } from "../state/series.js";
import { Watch, type Expectation } from "../watch.js";
import { RESET_BLOCK, SNS, watcher, type Watcher } from "../watcher.js";
import { hasNoRecentStimulus } from "./conditions.js";

/** A PCU whose retries are declared unlimited has to send a request at least this many times. */
const MIN_ATTEMPTS_IF_UNLIMITED = 4;

/** The requirements on the repeats of some requests, which share a timer. */
interface RepeatRules {
  name: string;
  types: readonly [RequestType, ...RequestType[]];
  /** The requirements for the repeats. */
  repeats: readonly string[];
  /** The requirements for giving up, if the number of repeats is limited. */
  limit?: { checks: readonly string[]; dialects?: readonly DialectName[] };
  /** The PCU does not have to repeat the request at all. */
  isOptional?: boolean;
  provokedWith?: Watcher["provokedWith"];
}

// prettier-ignore
const REPEAT_RULES: RepeatRules[] = [
  { name: "reset", types: ["NS-RESET"], repeats: ["7.3.1-a", "manual-b"], limit: { checks: ["manual-c"] } },
  { name: "block", types: ["NS-BLOCK"], repeats: ["7.2.1-a"], limit: { checks: ["7.2.1-a", "7.2.1-c"] }, provokedWith: ["operator.block"] },
  { name: "unblock", types: ["NS-UNBLOCK"], repeats: ["7.2.1-b"], limit: { checks: ["7.2.1-b", "7.2.1-c"] } },
  // On IP a PCU may go on testing a failed path, so there is no upper limit.
  { name: "alive", types: ["NS-ALIVE"], repeats: ["7.4.1-b", "7.4b-d", "manual-g"], limit: { checks: ["7.4.1-b", "7.4.1-c"], dialects: RESET_BLOCK } },
  { name: "sns-size", types: ["SNS-SIZE"], repeats: ["6.2.4-a", "6.2.4.1-a"], isOptional: true },
  { name: "sns-config", types: ["SNS-CONFIG"], repeats: ["6.2.5-a", "6.2.5.1-a"], limit: { checks: ["6.2.5.1-a"] }, isOptional: true },
  { name: "sns-change", types: CHANGES, repeats: ["6.2.6-b"], limit: { checks: ["6.2.6-b"] }, provokedWith: ["operator.changeWeight"] },
];

/** The name of the watcher that times the repeats of this request. */
export function repeatsWatcherOf(type: RequestType): string {
  return `${REPEAT_RULES.find(({ types }) => types.includes(type))?.name}-repeated`;
}

export function isRepeatOptional(type: RequestType): boolean {
  return REPEAT_RULES.some(({ types, isOptional }) => isOptional && types.includes(type));
}

const nameOf = ([type, another]: RepeatRules["types"]): string => (another ? "change of its endpoints" : type);

function checkInterval(watch: Watch, series: Series, link: LinkState): void {
  const { type, count, schedule, last, previous = last } = series;
  const isOnFailedPath = type === "NS-ALIVE" && watch.settings.dialect !== "reset-block" && series.count > schedule.fewest;
  // If operator commands and restarts cannot be seen, one of them may explain a single wrong interval.
  const mayHaveRestarted = !watch.entity.assumptions.seesOperator && series.wrongIntervals === 1;
  if (series.isUncertain || link.openRequests.length > 0 || isOnFailedPath || mayHaveRestarted) return;
  const error = last.at - previous.at - schedule.every;
  // After the minimum number of attempts, a PCU may pause and start again.
  const holds = error >= -schedule.allowance && (error <= schedule.allowance || count > schedule.fewest);
  watch.check(holds, wrongInterval(watch.settings, previous, last, schedule.every));
  if (holds && type === "SNS-SIZE") watch.passed("6.2.4.1-a");
}

function checkCount(watch: Watch, { count, schedule, last, isPartial }: Series): void {
  const fewest = schedule.fewest === Infinity ? MIN_ATTEMPTS_IF_UNLIMITED : schedule.fewest;
  if (!isPartial) watch.check(count >= fewest, tooFew(watch.settings, last, count, fewest, schedule.every));
}

/** Whether the PCU starts over because it has given up this series, and not because of one of the `others`. */
function isGivenUp(watch: Watch, link: LinkState, series: Series, others: readonly Series[]): boolean {
  const isOtherReason = (other: Series): boolean =>
    other !== series && other.isPending && (other.hasMinimumAttempts || other.isUncertain);
  const { assumptions, now } = watch.entity;
  return (
    assumptions.seesOperator === true &&
    !series.isUncertain &&
    hasNoRecentStimulus(watch, link) &&
    series.isDueAt(now) &&
    !others.some(isOtherReason)
  );
}

/** An IP-SNS PCU that has lost every signalling endpoint drops its configuration, and with it the tests on its other paths. */
export function mayHaveDroppedConfiguration({ entity }: Watch, except: LinkState): boolean {
  const hasFailed = (link: LinkState): boolean => {
    const test = link.series.get("NS-ALIVE");
    return link !== except && test !== undefined && test.hasMinimumAttempts && test.ending !== "answered";
  };
  const isLost = (endpoint: Endpoint): boolean =>
    entity.links.some((link) => sameAddress(link.sgsn, endpoint) && hasFailed(link));
  const signalling = entity.sns.sgsnEndpoints.filter((endpoint) => endpoint.signalling > 0);
  // The PCU need not count an endpoint as available if that has never answered a test.
  const hasWorked = (endpoint: Endpoint): boolean =>
    entity.links.some((link) => sameAddress(link.sgsn, endpoint) && link.isTested);
  return signalling.some(isLost) && signalling.every((endpoint) => isLost(endpoint) || !hasWorked(endpoint));
}

function checkCountsAtStartOver(watch: Watch, types: RepeatRules["types"]): void {
  const { entity } = watch;
  watch.fromPcu("NS-RESET", (_reset, link) => {
    const series = types[0] === "NS-RESET" ? undefined : link.pending(types[0]);
    if (series && isGivenUp(watch, link, series, [...link.series.values()])) checkCount(watch, series);
  });
  watch.fromPcu("SNS-SIZE", () => {
    const all = [entity.sns, ...entity.links].flatMap(({ series }) => [...series.values()]);
    for (const series of entity.sns.isInForce ? all : []) {
      const link = entity.between(series.last.from, series.last.to);
      if (!link || !series.isPending || !types.includes(series.type) || mayHaveDroppedConfiguration(watch, link)) continue;
      if (isGivenUp(watch, link, series, all)) checkCount(watch, series);
    }
  });
}

function repeatWatcher({ name, types, repeats, isOptional, provokedWith }: RepeatRules): Watcher {
  const { dialects } = PROCEDURES[types[0]];
  const what = nameOf(types);
  const timer = TIMER_NAMES[PROCEDURES[types[0]].timer];
  const title = isOptional
    ? `never repeats ${what} but one ${timer} apart`
    : `repeats every unanswered ${what}, one ${timer} apart`;
  return watcher(
    `${name}-repeated`,
    {
      title,
      checks: repeats,
      restsOn: "timers",
      provokedWith,
      dialects,
      dependsOn: types[0] === "NS-ALIVE" ? ["link-tested"] : [],
      occasion: `an unanswered ${what}${isOptional ? " that the PCU repeats" : ""}`,
    },
    (watch) => {
      watch.on("repeated", ({ series, link }) => types.includes(series.type) && checkInterval(watch, series, link));
      if (isOptional) return;
      watch.on("ended", ({ series, link }) => {
        if (!types.includes(series.type) || series.ending !== "lapsed" || series.isUncertain) return;
        const needsLiveLink = series.type === "NS-BLOCK" || series.type === "NS-UNBLOCK";
        const hasReasonToStop =
          link.openRequests.length > 0 || mayHaveDroppedConfiguration(watch, link) || (needsLiveLink && !link.isAlive);
        if (!hasReasonToStop) checkCount(watch, series);
      });
      checkCountsAtStartOver(watch, types);
    },
  );
}

function limitWatcher({ name, types, limit, provokedWith }: RepeatRules): Watcher[] {
  if (!limit) return [];
  const what = nameOf(types);
  const about = {
    title: `gives every ${what} up after its retries`,
    dialects: PROCEDURES[types[0]].dialects,
    ...limit,
    dependsOn: [...(types[0] === "NS-ALIVE" ? ["link-tested"] : []), `${name}-repeated`],
    restsOn: "timers" as const,
    provokedWith,
    occasion: `an unanswered ${what} whose retries, being limited, run out`,
  };
  return [
    watcher(`${name}-given-up`, about, (watch) => {
      const isConclusive = (series: Series): boolean =>
        types.includes(series.type) && !series.isUncertain && series.wrongIntervals === 0;
      watch.on("ended", ({ series }) => {
        const stoppedInTime = series.hasMinimumAttempts && series.ending !== "answered" && series.count <= series.schedule.most;
        if (isConclusive(series) && stoppedInTime) watch.passed(undefined, series.last);
      });
      watch.on("repeated", ({ series }) => {
        const { type, count, schedule, last } = series;
        if (!isConclusive(series) || count !== schedule.most + 1) return;
        watch.check(false, {
          kind: "too-many",
          detail: `${type} went on past its ${schedule.most - 1} retries`,
          expected: `at most ${schedule.most} ${type}`,
          // After these two the PCU starts over and sends them again. If a capture loses that start, two series look like one.
          cannotBeLoss: type !== "NS-ALIVE" && type !== "SNS-CONFIG",
          offending: last,
        });
      });
    }),
  ];
}

/** Forbids a repeat at the time when the timer of an ended series would expire. A PDU with another possible cause is allowed. */
function forbidRepeat(
  watch: Watch,
  series: Series,
  link: LinkState,
  expectation: Expectation,
  margin = series.schedule.allowance,
): void {
  const { entity } = watch;
  const { type, last, schedule, endedAt } = series;
  const table = type.startsWith("SNS-") ? entity.sns.series : link.series;
  if (series.isUncertain || !entity.assumptions.seesOperator || last.at + schedule.every - margin <= entity.afterRoundTrip)
    return;
  const concerned = (): { series: Map<RequestType, Series> }[] =>
    table === link.series ? [link] : [entity.sns, ...entity.links];
  const isQuiet = (): boolean =>
    hasNoRecentStimulus(watch, link) && !concerned().some((each) => [...each.series.values()].some(({ isPending }) => isPending));
  const isSame = ({ from, bytes }: Message): boolean => sameAddress(from, last.from) && Buffer.compare(bytes, last.bytes) === 0;
  watch.forbid(type, {
    ...expectation,
    within: last.at + schedule.every + margin - endedAt,
    where: (next) => series.isDueAt(next.at, margin) && isQuiet() && isSame(next) && expectation.where?.(next) !== false,
    while: () => table.get(type) === series && expectation.while?.() !== false,
  });
}

const ENDING_RULES: Partial<Record<RequestType, { answered: string; crossed?: string }>> = {
  "NS-RESET": { answered: "7.3-f", crossed: "7.3-h" },
  "NS-BLOCK": { answered: "7.2-j", crossed: "7.2-j" },
  "NS-UNBLOCK": { answered: "7.2-n", crossed: "7.2-o" },
  "SNS-SIZE": { answered: "6.2.4-a" },
  "SNS-CONFIG": { answered: "6.2.5-a" },
  ...Object.fromEntries(CHANGES.map((type) => [type, { answered: "6.2.6-b" }])),
};

export const REPEATS = [
  ...REPEAT_RULES.flatMap((rules) => [repeatWatcher(rules), ...limitWatcher(rules)]),

  watcher(
    "stops-when-answered",
    {
      title: "never repeats a request that was acknowledged, or crossed by the SGSN's",
      checks: ["7.3-f", "7.3-h", "7.2-j", "7.2-n", "7.2-o", "6.2.4-a", "6.2.5-a", "6.2.6-b"],
      dialects: [...RESET_BLOCK, ...SNS],
      occasion: "a request that is answered well before its timer expires",
    },
    (watch) =>
      watch.on("ended", ({ series, link }) => {
        const { type, ending } = series;
        const rule = ending === "answered" || ending === "crossed" ? ENDING_RULES[type]?.[ending] : undefined;
        const { sns } = watch.entity;
        const { size } = sns;
        const holds = (): boolean => {
          if (type.startsWith("SNS-")) return sns.isSure && sns.size === size;
          return type === "NS-UNBLOCK" ? link.isInService : link.isAlive;
        };
        // A PCU that does not get the SGSN's configuration may start over at any time.
        const where = (): boolean => type !== "SNS-SIZE" || sns.isComplete;
        if (rule)
          forbidRepeat(watch, series, link, {
            rule,
            otherwise: `${type} was repeated after it had been ${ending}`,
            where,
            while: holds,
          });
      }),
  ),

  watcher(
    "stops-when-refused",
    {
      title: "never repeats an NS-UNBLOCK that the SGSN has refused",
      checks: ["7.2.1-n"],
      dialects: RESET_BLOCK,
      occasion: "NS-BLOCK in answer to the PCU's NS-UNBLOCK",
      dependsOn: ["unblocks-after-reset", "block-acknowledged"],
    },
    (watch) =>
      watch.on("ended", ({ series, link }) => {
        if (series.ending === "refused")
          forbidRepeat(watch, series, link, {
            otherwise: "its unblocking went on after the refusal",
            while: () => link.isBlocked,
          });
      }),
  ),

  watcher(
    "stops-when-reset",
    {
      title: "never repeats NS-BLOCK or NS-UNBLOCK by a timer from before a reset",
      checks: ["7.3-j"],
      dialects: RESET_BLOCK,
      occasion: "NS-RESET from the SGSN while the PCU blocks or unblocks, and no new attempt at once",
    },
    (watch) =>
      watch.on("reset", ({ link }) => {
        for (const series of link.series.values()) {
          if (!series.type.endsWith("BLOCK") || series.endedAt !== watch.entity.now) continue;
          // The PCU may begin a new series, but that runs at other times.
          const otherwise = `${series.type} was repeated by the timer from before the reset`;
          forbidRepeat(watch, series, link, { otherwise, while: () => link.isBlocked }, series.schedule.every / 20);
        }
      }),
  ),
];
