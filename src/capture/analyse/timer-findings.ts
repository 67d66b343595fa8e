// Holds measured timers against the declared ones. Single intervals will not do in a capture, as a lost frame joins two.
import { formatDuration } from "../../platform/clock/clock.js";
import type { CapturedTimer } from "../../report/model/capture-schema.js";
import { allowance, type Settings } from "../../settings/settings.js";
import type { Complaint } from "../../protocol/ns/watch.js";
import type { WatchedPcu } from "./pcu.js";
import type { Measure, Measured, Sample } from "./timers.js";

interface Timer {
  name: string;
  setting: keyof Settings["timers"];
  /** The watcher that a timer breaks when it is too short, and the one when it is too long if that is another. */
  watchers: [string, string?];
}

const change = (type: string): Timer => ({ name: `Tsns-prov (${type})`, setting: "snsProv", watchers: ["sns-change-repeated"] });

const TIMERS: Partial<Record<Measured, Timer>> = {
  test: { name: "Tns-test", setting: "test", watchers: ["test-period", "link-tested"] },
  "NS-ALIVE": { name: "Tns-alive", setting: "alive", watchers: ["alive-repeated"] },
  "NS-RESET": { name: "Tns-reset", setting: "reset", watchers: ["reset-repeated"] },
  "NS-BLOCK": { name: "Tns-block (NS-BLOCK)", setting: "block", watchers: ["block-repeated"] },
  "NS-UNBLOCK": { name: "Tns-block (NS-UNBLOCK)", setting: "block", watchers: ["unblock-repeated"] },
  "SNS-SIZE": { name: "Tsns-prov (SNS-SIZE)", setting: "snsProv", watchers: ["sns-size-repeated"] },
  "SNS-CONFIG": { name: "Tsns-prov (SNS-CONFIG)", setting: "snsProv", watchers: ["sns-config-repeated"] },
  "SNS-ADD": change("SNS-ADD"),
  "SNS-DELETE": change("SNS-DELETE"),
  "SNS-CHANGEWEIGHT": change("SNS-CHANGEWEIGHT"),
};

/** Whole multiples of a timer are what loss leaves, so it takes this many in a row to rule that out. */
const MULTIPLES_NEEDED = 6;

export interface TimerFinding extends Complaint {
  watcher: string;
  samples: Sample[];
}

function measuresOf({ timers }: WatchedPcu): { timer: Timer; measure: Measure; typical: Sample }[] {
  return Object.entries(TIMERS).flatMap(([what, timer]) => {
    const measure = timers.of("received").get(what as Measured);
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

export function timerFindingsOf(pcu: WatchedPcu): TimerFinding[] {
  if (!pcu.isHeldToTimers || pcu.isWhole) return [];
  return measuresOf(pcu).flatMap(({ timer: { name, setting, watchers }, measure: { samples, count }, typical }) => {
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
    return {
      watcher: (typical.interval > declared && watchers[1]) || watchers[0],
      message: `${name} measures ${actual} over ${count} intervals, not ${expected}`,
      settings: [`timers.${setting}`, "tolerance"],
      ...{ expected, actual, samples: alike },
    };
  });
}
