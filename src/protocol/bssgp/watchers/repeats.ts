// T1, T2, the retry counts, and when the repeats have to stop.
import { formatDuration } from "../../../platform/clock/clock.js";
import { tooFew, wrongInterval, type FindingInput } from "../../ns/findings.js";
import type { Watch } from "../../ns/watch.js";
import type { Watcher } from "../../ns/watcher.js";
import type { BvcSeries } from "../bvc.js";
import type { Bvcs } from "../bvcs.js";
import { BVC_PROCEDURES, BVC_REQUESTS, TIMER_RANGES, type BvcRequest } from "../procedures.js";
import { bssgpWatcher, whileNsStaysUp } from "./watcher.js";

/** In a capture, this many wrong intervals in a row are not caused by loss or delay in the network. */
const CONCLUSIVE_INTERVALS = 3;

// prettier-ignore
const RULES: Record<BvcRequest, { repeats: string; limit: string; stops: string; provokedWith?: Watcher["provokedWith"] }> = {
  "BVC-RESET":   { repeats: "bssgp-8.4-g", limit: "bssgp-12-a", stops: "bssgp-8.4-h" },
  "BVC-BLOCK":   { repeats: "bssgp-8.3-c", limit: "bssgp-12-b", stops: "bssgp-8.3-e", provokedWith: ["operator.bvcBlock"] },
  "BVC-UNBLOCK": { repeats: "bssgp-8.3-d", limit: "bssgp-12-c", stops: "bssgp-8.3-e", provokedWith: ["operator.bvcUnblock"] },
};

const timerName = (type: BvcRequest): string => BVC_PROCEDURES[type].timer.toUpperCase();
const timerSetting = (type: BvcRequest): string => `bssgpTimers.${BVC_PROCEDURES[type].timer}`;

function rangeText(type: BvcRequest): string {
  const { shortest, longest } = TIMER_RANGES[BVC_PROCEDURES[type].timer];
  return `${formatDuration(shortest)} to ${formatDuration(longest)}`;
}

function intervalFinding({ settings }: Watch, bvcs: Bvcs, { type, last, previous = last, schedule }: BvcSeries): FindingInput {
  const finding = { ...wrongInterval(settings, previous, last, schedule.every), settings: [timerSetting(type), "tolerance"] };
  if (settings.bssgpTimers[BVC_PROCEDURES[type].timer] !== undefined) return finding;
  if (bvcs.timerOf(type) !== undefined)
    return { ...finding, detail: `${finding.detail}, as its first repeat had shown ${timerName(type)} to be` };
  const detail = `${type} came ${finding.actual} after the one before, but ${timerName(type)} has to be ${rangeText(type)}`;
  return { ...finding, detail, expected: rangeText(type) };
}

/** A lost request makes an interval a multiple of the timer, and a duplicated one makes it almost zero. */
function cannotBeLoss({ entity }: Watch, { wrongIntervals, count, last, previous = last, first, schedule }: BvcSeries): boolean {
  const interval = last.at - previous.at;
  const isSteady = wrongIntervals === count - 1 && Math.abs((last.at - first.at) / wrongIntervals - interval) <= interval / 10;
  const times = Math.round(interval / schedule.every);
  const isMultiple = times > 1 && Math.abs(interval - times * schedule.every) <= times * schedule.allowance;
  return wrongIntervals >= CONCLUSIVE_INTERVALS && isSteady && !isMultiple && interval > entity.roundTrip / 2;
}

function checkInterval(watch: Watch, bvcs: Bvcs, series: BvcSeries): void {
  const { count, schedule, last, previous = last } = series;
  // If operator commands and restarts cannot be seen, one of them may explain a single wrong interval.
  const mayHaveRestarted = !watch.entity.assumptions.seesOperator && series.wrongIntervals === 1;
  if (series.isUncertain || mayHaveRestarted) return;
  const error = last.at - previous.at - schedule.every;
  // After the minimum number of attempts, a PCU may pause and start again.
  const isPause = error > schedule.allowance && count > schedule.fewest && series.wrongIntervals === 1;
  if (isPause) return;
  watch.check(Math.abs(error) <= schedule.allowance, {
    ...intervalFinding(watch, bvcs, series),
    cannotBeLoss: cannotBeLoss(watch, series),
  });
}

