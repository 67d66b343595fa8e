import type { Cancel } from "./clock.js";

/** Real time for housekeeping, in milliseconds since this process started. Protocol time comes from a Clock. */
export function wallTime(): number {
  return performance.now();
}

export function timestamp(): string {
  return new Date().toISOString();
}

/** One turn of the event loop. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Sockets are read between the timers and the immediates, so what arrived in time is seen before `fire` runs. */
export function setDeadline(delay: number, fire: () => void): Cancel {
  let immediate: NodeJS.Immediate | undefined;
  const timer = setTimeout(() => (immediate = setImmediate(fire)), Math.min(delay, 2 ** 31 - 1));
  return () => {
    clearTimeout(timer);
    clearImmediate(immediate);
  };
}

/** Whether `work` settles within `limit` of real time. A rejection is passed on. */
export async function finishesWithin(limit: number, work: Promise<unknown>): Promise<boolean> {
  let cancel: Cancel | undefined;
  try {
    return await Promise.race([
      work.then(() => true),
      new Promise<boolean>((resolve) => (cancel = setDeadline(limit, () => resolve(false)))),
    ]);
  } finally {
    cancel?.();
  }
}

const neverChanges = new Int32Array(new SharedArrayBuffer(4));

/** Lets another process have this processor for a moment. The event loop stands still meanwhile. */
export function yieldProcessor(): void {
  Atomics.wait(neverChanges, 0, 0, 0.02);
}
