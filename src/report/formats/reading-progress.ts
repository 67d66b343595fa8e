import { wallTime } from "../../platform/clock/wall.js";
import { isLive, type Output } from "./progress.js";

/** Milliseconds between updates: on a terminal, where the line is redrawn, and in a log. */
const INTERVALS = { live: 100, logged: 2000 };

/** Shows how far the captures have been read. A quick reading shows nothing. */
export class ReadingProgress {
  readonly #output: Output;
  readonly #isLive: boolean;
  #shownAt = wallTime();

  constructor(output: Output) {
    this.#output = output;
    this.#isLive = isLive(output);
  }

  show(bytes: number, total: number | undefined, frames: number): void {
    if (wallTime() - this.#shownAt < (this.#isLive ? INTERVALS.live : INTERVALS.logged)) return;
    this.#shownAt = wallTime();
    const share = total ? ` (${Math.min(Math.floor((100 * bytes) / total), 100)} %)` : "";
    const line = `gbspec: read ${frames} frames, ${Math.round(bytes / 1e6)} MB${share}`;
    this.#output.write(this.#isLive ? `\r\x1b[K${line}` : `${line}\n`);
  }

  clear(): void {
    if (this.#isLive) this.#output.write("\r\x1b[K");
  }
}