function checkCount(watch: Watch, bvcs: Bvcs, { type, count, schedule, last }: BvcSeries): void {
  const finding = { ...tooFew(watch.settings, last, count, schedule.fewest, schedule.every), settings: [timerSetting(type)] };
  const expected = `at least ${schedule.fewest} ${type}, one ${timerName(type)} apart`;
  const withoutValue = { expected, detail: `${type} was sent ${count === 1 ? "once" : `${count} times`}; expected ${expected}` };
  watch.check(count >= schedule.fewest, { ...finding, ...(bvcs.timerOf(type) === undefined && withoutValue) });
}

function repeatWatcher(type: BvcRequest): Watcher {
  const { repeats, provokedWith } = RULES[type];
  return bssgpWatcher(
    `${BVC_PROCEDURES[type].retries}-repeated`,
    {
      title: `repeats every unanswered ${type}, one ${timerName(type)} apart`,
      checks: [repeats],
      provokedWith,
      occasion: `an unanswered ${type}`,
      dependsOn: ["faulty-pdu-reported"],
    },
    (watch, bvcs) => {
      bvcs.on("repeated", ({ series }) => series.type === type && checkInterval(watch, bvcs, series));
      bvcs.on("ended", ({ series }) => {
        const isConclusive = series.ending === "lapsed" && !series.isUncertain && !series.isPartial && bvcs.ns.isUp;
        if (series.type === type && isConclusive && series.schedule.fewest > 1) checkCount(watch, bvcs, series);
      });
    },
  );
}

function limitWatcher(type: BvcRequest): Watcher {
  const { limit, provokedWith } = RULES[type];
  const { retries } = BVC_PROCEDURES[type];
  return bssgpWatcher(
    `${retries}-given-up`,
    {
      title: `gives every ${type} up after its retries`,
      checks: [limit],
      restsOn: "timers",
      provokedWith,
      occasion: `an unanswered ${type} whose retries, being limited, run out`,
      dependsOn: [`${retries}-repeated`],
    },
    (watch, bvcs) => {
      const isConclusive = (series: BvcSeries): boolean =>
        series.type === type && !series.isUncertain && series.wrongIntervals === 0 && series.schedule.most < Infinity;
      bvcs.on("ended", ({ series }) => {
        const { ending, hasMinimumAttempts, count, schedule, last } = series;
        if (isConclusive(series) && ending === "lapsed" && hasMinimumAttempts && count <= schedule.most)
          watch.passed(undefined, last);
      });
      bvcs.on("repeated", ({ series }) => {
        const { count, schedule, last } = series;
        if (!isConclusive(series) || count !== schedule.most + 1) return;
        watch.check(false, {
          kind: "too-many",
          detail: `${type} went on past its ${schedule.most - 1} retries`,
          expected: `at most ${schedule.most} ${type}`,
          offending: last,
          cannotBeLoss: true,
        });
      });
    },
  );
}

const STOPS_WHEN_ANSWERED = bssgpWatcher(
  "stops-when-answered",
  {
    title: "never repeats a BVC procedure that was acknowledged, or a BVC-RESET that the SGSN's has crossed",
    checks: ["bssgp-8.4-h", "bssgp-8.4.3-a", "bssgp-8.3-e"],
    occasion: "a request that is answered well before its timer, whose value is known, expires",
  },
  (watch, bvcs) =>
    bvcs.on("ended", ({ series, bvc }) => {
      const { entity } = watch;
      const { type, ending, last, schedule } = series;
      const isOver = (ending === "answered" || ending === "crossed") && !series.isUncertain;
      if (!isOver || !entity.assumptions.seesOperator || bvcs.timerOf(type) === undefined) return;
      // After its last attempt the PCU is silent, whether or not it accepted the answer.
      if (series.count >= schedule.most || last.at + schedule.every - schedule.allowance <= entity.now + entity.roundTrip / 2)
        return;
      const nsStayedUp = whileNsStaysUp(bvcs);
      watch.forbid(
        { type, bvci: bvc.bvci },
        {
          rule: ending === "crossed" ? "bssgp-8.4.3-a" : RULES[type].stops,
          otherwise: `${type} was repeated after it had been ${ending}`,
          within: last.at + schedule.every + schedule.allowance - entity.now,
          isRoutine: true,
          // A request that anything else may have caused does not count.
          where: ({ at }) => series.isDueAt(at) && bvcs.hasNoRecentStimulus && !bvc.needsReset,
          while: () => nsStayedUp() && bvc.series.get(type) === series,
        },
      );
    }),
);

export const REPEATS = [...BVC_REQUESTS.flatMap((type) => [repeatWatcher(type), limitWatcher(type)]), STOPS_WHEN_ANSWERED];
