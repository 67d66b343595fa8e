// The timers and counts of both sides, as the wire shows them.
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import type { Settings } from "../../settings/settings.js";
import { placeOf, type Frame, type Place } from "./frame.js";
import { belongsTo, isAbout, STEADY_ATTEMPTS, type Asking, type Requests } from "./requests.js";

const MAX_SAMPLES = 63;
const SHORTEST_TELLING_TEST = 10_000;
export const LONGEST_TNS_TEST = 60_000;
/** The frames of fewer tests may just have been lost. */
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

/** How often a timer has run in this time, if that is a whole number. */
export function runsOf(timer: number, time: number): number | undefined {
  const runs = Math.round(time / timer);
  return Math.abs(time - runs * timer) <= timer / 4 ? runs : undefined;
}

export class Measure {
  /** The latest. */
  readonly samples: Sample[] = [];
  count = 0;
  mostAttempts = 0;
  longest = 0;

  add(sample: Sample): void {
    this.samples[this.count++ % MAX_SAMPLES] = sample;
    this.longest = Math.max(this.longest, sample.interval);
  }

  /** Loss only lengthens an interval, so of two middle ones this is the shorter. */
  get typical(): Sample | undefined {
    return this.samples.toSorted((a, b) => a.interval - b.interval)[Math.floor((this.samples.length - 1) / 2)];
  }
}

/** One side's tests on one link, since anything last restarted its timer. */
interface Tests {
  answer?: Frame;
  /** Intervals after an answer that may have been lost on its way, so that the next NS-ALIVE was a repeat. */
  unsure: Sample[];
}

export class Timers {
  readonly #pcu: { readonly settings: Settings; readonly isHeldToTimers: boolean };
  readonly #measures = { sent: new Map<Measured, Measure>(), received: new Map<Measured, Measure>() };
  #tests = new WeakMap<Requests, Record<Frame["direction"], Tests>>();
  /** From either side. */
  #latestTestPeriod?: number;

  constructor(pcu: { readonly settings: Settings; readonly isHeldToTimers: boolean }) {
    this.#pcu = pcu;
  }

  /** When it is not known whether answers come, repeats and new tests look alike, so `isHeardBothWays` must hold for a repeat. */
  see(frame: Frame, request: Asking | undefined, requests: Requests, isHeardBothWays: boolean): void {
    const { type, direction } = frame;
    if (belongsTo(type, "NS-RESET")) this.#tests.delete(requests);
    if (dialectShownBy(type) === "sns") this.#tests = new WeakMap();
    if (!request || type === "NS-UNITDATA") return;
    if (belongsTo(type, "NS-ALIVE")) this.#seeTest(frame, request, requests);
    const { answer, gap, gapBefore, steady, attempts } = request;
    if (answer || gap === undefined || gapBefore === undefined || steady < STEADY_ATTEMPTS) return;
    // Answers that the capture lost leave a row of tests.
    if (type === "NS-ALIVE" && (!isHeardBothWays || attempts === 1)) return;
    const measure = this.#measure(direction, type);
    if (steady === STEADY_ATTEMPTS) measure.add({ ...placeOf(frame), interval: gapBefore });
    measure.add({ ...placeOf(frame), interval: gap });
    measure.mostAttempts = Math.max(measure.mostAttempts, steady);
  }

  of(direction: Frame["direction"]): ReadonlyMap<Measured, Measure> {
    return this.#measures[direction];
  }

  get testPeriod(): number {
    return Math.max(this.#latestTestPeriod ?? LONGEST_TNS_TEST, SHORTEST_TELLING_TEST);
  }

  /** On a link that is in service. */
  get longestSilence(): number {
    return SILENT_TESTS * this.testPeriod;
  }

  /** Whether a request that comes so long after the same one is rather a further attempt than a new request. */
  isRetry({ type, direction }: Frame, gap: number, wasAnswered: boolean): boolean {
    if (type !== "NS-ALIVE") return gap <= (wasAnswered ? LONGEST_QUICK_REPEAT : LONGEST_REPEAT);
    const { settings, isHeldToTimers } = this.#pcu;
    const { test, alive } = settings.timers;
    const period = isHeldToTimers && direction === "received" ? test : this.#measures[direction].get("test")?.longest;
    if (period !== undefined && (gap > period || isAbout(gap, period))) return false;
    if (gap > Math.max(LONGEST_QUICK_REPEAT, 2 * alive)) return false;
    return !wasAnswered || gap <= 1.5 * alive || runsOf(alive, gap) !== undefined;
  }

  #seeTest(frame: Frame, { first: { direction }, count, attempts, answer }: Asking, requests: Requests): void {
    const both = this.#tests.get(requests) ?? { sent: { unsure: [] }, received: { unsure: [] } };
    this.#tests.set(requests, both);
    const tests: Tests = both[direction];
    const since = tests.answer?.at;
    tests.answer = count === 1 ? answer : undefined;
    if (answer) return;
    if (attempts === 1) tests.unsure = [];
    // Some stacks send a test along with each attempt to block or unblock.
    if (since === undefined || requests.open(direction, "NS-BLOCK") || requests.open(direction, "NS-UNBLOCK")) return;
    tests.unsure.push({ ...placeOf(frame), interval: frame.at - since });
    // A side that had none of so many answers would have given up.
    if (attempts > 1 && attempts <= this.#pcu.settings.retries.alive + 2) return;
    for (const sample of tests.unsure.splice(0)) this.#measure(direction, "test").add(sample);
    this.#latestTestPeriod = frame.at - since;
  }

  #measure(direction: Frame["direction"], what: Measured): Measure {
    const measure = this.#measures[direction].get(what) ?? new Measure();
    this.#measures[direction].set(what, measure);
    return measure;
  }
}
