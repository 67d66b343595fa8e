import { formatDuration } from "../../platform/clock/clock.js";
import { FIRST_PDU_TYPES, PROCEDURES, type RequestType } from "../../protocol/ns/procedures.js";
import { RESTARTS, type Heard, type HeardType } from "./responder.js";
import type { Setup } from "./setup.js";

/** A little more than TS 48.016 clause 11 allows for Tns-test, and for any timer. */
export const LONGEST_TEST = 65_000;
export const LONGEST_TIMER = 125_000;

/**
 * A series counts as endless once it has more than `repeats` repeats and has lasted for `time`, or has more than `most`, the
 * highest count that a setting takes.
 */
const ENDLESS = { repeats: 20, time: 60_000, most: 100 };

/** PDUs within this many milliseconds count as sent together. */
const AT_ONCE = 20;

/** Besides starting over, a PCU shows by the opposite request that it has given up. */
const OPPOSITES: Partial<Record<HeardType, HeardType>> = { "NS-BLOCK": "NS-UNBLOCK", "NS-UNBLOCK": "NS-BLOCK" };

/** A value from the wire, or why there is none. */
export type Reading<Value = number> = { value: Value; remark?: string } | { missing: string };

export interface Series {
  timer: Reading;
  retries: Reading;
  isEndless?: boolean;
  last?: Heard;
}

export function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[Math.floor((values.length - 1) / 2)] ?? NaN;
}

/** The time that someone is likely to have configured: the given one, or else the roundest that is near enough. */
export function rounded(time: number, given: number): number {
  const candidates = [given, ...[1000, 500, 100, 50].map((step) => Math.round(time / step) * step)];
  const isNear = (candidate: number): boolean => candidate > 0 && Math.abs(candidate - time) <= Math.max(15, time * 0.015);
  return candidates.find(isNear) ?? Math.max(10, Math.round(time / 10) * 10);
}

const noSeries = (missing: string): Series => ({ timer: { missing }, retries: { missing } });

/** The values that the PCU was started with. They are kept if the measurement agrees with them. */
interface Given {
  timer: number;
  retries: number | "unlimited";
  /** This many repeats make a series endless, unless `retries` is higher. */
  endlessAfter?: number;
}

export function followSeries(setup: Setup, type: RequestType, timeout: number): Promise<Series> {
  const { timers, retries } = setup.settings;
  return followRequest(setup, type, timeout, {
    timer: timers[PROCEDURES[type].timer],
    retries: retries[PROCEDURES[type].retries],
  });
}

/** Follows the repeats of a PDU that the responder withholds, on the link or the BVC where it came first. `timeout` is for that first one. */
export async function followRequest({ sgsn, pcu }: Setup, type: HeardType, timeout: number, given: Given): Promise<Series> {
  const endedBy = type === "NS-RESET" ? [] : [...RESTARTS, OPPOSITES[type]];
  const firstRequest = (): Heard | undefined => sgsn.heard.find((heard) => heard.type === type && heard.isWithheld);
  await pcu.clock.until(() => firstRequest() !== undefined, timeout);
  let last = firstRequest();
  if (!last) return noSeries(`no ${type} came within ${formatDuration(timeout)}`);

  const { link, bvci } = last;
  const gaps: number[] = [];
  const follows = (heard: Heard): boolean => {
    // NS may carry the repeats of a BVC's request on any link.
    if (heard.bvci !== undefined) return heard.type === type && heard.bvci === bvci;
    return heard.link === link ? heard.type === type || endedBy.includes(heard.type) : heard.type === FIRST_PDU_TYPES.sns;
  };
  const fewest = Math.max(given.endlessAfter ?? ENDLESS.repeats, given.retries === "unlimited" ? 0 : given.retries);
  const isEndless = (): boolean =>
    gaps.length > ENDLESS.most || (gaps.length > fewest && gaps.length * median(gaps) > ENDLESS.time);
  let hasGivenUp = false;
  while (!isEndless()) {
    const { at }: Heard = last;
    const from = sgsn.heard.indexOf(last) + 1;
    const upcoming = (): Heard | undefined => sgsn.heard.slice(from).find(follows);
    const longest = gaps.length > 0 ? 1.5 * median(gaps) + 50 : Math.max(LONGEST_TIMER, 2 * given.timer);
    await pcu.clock.until(() => upcoming() !== undefined, Math.max(0, at + longest - pcu.clock.now()));
    const next = upcoming();
    hasGivenUp = next !== undefined && next.type !== type;
    if (!next || hasGivenUp || next.at - at > longest + pcu.clock.lagBetween(at, next.at)) break;
    // OsmoPCU sends one more NS-ALIVE in the act of starting IP-SNS over, which is no repeat.
    const isStartingOver = (): boolean =>
      sgsn.heard.slice(from).some((heard) => heard.type === FIRST_PDU_TYPES.sns && heard.at - next.at <= AT_ONCE);
    hasGivenUp = type === "NS-ALIVE" && (await pcu.clock.until(isStartingOver, AT_ONCE));
    if (hasGivenUp) break;
    gaps.push(next.at - at);
    last = next;
  }

  const once = { missing: `${type} was not repeated` };
  if (gaps.length === 0) return { timer: once, retries: hasGivenUp ? { value: 0 } : once, last };
  const timer = { value: rounded(median(gaps), given.timer) };
  if (isEndless())
    return { timer, retries: { missing: `${type} was still being sent after ${gaps.length} repeats` }, isEndless: true, last };
  // Some PCUs read "N retries" as N attempts in all, and both readings pass. The given count is kept, because a PCU that takes
  // its count from the settings would otherwise lose one with each `init`.
  const retries =
    given.retries === gaps.length + 1
      ? { value: given.retries, remark: `${given.retries} attempts in all, including the first` }
      : { value: gaps.length };
  return { timer, retries, last };
}
