import type { Cancel } from "../platform/clock/clock.js";

interface Deadline {
  at: number;
  run: () => void;
}

/** Deadlines, measured by the PDUs' timestamps. This class sets no timer: the caller moves time on with `advance`. */
export class Deadlines {
  #now = 0;
  /** Sorted so that the earliest deadline is last. */
  readonly #deadlines: Deadline[] = [];

  get now(): number {
    return this.#now;
  }

  /** The time of the earliest deadline. */
  get next(): number {
    return this.#deadlines.at(-1)?.at ?? Infinity;
  }

  /** Deadlines with the same time run in the order in which they were added. */
  add(at: number, run: () => void): Cancel {
    const list = this.#deadlines;
    const deadline = { at, run };
    list.splice(list.findLastIndex((other) => other.at > at) + 1, 0, deadline);
    return () => {
      const index = list.lastIndexOf(deadline);
      if (index >= 0) list.splice(index, 1);
    };
  }

  /** Runs the deadlines before `to`. A PDU that comes exactly at a deadline is still in time. */
  advance(to: number): void {
    for (let next = this.#deadlines.at(-1); next && next.at < to; next = this.#deadlines.at(-1)) {
      this.#deadlines.pop();
      this.#now = Math.max(this.#now, next.at);
      next.run();
    }
    this.#now = Math.max(this.#now, to);
  }
}
