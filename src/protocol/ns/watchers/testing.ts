// The test procedure (Tns-test), and the recovery after an outage.
import { sameAddress, type Endpoint } from "../../../platform/address.js";
import { formatDuration } from "../../../platform/clock/clock.js";
import { allowance, reconnectTimeout } from "../../../settings/settings.js";
import type { Message } from "../message.js";
import { LinkState } from "../state/link-state.js";
import { Series } from "../state/series.js";
import { Watch } from "../watch.js";
import { RESET_BLOCK, SNS, watcher } from "../watcher.js";
import { EVENTUALLY, hasNoRecentStimulus, OUTAGE_WATCHERS, ownActionTimeout, signallingLinks } from "./conditions.js";

function onTestAnswered(watch: Watch, handler: (series: Series, link: LinkState) => void): void {
  watch.on("ended", ({ series, link }) => {
    if (series.type === "NS-ALIVE" && series.ending === "answered") handler(series, link);
  });
}

/** Calls `handler` when the PCU has sent the minimum number of NS-ALIVEs, and so may be about to give the link up. */
function onLastAttempt(watch: Watch, handler: (series: Series, link: LinkState) => void): void {
  for (const kind of ["begun", "repeated"] as const) {
    watch.on(kind, ({ series, link }) => {
      if (series.type === "NS-ALIVE" && series.count === series.schedule.fewest && !series.isUncertain) handler(series, link);
    });
  }
}

/** Whether the PCU has certainly given this link up, or is about to. */
function isFailing(link: LinkState): boolean {
  const test = link.pending("NS-ALIVE");
  return link.isDead || (test !== undefined && test.hasMinimumAttempts && !test.isUncertain && link.openRequests.length === 0);
}

/** The time from the PCU's last required attempt until it has certainly given up. */
const timeToGiveUp = ({ schedule }: Series): number => schedule.every + schedule.allowance + schedule.longestGap;

/** No rule says how a failed IP path is tested. But once it has answered, the PCU should stop repeating at Tns-alive. */
function forbidRepeatOnReturn(watch: Watch, series: Series, link: LinkState): void {
  const { entity, settings } = watch;
  const { last, schedule } = series;
  const due = last.at + schedule.every;
  if (settings.timers.test < 2 * schedule.every || due - schedule.allowance <= entity.afterRoundTrip) return;
  watch.forbid("NS-ALIVE", {
    on: link,
    weight: "tolerable",
    otherwise: "a failed path answered again, but its next test came after Tns-alive, not Tns-test",
    within: due + schedule.allowance - entity.now,
    where: ({ at }) => series.isDueAt(at) && hasNoRecentStimulus(watch, link),
    while: () => !link.isForgotten && link.series.get("NS-ALIVE") === series,
  });
}

