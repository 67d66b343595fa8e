// The timers and counts of both sides, as the wire shows them.
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import { placeOf, type Frame, type Place } from "./frame.js";
import { belongsTo, isAbout, STEADY_ATTEMPTS, type Asking, type Requests } from "./requests.js";

const MAX_SAMPLES = 63;
const [SHORTEST_TELLING_TEST, LONGEST_TNS_TEST] = [10_000, 60_000];
/** The frames of fewer tests may just have been lost. */
const SILENT_TESTS = 2.5;
const TNS_ALIVE = 3000;
/** Without a measured Tns-test, an NS-ALIVE within this time is a repeat. */
const LONGEST_ALIVE_REPEAT = 10_000;
/** Any other request that comes later than this may be a new one, after frames that were lost. */
const LONGEST_REPEAT = 30_000;

export interface Sample extends Place {
  interval: number;
}

/** `test` is from an answered NS-ALIVE to the next. The others are the requests that a timer repeats. */
export type Measured = Frame["type"] | "test";

export class Measure {
  /** The latest. */
  readonly samples: Sample[] = [];
  count = 0;
  mostAttempts = 0;

  add(interval: number, place: Place): void {
    this.samples[this.count++ % MAX_SAMPLES] = { ...placeOf(place), interval };
  }

  /** Loss only lengthens an interval, so of two middle ones this is the shorter. */
  get typical(): Sample | undefined {
    return this.samples.toSorted((a, b) => a.interval - b.interval)[Math.floor((this.samples.length - 1) / 2)];
  }
}

export class Timers {
  /** From either side. */
  #latestTestPeriod?: number;
  readonly #measures = { sent: new Map<Measured, Measure>(), received: new Map<Measured, Measure>() };
  /** The answer to each side's last test, for each link, while nothing has restarted its timer. */
  readonly #answers = new WeakMap<Requests, Partial<Record<Frame["direction"], Frame>>>();

  /** When it is not known whether answers come, repeats and new tests look alike, so `isHeardBothWays` must hold for a repeat. */
  see(frame: Frame, request: Asking | undefined, requests: Requests, isHeardBothWays: boolean): void {
    const { type, direction } = frame;
    if (type === "NS-UNITDATA") return;
    const isTest = belongsTo(type, "NS-ALIVE");
    const answers = (isTest && this.#answers.get(requests)) || {};
    if (isTest || belongsTo(type, "NS-RESET") || dialectShownBy(type) === "sns") this.#answers.set(requests, answers);
    if (!request) return;
    if (type === "NS-ALIVE-ACK" && request.count === 1) answers[request.first.direction] = frame;
    if (request.answer) return;
    const answer = answers[direction];
    // Some stacks send a test along with each attempt to block or unblock.
    const isBusy = requests.open(direction, "NS-BLOCK") ?? requests.open(direction, "NS-UNBLOCK");
    if (type === "NS-ALIVE" && answer && !isBusy)
      this.#measure(direction, "test").add((this.#latestTestPeriod = frame.at - answer.at), frame);
    if (type === "NS-ALIVE") answers[direction] = undefined;
    if (request.gap === undefined || request.steady < STEADY_ATTEMPTS || (type === "NS-ALIVE" && !isHeardBothWays)) return;
    // Answers that the capture lost leave a row of tests.
    if (type === "NS-ALIVE" && this.#isTestPeriod(direction, request.gap)) return;
    const measure = this.#measure(direction, type);
    if (request.steady === STEADY_ATTEMPTS) measure.add(request.gap, frame);
    measure.add(request.gap, frame);
    measure.mostAttempts = Math.max(measure.mostAttempts, request.steady);
  }

  of(direction: Frame["direction"]): ReadonlyMap<Measured, Measure> {
    return this.#measures[direction];
  }

  /** On a link that is in service. */
  get longestSilence(): number {
    return SILENT_TESTS * Math.max(this.#latestTestPeriod ?? LONGEST_TNS_TEST, SHORTEST_TELLING_TEST);
  }

  isRepeat({ first: { type, direction }, gap }: Asking): boolean {
    if (gap === undefined) return false;
    return type === "NS-ALIVE" ? gap <= LONGEST_ALIVE_REPEAT && !this.#isTestPeriod(direction, gap) : gap <= LONGEST_REPEAT;
  }

  /** Some requests come again though they were answered: BSSGP's own, and the next test. */
  showsLackOfAnswer(request: Asking): boolean {
    const { first, gap = 0, steady } = request;
    const isInDoubt = first.type === "NS-UNITDATA" || (first.type === "NS-ALIVE" && !isAbout(gap, TNS_ALIVE));
    return this.isRepeat(request) && (!isInDoubt || steady >= STEADY_ATTEMPTS);
  }

  /** Whether an NS-ALIVE after so long is rather the next test than a repeat. */
  #isTestPeriod(direction: Frame["direction"], gap: number): boolean {
    const period = this.#measures[direction].get("test")?.typical?.interval;
    return period !== undefined && (gap > period || isAbout(gap, period));
  }

  #measure(direction: Frame["direction"], what: Measured): Measure {
    const measure = this.#measures[direction].get(what) ?? new Measure();
    this.#measures[direction].set(what, measure);
    return measure;
  }
}
