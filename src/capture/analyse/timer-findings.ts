// Holds measured timers against the declared ones. Single intervals will not do in a capture, as a lost frame joins two.
import { formatDuration } from "../../platform/clock/clock.js";
import type { Finding } from "../../protocol/ns/findings.js";
import { PROCEDURES, TIMER_NAMES, type RequestType, type TimerName } from "../../protocol/ns/procedures.js";
import { STATES, stateAwaiting } from "../../protocol/ns/situations.js";
import { diagnoseInterval } from "../../protocol/ns/symptoms.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { watcherNamed } from "../../protocol/ns/watchers/index.js";
import { repeatsWatcherOf } from "../../protocol/ns/watchers/repeats.js";
import type { CapturedTimer } from "../../report/model/capture-schema.js";
import { allowance } from "../../settings/settings.js";
import type { WatchedPcu } from "./pcu.js";
import type { CapturedFinding } from "./pending-findings.js";
import type { Measure, Measured, Sample } from "./timers.js";

interface Timer {
  name: string;
  setting: TimerName;
  type: RequestType;
}

/** Tns-test first, and then the timer of each request. Two that share a timer are told apart by the request. */
const TIMERS: [Measured, Timer][] = [
  ["test", { name: TIMER_NAMES.test, setting: "test", type: "NS-ALIVE" }],
  ...Object.values(PROCEDURES).map(({ request: type, timer }, _index, all): [Measured, Timer] => {
    const isShared = all.filter((other) => other.timer === timer).length > 1;
    return [type, { name: TIMER_NAMES[timer] + (isShared ? ` (${type})` : ""), setting: timer, type }];
  }),
];

function watcherOf({ setting, type }: Timer, isTooLong: boolean): Watcher | undefined {
  return watcherNamed(setting === "test" ? (isTooLong ? "link-tested" : "test-period") : repeatsWatcherOf(type));
}

/** Whole multiples of a timer are what loss leaves, so it takes this many in a row to rule that out. */
const MULTIPLES_NEEDED = 6;

function measuresOf({ timers }: WatchedPcu): { timer: Timer; measure: Measure; typical: Sample }[] {
  return TIMERS.flatMap(([what, timer]) => {
    const measure = timers.of("received").get(what);
    return measure?.typical ? [{ timer, measure, typical: measure.typical }] : [];
  });
}

export function timersOf(pcu: WatchedPcu): CapturedTimer[] {
  return measuresOf(pcu).map(({ timer, measure, typical }) => ({
    name: timer.name,
    measuredMs: Math.round(typical.interval),
    intervals: measure.count,
    attempts: measure.mostAttempts || undefined,
    declaredMs: pcu.isHeldToTimers ? pcu.settings.timers[timer.setting] : undefined,
  }));
}

export function timerFindingsOf(pcu: WatchedPcu): CapturedFinding[] {
  if (!pcu.isHeldToTimers || pcu.isWhole) return [];
  return measuresOf(pcu).flatMap(({ timer, measure: { samples, count }, typical }) => {
    const { name, setting, type } = timer;
    const declared = pcu.settings.timers[setting];
    const margin = allowance(pcu.settings, declared);
    const isMultiple = ({ interval }: Sample): boolean => {
      const times = Math.max(Math.round(interval / declared), 1);
      return Math.abs(interval - times * declared) <= times * margin;
    };
    const agrees = samples.some(({ interval }) => Math.abs(interval - declared) <= margin);
    const alike = samples.filter(({ interval }) => Math.abs(interval - typical.interval) <= margin);
    if (agrees || alike.length < (isMultiple(typical) ? MULTIPLES_NEEDED : 2)) return [];
    const [expected, actual] = [`${formatDuration(declared)} ± ${formatDuration(margin)}`, formatDuration(typical.interval)];
    const excess = typical.interval - declared;
    const watcher = watcherOf(timer, excess > 0);
    const finding: Finding = {
      ...{ kind: "interval", expected, actual, excess, watcher: watcher?.name, at: typical.at },
      detail: `${name} measures ${actual} over ${count} intervals, not ${expected}`,
      settings: [`timers.${setting}`, "tolerance"],
      state: setting === "test" ? STATES.inService : stateAwaiting(type),
      ...diagnoseInterval(setting, excess),
      ...{ after: [], isLinkDown: false, pduTypes: [type] },
    };
    return watcher ? { finding, watcher, places: alike.slice(0, 8), trace: [], isOfAnswer: false } : [];
  });
}
