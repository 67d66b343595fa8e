import type { Cancel } from "../platform/clock/clock.js";
import type { PcuHost } from "./host.js";

/** A protocol timer. Starting it again cancels the previous start. */
export class Timer {
  readonly #host: PcuHost;
  #cancel?: Cancel;

  constructor(host: PcuHost) {
    this.#host = host;
  }

  get isRunning(): boolean {
    return this.#cancel !== undefined;
  }

  start(delay: number, fire: () => void): void {
    this.stop();
    this.#cancel = this.#host.setTimer(delay, () => {
      this.#cancel = undefined;
      fire();
    });
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }
}

export interface Series {
  every: number;
  retries: number;
  send(): void;
  giveUp(): void;
}

/** Sends a request, repeats it `retries` times, and gives up one interval after the last. */
export class Repeater extends Timer {
  repeat(series: Series): void {
    const expire = (): void => (series.retries > 0 ? this.repeat({ ...series, retries: series.retries - 1 }) : series.giveUp());
    this.start(series.every, expire);
    series.send();
  }
}
