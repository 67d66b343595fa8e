// Compares the measured timers with the declared ones. Single intervals prove nothing, because loss and delay change them.
import { formatDuration } from "../../platform/clock/clock.js";
import { PROCEDURES, TIMER_NAMES, type RequestType, type TimerName } from "../../protocol/ns/procedures.js";
import { STATES, stateAwaiting } from "../../protocol/ns/situations.js";
import { diagnoseInterval } from "../../protocol/ns/symptoms.js";
import { repeatsWatcherOf } from "../../protocol/ns/watchers/repeats.js";
import type { CapturedTimer } from "../../report/model/capture-schema.js";
import { allowance, type Settings } from "../../settings/settings.js";
import { findingFor, LOSS_LOOKS_THE_SAME, type CapturedFinding } from "./captured-finding.js";
import { LONGEST_DELAY } from "./line-quality.js";
import type { WatchedPcu } from "./pcu.js";
import { runsOf, type Measurement, type Measured, type Sample } from "./timers.js";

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

function watcherOf({ setting, type }: Timer, isTooLong: boolean): string {
  return setting === "test" ? (isTooLong ? "link-tested" : "test-period") : repeatsWatcherOf(type);
}

/** A few equal intervals prove a wrong timer if their errors add up to more than any delay. With many, a smaller error does. */
const INTERVALS = { few: 3, many: 8 };
/**
 * For intervals that loss could explain: the number of lost frames from which that explanation is rejected. It is doubled on a
 * line that loses other frames too.
 */
const LOST_FRAMES = { toWarn: 6, toFail: 12 };

function measurementsOf({ timers }: WatchedPcu): { timer: Timer; measure: Measurement; typical: Sample }[] {
  return TIMERS.flatMap(([what, timer]) => {
    const measure = timers.of("received").get(what);
    return measure?.typical ? [{ timer, measure, typical: measure.typical }] : [];
  });
}

export function timersOf(pcu: WatchedPcu): CapturedTimer[] {
  return measurementsOf(pcu).map(({ timer, measure, typical }) => ({
    name: timer.name,
    measuredMs: Math.round(typical.interval),
    intervals: measure.count,
    attempts: measure.mostAttempts || undefined,
    declaredMs: pcu.hasDeclaredTimers ? pcu.settings.timers[timer.setting] : undefined,
  }));
}

/** How many frames must have been lost for the declared timer to show this interval. Undefined if no loss does that. */
function framesLostFor(interval: number, { setting, type }: Timer, settings: Settings, isLossy: boolean): number | undefined {
  const declared = settings.timers[setting];
  const [margin, times] = [allowance(settings, declared), Math.round(interval / declared)];
  if (setting !== "test") {
    // After its retries a PCU may pause for any time, and a single retry is too easily lost to count.
    const retries = settings.retries[PROCEDURES[type].retries];
    let mostLost = 0;
    if (retries === "unlimited") mostLost = times;
    else if (retries > 1) mostLost = retries;
    return interval >= 2 * (declared - margin) ? Math.min(times - 1, mostLost) : undefined;
  }
  // A test that is missing altogether is two lost frames.
  if (times > 1 && Math.abs(interval - times * declared) <= times * margin) return 2 * (times - 1);
  const periods = Math.floor(interval / declared);
  const rest = interval - periods * declared;
  // On a bad line, delay is added to the repeats.
  const repeats = isLossy && periods > 0 ? Math.round(rest / settings.timers.alive) : runsOf(settings.timers.alive, rest);
  return repeats && repeats <= settings.retries.alive ? repeats + 2 * Math.max(periods - 1, 0) : undefined;
}

/** The largest group of similar samples. Near the declared value they must agree closely, as delay scatters intervals there. */
function mostCommon(samples: readonly Sample[], declared: number, margin: number): Sample[] {
  const sorted = samples.toSorted((one, other) => one.interval - other.interval);
  const groups = sorted.map(({ interval }) => {
    const within = Math.min(margin, interval / 10, Math.abs(interval - declared) / 4);
    return sorted.filter((other) => Math.abs(other.interval - interval) <= within);
  });
  return groups.reduce((best, group) => (group.length > best.length ? group : best), []);
}

/**
 * Weighs `count` wrong intervals. Returns undefined if the line explains them as well as a wrong timer does. A result with a
 * `doubt` gives a warning, and one without gives a failure.
 */
function weigh(interval: number, count: number, timer: Timer, pcu: WatchedPcu): { doubt?: string } | undefined {
  const { settings, line } = pcu;
  const declared = settings.timers[timer.setting];
  const isLossy = line.apartFrom({ direction: "received", type: timer.type }).lost > 0;
  const lost = framesLostFor(interval, timer, settings, isLossy);
  if (lost !== undefined) {
    // In the static dialect, a PCU may go on testing a failed path without a pause.
    const mayBeOneTest = settings.dialect === "static" && timer.setting === "test" && lost === 1;
    const weight = (lost * count) / (isLossy ? 2 : 1);
    if (count < INTERVALS.few || weight < LOST_FRAMES.toWarn) return undefined;
    return weight >= LOST_FRAMES.toFail && !mayBeOneTest ? {} : { doubt: LOSS_LOOKS_THE_SAME };
  }
  const mostDelay = timer.setting === "test" ? LONGEST_DELAY : 0;
  const error = Math.abs(interval - declared) - allowance(settings, declared);
  const isBeyondDelay = (error - mostDelay) * count > LONGEST_DELAY || (error > mostDelay && count >= INTERVALS.many);
  if (isBeyondDelay && count >= INTERVALS.few) return {};
  return count >= (isBeyondDelay ? 2 : INTERVALS.few) ? { doubt: "delay on the line would look the same" } : undefined;
}

export function timerFindingsOf(pcu: WatchedPcu): CapturedFinding[] {
  if (!pcu.hasDeclaredTimers || pcu.isComplete) return [];
  return measurementsOf(pcu).flatMap(({ timer, measure: { samples, count } }) => {
    const { name, setting, type } = timer;
    const declared = pcu.settings.timers[setting];
    const margin = allowance(pcu.settings, declared);
    // Tns-test is measured from the other side's answer, so a whole round trip may be in each interval.
    const delay = setting === "test" ? pcu.line.longestRoundTrip : 0;
    if (samples.some(({ interval }) => Math.abs(interval - declared) <= margin + delay)) return [];
    const alike = mostCommon(samples, declared, margin);
    const middle = alike[alike.length >> 1];
    const weight = middle && weigh(middle.interval, alike.length, timer, pcu);
    if (!weight) return [];
    if (alike.length < Math.min(INTERVALS.many, samples.length / 2)) weight.doubt ??= LOSS_LOOKS_THE_SAME;
    const [expected, actual] = [`${formatDuration(declared)} ± ${formatDuration(margin)}`, formatDuration(middle.interval)];
    const excess = middle.interval - declared;
    const intervals = alike.length < samples.length ? `${alike.length} of ${samples.length}` : count;
    return findingFor(
      watcherOf(timer, excess > 0),
      {
        kind: "interval",
        expected,
        actual,
        excess,
        at: middle.at,
        pduTypes: [type],
        detail: `${name} measures ${actual} over ${intervals} intervals, not ${expected}`,
        settings: [`timers.${setting}`, "tolerance"],
        state: setting === "test" ? STATES.inService : stateAwaiting(type),
        ...diagnoseInterval(setting, excess),
      },
      { places: alike.slice(0, 8), trace: [], ...weight },
    );
  });
}
