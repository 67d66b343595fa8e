import type { Cancel } from "../platform/clock/clock.js";
import type { Deadlines } from "./deadlines.js";

/** Further expectations are ignored once this many are open. */
const MAX_OPEN = 256;

/** A PDU that must come, or must not come, before a deadline. */
export interface OpenExpectation<Arrival> {
  isForbidden: boolean;
  /** The time from now until the deadline. */
  within: number;
  /** An expectation of this kind is always open, so a history does not wait for it to end. */
  isRoutine?: boolean;
  fits(arrival: Arrival): boolean;
  /** Called for each PDU that does not fit. */
  onOther(arrival: Arrival): void;
  /** Checked after each PDU. If it returns true, the expectation ends as it would at its deadline. */
  isMet?(): boolean;
  /** The expectation is dropped, without a call of `onEnd`, as soon as this returns false. */
  holds(): boolean;
  /** Called with the PDU that fitted, or with no argument at the deadline. */
  onEnd(arrival?: Arrival): void;
}

/** What one watcher still waits for. */
export class OpenExpectations<Arrival> {
  readonly #deadlines: Deadlines;
  readonly #open = new Map<OpenExpectation<Arrival>, Cancel>();

  constructor(deadlines: Deadlines) {
    this.#deadlines = deadlines;
  }

  get isWaiting(): boolean {
    return [...this.#open.keys()].some(({ isRoutine }) => !isRoutine);
  }

  add(expectation: OpenExpectation<Arrival>): void {
    if (expectation.holds() && expectation.isMet?.()) return expectation.onEnd();
    if (!expectation.holds() || expectation.within <= 0 || this.#open.size >= MAX_OPEN) return;
    const cancel = this.#deadlines.add(this.#deadlines.now + expectation.within, () => {
      this.#open.delete(expectation);
      if (expectation.holds()) expectation.onEnd();
    });
    this.#open.set(expectation, cancel);
  }

  /** A PDU satisfies at most one expectation that waits for it, but violates every expectation that forbids it. */
  offer(arrival: Arrival): void {
    if (this.#open.size === 0) return;
    let isTaken = false;
    for (const expectation of this.#open.keys()) {
      if (!expectation.fits(arrival)) {
        expectation.onOther(arrival);
      } else if (expectation.isForbidden || !isTaken) {
        isTaken ||= !expectation.isForbidden;
        this.#remove(expectation);
        expectation.onEnd(arrival);
      }
    }
  }

  /** Drops the expectations that no longer apply, and ends those whose `isMet` has become true. */
  closeFinished(): void {
    if (this.#open.size === 0) return;
    for (const expectation of this.#open.keys()) {
      const isMet = expectation.holds() && expectation.isMet?.() === true;
      if (isMet || !expectation.holds()) this.#remove(expectation);
      if (isMet) expectation.onEnd();
    }
  }

  #remove(expectation: OpenExpectation<Arrival>): void {
    this.#open.get(expectation)?.();
    this.#open.delete(expectation);
  }
}