export const TESTING = [
  watcher(
    "link-tested",
    {
      title: "tests every link that is alive within Tns-test, whatever else goes on",
      checks: ["4.5.3-a", "7.4-a", "7.4-d", "7.4b-a", "manual-g"],
      restsOn: "timers",
      occasion: "a link that stays alive",
    },
    (watch) => {
      const { entity, settings } = watch;
      const expectation = { within: ownActionTimeout(settings), settings: EVENTUALLY, isRoutine: true };
      const expectTest = (link: LinkState, rule?: string): void =>
        watch.expect("NS-ALIVE", {
          ...expectation,
          rule,
          on: link,
          otherwise: `${link.name} is not tested`,
          while: () => link.isAlive,
        });
      watch.on("reset", ({ link }) => expectTest(link, "7.4-a"));
      onTestAnswered(watch, (_series, link) => expectTest(link));
      watch.on("listed", ({ endpoints }) => {
        for (const endpoint of endpoints) {
          if (entity.links.some(({ sgsn, isInUse }) => isInUse && sameAddress(sgsn, endpoint))) continue;
          const where = ({ to }: Message): boolean => sameAddress(to, endpoint);
          const isListed = (): boolean => entity.sns.isInForce && entity.sns.endpointAt(endpoint) !== undefined;
          watch.expect("NS-ALIVE", {
            ...expectation,
            rule: "7.4b-a",
            where,
            otherwise: "a new endpoint is not tested",
            while: isListed,
          });
        }
      });
    },
  ),

  watcher(
    "test-period",
    {
      title: "lets all of Tns-test pass after every answered NS-ALIVE",
      checks: ["7.4-c", "7.4b-a"],
      restsOn: "timers",
      occasion: "an answered NS-ALIVE, and a Tns-test without a reset after it",
      dependsOn: ["link-tested"],
    },
    (watch) =>
      onTestAnswered(watch, (series, link) => {
        const { entity, settings } = watch;
        const { test } = settings.timers;
        // Only for reset/block is it known that the period runs from the answer.
        const from = settings.dialect === "reset-block" ? entity.now : series.first.at;
        if (link.wasLost) return forbidRepeatOnReturn(watch, series, link);
        if (series.isUncertain) return;
        watch.forbid("NS-ALIVE", {
          on: link,
          otherwise: `the next test came sooner than ${formatDuration(test)} ± ${formatDuration(allowance(settings, test))} after the answer`,
          within: from + test - allowance(settings, test) - entity.now - 1,
          // An extra NS-ALIVE that accompanies another procedure says nothing about the timer.
          where: ({ at }) =>
            hasNoRecentStimulus(watch, link) &&
            at > entity.sns.effectiveFrom &&
            [...link.series.values()].every(({ last }) => at - last.at > entity.roundTrip),
          while: () => link.isAlive && link.series.get("NS-ALIVE") === series,
          isRoutine: true,
        });
      }),
  ),

  watcher(
    "reconnects",
    {
      title: "starts over after every outage",
      checks: ["manual-h", "4.5.2-a", "7.4b-g"],
      dialects: [...RESET_BLOCK, ...SNS],
      restsOn: "timers",
      occasion: "an outage",
      dependsOn: OUTAGE_WATCHERS,
    },
    (watch) =>
      onLastAttempt(watch, (series, link) => {
        const { entity, settings } = watch;
        const expectation = {
          otherwise: "the PCU did not reconnect after an outage",
          settings: ["reconnectTimeout", "timers.alive", "retries.alive"],
          within: timeToGiveUp(series) + settings.timers.alive + reconnectTimeout(settings),
        };
        if (settings.dialect === "reset-block" && settings.passive) return;
        if (settings.dialect === "reset-block")
          return watch.expect("NS-RESET", { ...expectation, on: link, while: () => isFailing(link) });
        const isLost = (endpoint: Endpoint): boolean => {
          const paths = entity.links.filter(({ sgsn, isInUse }) => isInUse && sameAddress(sgsn, endpoint));
          return paths.length > 0 && paths.every(isFailing);
        };
        watch.expect("SNS-SIZE", {
          ...expectation,
          while: () =>
            entity.sns.isInForce && entity.sns.sgsnEndpoints.every((endpoint) => endpoint.signalling === 0 || isLost(endpoint)),
        });
      }),
  ),

  watcher(
    "unblocks-after-reset",
    {
      title: "unblocks every NS-VC that it has reset",
      checks: ["7.3-g"],
      dialects: RESET_BLOCK,
      restsOn: "timers",
      occasion: "a reset by the PCU of an NS-VC that it has not blocked itself",
    },
    (watch) =>
      watch.on("reset", ({ link, isOwn }) => {
        // It may wait for the answer to its first test.
        const isTestAnswered = (): boolean => (link.pending("NS-ALIVE")?.first.at ?? Infinity) >= watch.entity.now;
        const holds = (): boolean => link.isBlocked && !link.mayStayBlocked && isTestAnswered();
        if (isOwn)
          watch.expect("NS-UNBLOCK", {
            on: link,
            otherwise: "the PCU left the NS-VC blocked after its own reset",
            within: ownActionTimeout(watch.settings),
            settings: EVENTUALLY,
            while: holds,
          });
      }),
  ),

  watcher(
    "dead-nsvc-announced",
    {
      title: "announces every dead NS-VC on another that is alive",
      checks: ["7.4.1-d"],
      dialects: RESET_BLOCK,
      restsOn: "timers",
      occasion: "the loss of one NS-VC of several",
      dependsOn: OUTAGE_WATCHERS,
      provokedWith: ["second-nsvc"],
    },
    (watch) =>
      onLastAttempt(watch, (series, link) => {
        const other = watch.entity.links.find((candidate) => candidate !== link && candidate.isInUse && candidate.isAlive);
        if (!other || link.nsvci === undefined || !link.blocked.is(false)) return;
        // This only warns, because its only source is a disabled test for another dialect.
        const expectation = {
          weight: "tolerable",
          otherwise: "the dead NS-VC was not announced",
          within: timeToGiveUp(series),
          settings: ["timers.alive", "retries.alive"],
        } as const;
        watch.expect({ type: "NS-BLOCK", nsvci: link.nsvci }, { ...expectation, while: () => other.isAlive && isFailing(link) });
      }),
  ),

  watcher(
    "carries-on",
    {
      title: "never starts over for a lost endpoint while another can carry signalling",
      checks: ["4.4-c", "7.4b-d"],
      dialects: SNS,
      restsOn: "timers",
      occasion: "the loss of one endpoint while another with a signalling weight is left",
      dependsOn: OUTAGE_WATCHERS,
    },
    (watch) =>
      onLastAttempt(watch, (series, link) => {
        const { entity } = watch;
        const isLeft = (other: LinkState): boolean =>
          other !== link && other.isAlive && other.isTested && !other.pending("NS-ALIVE");
        const isUndisturbed = (): boolean =>
          entity.now > entity.operatorUntil && ![...entity.sns.series.values()].some(({ isPending }) => isPending);
        if (!entity.assumptions.seesOperator) return;
        watch.forbid("SNS-SIZE", {
          otherwise: "the PCU started over though an endpoint was left",
          within: timeToGiveUp(series),
          settings: ["timers.alive", "retries.alive"],
          where: () => signallingLinks(watch).some(isLeft),
          while: () =>
            isFailing(link) && isUndisturbed() && signallingLinks(watch).some((other) => other !== link && other.isAlive),
        });
      }),
  ),
];
