// The BSSGP procedures in which a request is repeated until it is answered. Everything but the built-in PCU uses this table.
import type { RepeatSchedule } from "../../monitor/series.js";
import { allowance, type Settings } from "../../settings/settings.js";
import { longestGap } from "../ns/state/series.js";
import type { ManagementType } from "./layouts.js";

export type BvcTimer = keyof Settings["bssgpTimers"];

interface Procedure {
  answer: ManagementType;
  timer: BvcTimer;
  retries: keyof Settings["bssgpRetries"];
}

export const BVC_PROCEDURES = {
  "BVC-RESET": { answer: "BVC-RESET-ACK", timer: "t2", retries: "reset" },
  "BVC-BLOCK": { answer: "BVC-BLOCK-ACK", timer: "t1", retries: "block" },
  "BVC-UNBLOCK": { answer: "BVC-UNBLOCK-ACK", timer: "t1", retries: "unblock" },
} as const satisfies Record<string, Procedure>;

export type BvcRequest = keyof typeof BVC_PROCEDURES;

export const BVC_REQUESTS = Object.keys(BVC_PROCEDURES) as BvcRequest[];

/** TS 08.18 clause 12 gives ranges, and no defaults. */
export const TIMER_RANGES: Record<BvcTimer, { shortest: number; longest: number }> = {
  t1: { shortest: 1000, longest: 30_000 },
  t2: { shortest: 1000, longest: 120_000 },
};

/** The default for T1 and T2, for a PCU that takes its timers from gbspec when the settings do not give them. */
export const USUAL_TIMER = 3000;

/** The maximum of timer C, the time between two flow-control PDUs. */
export const LONGEST_FLOW_CONTROL_PAUSE = 10_000;

/** A PCU whose retries are declared unlimited has to send a request at least this many times. */
const MIN_ATTEMPTS_IF_UNLIMITED = 4;

export function isBvcRequest(type: string | undefined): type is BvcRequest {
  return BVC_REQUESTS.some((request) => request === type);
}

export function requestAnsweredBy(type: string | undefined): BvcRequest | undefined {
  return BVC_REQUESTS.find((request) => BVC_PROCEDURES[request].answer === type);
}

/** If the value of the timer is not `known`, any interval within its range is on time. */
export function scheduleOf(type: BvcRequest, settings: Settings, known: number | undefined): RepeatSchedule {
  const { timer, retries } = BVC_PROCEDURES[type];
  const count = settings.bssgpRetries[retries];
  const counts =
    count === "unlimited"
      ? { fewest: MIN_ATTEMPTS_IF_UNLIMITED, most: Infinity }
      : { fewest: Math.max(count, 1), most: count + 1 };
  if (known !== undefined)
    return { ...counts, every: known, allowance: allowance(settings, known), longestGap: longestGap(settings, known) };
  const { shortest, longest } = TIMER_RANGES[timer];
  const [from, to] = [Math.max(0, shortest - allowance(settings, shortest)), longest + allowance(settings, longest)];
  return { ...counts, every: (from + to) / 2, allowance: (to - from) / 2, longestGap: to };
}
