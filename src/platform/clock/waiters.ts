interface Waiter {
  isDone: () => boolean;
  deadline: number;
  resolve: (done: boolean) => void;
  reject: (reason: unknown) => void;
}

/** The open `until` calls of one clock. */
export class Waiters {
  readonly #open = new Set<Waiter>();
  #stopped?: Error;

  get size(): number {
    return this.#open.size;
  }

  get isStopped(): boolean {
    return this.#stopped !== undefined;
  }

  get nextDeadline(): number {
    return Math.min(...[...this.#open].map(({ deadline }) => deadline));
  }

  add(isDone: () => boolean, deadline: number): Promise<boolean> {
    if (this.#stopped) return Promise.reject(this.#stopped);
    return new Promise((resolve, reject) => this.#open.add({ isDone, deadline, resolve, reject }));
  }

  /** Ends the waits that are done, or whose deadline is not after `expiredUpTo`. Says whether there were any. */
  release(expiredUpTo = -Infinity): boolean {
    const before = this.#open.size;
    for (const waiter of this.#open) {
      try {
        const done = waiter.isDone();
        if (!done && waiter.deadline > expiredUpTo) continue;
        waiter.resolve(done);
      } catch (error) {
        waiter.reject(error);
      }
      this.#open.delete(waiter);
    }
    return this.#open.size < before;
  }

  stop(reason: Error): void {
    this.#stopped ??= reason;
    for (const waiter of this.#open) waiter.reject(reason);
    this.#open.clear();
  }
}
