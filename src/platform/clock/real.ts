import type { Cancel, Clock } from "./clock.js";
import { longestStall, watchLag } from "./lag.js";
import { Waiters } from "./waiters.js";
import { setDeadline, wallTime } from "./wall.js";

export class RealClock implements Clock {
  readonly kind = "real";
  readonly #origin = wallTime();
  readonly #waiters = new Waiters();
  readonly #timers = new Set<Cancel>();
  readonly #stopWatchingLag?: Cancel;

  /** Watching the lag takes a heartbeat, which only the tester needs. */
  constructor({ watchesLag = true } = {}) {
    if (watchesLag) this.#stopWatchingLag = watchLag();
  }

  now(): number {
    return wallTime() - this.#origin;
  }

  setTimer(delay: number, fire: () => void): Cancel {
    if (this.#waiters.isStopped) return () => {};
    const cancelDeadline = setDeadline(delay, () => {
      this.#timers.delete(cancel);
      fire();
      this.notify();
    });
    const cancel = (): void => {
      this.#timers.delete(cancel);
      cancelDeadline();
    };
    this.#timers.add(cancel);
    return cancel;
  }

  until(isDone: () => boolean, timeout: number): Promise<boolean> {
    const deadline = this.now() + timeout;
    const wait = this.#waiters.add(isDone, deadline);
    const cancel = this.setTimer(Math.max(timeout, 0), () => this.#waiters.release(deadline));
    this.notify();
    return wait.finally(cancel);
  }

  notify(): void {
    this.#waiters.release();
  }

  lagBetween(from: number, to: number): number {
    return longestStall(this.#origin + from, this.#origin + to);
  }

  stop(reason: Error): void {
    if (this.#waiters.isStopped) return;
    this.#waiters.stop(reason);
    for (const cancel of this.#timers) cancel();
    this.#stopWatchingLag?.();
  }
}
