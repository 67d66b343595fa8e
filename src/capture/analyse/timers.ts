// Measures the timers and retry counts of both sides.
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import type { Settings } from "../../settings/settings.js";
import { placeOf, type Frame, type Place } from "./frame.js";
import { belongsTo, isAbout, STEADY_ATTEMPTS, type RequestSeries, type Requests } from "./requests.js";

const MAX_SAMPLES = 63;
/** A shorter measured Tns-test is rounded up to this, so that a short gap is not taken for a silent link. */
const SHORTEST_TEST_PERIOD = 10_000;
export const LONGEST_TNS_TEST = 60_000;
/** After this many test periods of silence, the state of a link is unknown. Fewer tests may just have been lost. */
const SILENT_TESTS = 2.5;
/** An NS-ALIVE within this time may be a repeat, and so may any request whose answer the capture shows. */
export const LONGEST_QUICK_REPEAT = 10_000;
/** Any other request that comes later than this may be a new one, after frames that were lost. */
const LONGEST_REPEAT = 30_000;

export interface Sample extends Place {
  interval: number;
}

/** `test` is from an answered NS-ALIVE to the next. The others are the requests that a timer repeats. */
export type Measured = Frame["type"] | "test";

/** How many times the timer fits into this time, if that is close to a whole number. */
export function runsOf(timer: number, time: number): number | undefined {
  const runs = Math.round(time / timer);
  return Math.abs(time - runs * timer) <= timer / 4 ? runs : undefined;
}

export class Measurement {
  /** The latest samples, in a ring buffer. */
  readonly samples: Sample[] = [];
  count = 0;
  mostAttempts = 0;
  longest = 0;

  add(sample: Sample): void {
    this.samples[this.count++ % MAX_SAMPLES] = sample;
    this.longest = Math.max(this.longest, sample.interval);
  }

  /** The median. Loss only lengthens an interval, so of two middle samples this is the shorter. */
  get typical(): Sample | undefined {
    return this.samples.toSorted((a, b) => a.interval - b.interval)[Math.floor((this.samples.length - 1) / 2)];
  }
}

/** One side's tests on one link, since anything last restarted its timer. */
interface Tests {
  answer?: Frame;
  /** Intervals after an answer that may have been lost on its way, so that the next NS-ALIVE was a repeat. */
  uncertain: Sample[];
}

export class Timers {
  readonly #pcu: { readonly settings: Settings; readonly hasDeclaredTimers: boolean };
  readonly #measures = { sent: new Map<Measured, Measurement>(), received: new Map<Measured, Measurement>() };
  #tests = new WeakMap<Requests, Record<Frame["direction"], Tests>>();
  /** The latest Tns-test that was measured, on either side. */
  #latestTestPeriod?: number;

  constructor(pcu: { readonly settings: Settings; readonly hasDeclaredTimers: boolean }) {
    this.#pcu = pcu;
  }

  /**
   * If the capture shows one direction only, repeats of NS-ALIVE look like new tests. They are measured as repeats only if
   * `isHeardBothWays`.
   */
  see(frame: Frame, request: RequestSeries | undefined, requests: Requests, isHeardBothWays: boolean): void {
    const { type, direction } = frame;
    if (belongsTo(type, "NS-RESET")) this.#tests.delete(requests);
    if (dialectShownBy(type) === "sns") this.#tests = new WeakMap();
    if (!request || type === "NS-UNITDATA") return;
    if (belongsTo(type, "NS-ALIVE")) this.#seeTest(frame, request, requests);
    const { answer, gap, gapBefore, steady, attempts } = request;
    if (answer || gap === undefined || gapBefore === undefined || steady < STEADY_ATTEMPTS) return;
    // These are separate tests whose answers the capture lost.
    if (type === "NS-ALIVE" && (!isHeardBothWays || attempts === 1)) return;
    const measure = this.#measure(direction, type);
    if (steady === STEADY_ATTEMPTS) measure.add({ ...placeOf(frame), interval: gapBefore });
    measure.add({ ...placeOf(frame), interval: gap });
    measure.mostAttempts = Math.max(measure.mostAttempts, steady);
  }

  of(direction: Frame["direction"]): ReadonlyMap<Measured, Measurement> {
    return this.#measures[direction];
  }

  get testPeriod(): number {
    return Math.max(this.#latestTestPeriod ?? LONGEST_TNS_TEST, SHORTEST_TEST_PERIOD);
  }

  /** The longest silence that is normal on a link in service. */
  get longestSilence(): number {
    return SILENT_TESTS * this.testPeriod;
  }

  /** Whether a request that comes `gap` after an identical one is more likely a retry than a new request. */
  isRetry({ type, direction }: Frame, gap: number, wasAnswered: boolean): boolean {
    if (type !== "NS-ALIVE") return gap <= (wasAnswered ? LONGEST_QUICK_REPEAT : LONGEST_REPEAT);
    const { settings, hasDeclaredTimers } = this.#pcu;
    const { test, alive } = settings.timers;
    const period = hasDeclaredTimers && direction === "received" ? test : this.#measures[direction].get("test")?.longest;
    if (period !== undefined && (gap > period || isAbout(gap, period))) return false;
    if (gap > Math.max(LONGEST_QUICK_REPEAT, 2 * alive)) return false;
    return !wasAnswered || gap <= 1.5 * alive || runsOf(alive, gap) !== undefined;
  }

  #seeTest(frame: Frame, { first: { direction }, count, attempts, answer }: RequestSeries, requests: Requests): void {
    const both = this.#tests.get(requests) ?? { sent: { uncertain: [] }, received: { uncertain: [] } };
    this.#tests.set(requests, both);
    const tests: Tests = both[direction];
    const since = tests.answer?.at;
    tests.answer = count === 1 ? answer : undefined;
    if (answer) return;
    if (attempts === 1) tests.uncertain = [];
    // Some stacks send a test along with each attempt to block or unblock.
    if (since === undefined || requests.open(direction, "NS-BLOCK") || requests.open(direction, "NS-UNBLOCK")) return;
    tests.uncertain.push({ ...placeOf(frame), interval: frame.at - since });
    // These may still be retries. Beyond that count, a side that had received none of the answers would have given up.
    if (attempts > 1 && attempts <= this.#pcu.settings.retries.alive + 2) return;
    for (const sample of tests.uncertain.splice(0)) this.#measure(direction, "test").add(sample);
    this.#latestTestPeriod = frame.at - since;
  }

  #measure(direction: Frame["direction"], what: Measured): Measurement {
    const measure = this.#measures[direction].get(what) ?? new Measurement();
    this.#measures[direction].set(what, measure);
    return measure;
  }
}
