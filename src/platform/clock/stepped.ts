import sinon from "sinon";
import type { Cancel, Clock } from "./clock.js";
import { Waiters } from "./waiters.js";
import { nextTurn } from "./wall.js";

/** A PCU, or the network to it, that moves in lockstep with the clock. */
export interface Follower {
  /** Called before anything else happens at a new time. */
  moveTo(now: number): void;
  /** Resolves once nothing more will happen at the present time, with how long it may then be left alone. */
  settle(): Promise<number>;
  /** Moves on by itself, by `limit` or until it has sent something, and resolves with how far. What it sent arrives as it settles. */
  runAhead?(limit: number): Promise<number>;
}

/** Steps between turns of the event loop, so that signals and real deadlines are served during a long wait. */
const STEPS_PER_TURN = 500;

/** Time that stands still until someone waits, and then jumps from one event to the next. */
export class SteppedClock implements Clock {
  readonly kind = "stepped";
  // Installed on a scratch object: on the real global it would be shared by all cases.
  readonly #fake = sinon.createSandbox().useFakeTimers({
    global: { Date, Promise, setTimeout, clearTimeout },
    toFake: ["setTimeout", "clearTimeout"],
  } as Parameters<typeof sinon.useFakeTimers>[0]);
  readonly #waiters = new Waiters();
  readonly #follower: Follower;
  /** When each pending timer is due. */
  readonly #timers = new Set<{ at: number }>();
  #isRunning = false;
  #steps = 0;

  constructor(follower: Follower) {
    this.#follower = follower;
  }

  now(): number {
    return this.#fake.now;
  }

  setTimer(delay: number, fire: () => void): Cancel {
    const timer = { at: this.now() + Math.ceil(delay) };
    this.#timers.add(timer);
    const id = this.#fake.setTimeout(() => {
      this.#timers.delete(timer);
      this.#follower.moveTo(this.now());
      fire();
    }, Math.ceil(delay));
    return () => {
      this.#timers.delete(timer);
      this.#fake.clearTimeout(id);
    };
  }

  until(isDone: () => boolean, timeout: number): Promise<boolean> {
    const wait = this.#waiters.add(isDone, this.now() + Math.ceil(timeout));
    if (!this.#isRunning) this.#run().catch((error: Error) => this.stop(error));
    return wait;
  }

  /** Waiters are looked at only once everything has settled, which is what makes a run repeatable. */
  notify(): void {}

  lagBetween(): number {
    return 0;
  }

  stop(reason: Error): void {
    this.#waiters.stop(reason);
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    // Scripts that go on in parallel get to act before time moves.
    await nextTurn();
    while (this.#waiters.size > 0) {
      const idle = await this.#follower.settle();
      const released = this.#waiters.release(this.now());
      if (!released && this.#waiters.size > 0) await this.#moveOn(idle);
      if (released || ++this.#steps % STEPS_PER_TURN === 0) await nextTurn();
    }
    this.#isRunning = false;
  }

  async #moveOn(idle: number): Promise<void> {
    const limit = Math.min(this.#waiters.nextDeadline, ...[...this.#timers].map(({ at }) => at)) - this.now();
    const reached = idle < limit && this.#follower.runAhead ? await this.#follower.runAhead(limit) : Math.min(idle, limit);
    this.#stepBy(reached);
  }

  /** Moves on by `limit`, or less if a timer is due sooner. */
  #stepBy(limit: number): void {
    const cancel = this.setTimer(limit, () => {});
    this.#fake.next();
    this.#fake.tick(0);
    cancel();
  }
}
