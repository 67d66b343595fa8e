// The counts and times that the rules leave open. This watcher only records them: a run compares them with those of a fresh PCU.
import type { Stimulus } from "../../../monitor/finding.js";
import { formatDuration } from "../../../platform/clock/clock.js";
import { allowance } from "../../../settings/settings.js";
import type { Message } from "../message.js";
import type { LinkState } from "../state/link-state.js";
import type { Series } from "../state/series.js";
import type { Watch } from "../watch.js";
import { watcher } from "../watcher.js";
import { hasNoRecentStimulus } from "./conditions.js";
import { isRepeatOptional, mayHaveDroppedConfiguration } from "./repeats.js";

const DATA_ENDPOINT_FIRST: Stimulus = {
  type: "SNS-CONFIG",
  variation: "data-first",
  text: "an SNS-CONFIG whose first endpoint has no signalling weight",
};

/** Whether the PCU has used up its retries: it stopped repeating, or started over exactly when the timer expired. */
function hasRunOut(watch: Watch, series: Series, link: LinkState): boolean {
  const isOnlyOneRepeated = ![...link.series.values()].some((other) => other !== series && other.isPending && other.count > 1);
  const isAtTimer =
    series.ending === "cancelled" && series.isDueAt(watch.entity.now) && hasNoRecentStimulus(watch, link) && isOnlyOneRepeated;
  const startsOver = watch.entity.latest?.direction === "received" && /^(NS-RESET|SNS-SIZE)$/.test(watch.entity.latest.type);
  if (mayHaveDroppedConfiguration(watch, link)) return false;
  return series.ending === "lapsed" || (isAtTimer && startsOver);
}

/** Records only the counts that the rules allow. Other watchers report the rest. */
function recordCounts(watch: Watch): void {
  watch.on("ended", ({ series, link }) => {
    const { type, count, schedule, last } = series;
    const isLowerBound = !hasRunOut(watch, series, link);
    const isAllowed = count <= schedule.most && (isLowerBound ? count > 1 : count >= schedule.fewest || isRepeatOptional(type));
    if (series.isUncertain || series.isPartial || series.wrongIntervals > 0 || !isAllowed) return;
    watch.chose({
      name: `an unanswered ${type} is sent`,
      value: count,
      valueText: `${isLowerBound ? "at least " : ""}${count === 1 ? "once" : `${count} times`}`,
      isLowerBound,
      margin: 0,
      pdu: last,
      counted: type,
    });
  });
}

function recordTime(watch: Watch, name: string, from: number, pdu: Message, event?: Stimulus): void {
  const value = pdu.at - from;
  const margin = watch.entity.roundTrip + allowance(watch.settings, value);
  watch.chose({ name: `the time from ${name} is`, value, valueText: formatDuration(value), margin, pdu, event });
}

/** A time is recorded only if neither the SGSN nor the operator did anything during it. */
function recordTimesOfNsvc(watch: Watch): void {
  const { entity } = watch;
  const resetAt = new WeakMap<LinkState, number>();
  const isLeftAlone = (link: LinkState, since: number): boolean =>
    entity.operatorUntil <= since + entity.roundTrip &&
    [...link.lastSent.values()].every(({ type, at }) => at <= since || type === "NS-ALIVE-ACK");

  watch.on("reset", ({ link, isOwn }) => {
    if (isOwn) resetAt.set(link, entity.now);
    else resetAt.delete(link);
  });
  // A PCU may wait for the answer to its first test.
  const isKeptWaiting = (test?: Series): boolean => test !== undefined && entity.now - test.first.at > entity.roundTrip / 2;
  watch.on("ended", ({ series, link }) => {
    if (series.type === "NS-ALIVE" && isKeptWaiting(series)) resetAt.delete(link);
  });
  watch.fromPcu("NS-UNBLOCK", (unblock, link) => {
    const since = resetAt.get(link);
    resetAt.delete(link);
    if (since !== undefined && isLeftAlone(link, since) && !isKeptWaiting(link.pending("NS-ALIVE")) && !link.mayStayBlocked)
      recordTime(watch, "its reset to NS-UNBLOCK", since, unblock);
  });
  watch.fromPcu("NS-RESET", (reset, link) => {
    const test = link.series.get("NS-ALIVE");
    const isFirst = test !== undefined && (link.series.get("NS-RESET")?.last.at ?? -Infinity) <= test.first.at;
    const isAfterOutage =
      isFirst &&
      test.hasMinimumAttempts &&
      test.wrongIntervals === 0 &&
      !test.isUncertain &&
      (test.isPending || test.ending === "lapsed");
    if (isAfterOutage && entity.operatorUntil < test.last.at && isLeftAlone(link, test.last.at))
      recordTime(watch, "its last NS-ALIVE of an outage to NS-RESET", test.last.at, reset);
  });
}

function recordTimeToFirstData(watch: Watch): void {
  const { entity } = watch;
  let configured: { at: number; event?: Stimulus } | undefined;
  let isOver = !entity.assumptions.isFromStart;
  watch.on("listed", ({ endpoints: [first] }) => {
    isOver ||= configured !== undefined;
    configured = { at: entity.now, event: first?.signalling === 0 ? DATA_ENDPOINT_FIRST : undefined };
  });
  watch.fromSgsn("NS-UNITDATA", () => void (isOver = true), "any");
  watch.on("repeated", ({ series }) => void (isOver ||= series.type === "NS-ALIVE"));
  watch.fromPcu("NS-UNITDATA", (data) => {
    if (configured && !isOver && data.bssgp?.type === "BVC-RESET")
      recordTime(watch, "the configuration to its first BVC-RESET", configured.at, data, configured.event);
    isOver = true;
  });
}

export const SAME_AS_FRESH = watcher(
  "same-as-fresh",
  {
    title: "keeps the counts and times that it has when fresh, where the rules leave them open",
    checks: ["general-b"],
    restsOn: "timers",
    occasion: "such a count or time both on a fresh PCU and after a history",
    provokedWith: ["restart"],
  },
  (watch) => {
    recordCounts(watch);
    if (watch.settings.dialect === "reset-block") recordTimesOfNsvc(watch);
    if (watch.settings.dialect === "sns") recordTimeToFirstData(watch);
  },
);
