import type { Cancel } from "../platform/clock/clock.js";

interface Deadline {
  at: number;
  run: () => void;
}

/** Deadlines in the time of the PDUs. It sets no timer: whoever feeds the PDUs also says that time has passed. */
export class Deadlines {
  #now = 0;
  /** The soonest last. */
  readonly #deadlines: Deadline[] = [];

  get now(): number {
    return this.#now;
  }

  /** When the soonest falls due. */
  get next(): number {
    return this.#deadlines.at(-1)?.at ?? Infinity;
  }

  /** Of those with one time, the first to be added runs first. */
  add(at: number, run: () => void): Cancel {
    const list = this.#deadlines;
    const deadline = { at, run };
    list.splice(list.findLastIndex((other) => other.at > at) + 1, 0, deadline);
    return () => {
      const index = list.lastIndexOf(deadline);
      if (index >= 0) list.splice(index, 1);
    };
  }

  /** A PDU that comes right at a deadline is in time, so only earlier deadlines pass. */
  advance(to: number): void {
    for (let next = this.#deadlines.at(-1); next && next.at < to; next = this.#deadlines.at(-1)) {
      this.#deadlines.pop();
      this.#now = Math.max(this.#now, next.at);
      next.run();
    }
    this.#now = Math.max(this.#now, to);
  }
}
