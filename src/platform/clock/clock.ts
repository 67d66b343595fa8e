export type ClockKind = "real" | "stepped";

export type Cancel = () => void;

/** Protocol time, in milliseconds since the clock was made. */
export interface Clock {
  readonly kind: ClockKind;
  now(): number;
  setTimer(delay: number, fire: () => void): Cancel;
  /** Lets time pass until `isDone` holds (true) or `timeout` is over (false). */
  until(isDone: () => boolean, timeout: number): Promise<boolean>;
  /** Tells the clock that something happened which a waiter may be waiting for. */
  notify(): void;
  /** The longest that the tester was unable to react between two times. */
  lagBetween(from: number, to: number): number;
  /** Cancels all timers, and rejects every wait, present and future, with `reason`. */
  stop(reason: Error): void;
}

/** `3 s`, `2.5 s` or `40 ms`. */
export function formatDuration(milliseconds: number): string {
  const rounded = Math.round(milliseconds);
  return Math.abs(rounded) >= 1000 ? `${rounded / 1000} s` : `${rounded} ms`;
}
