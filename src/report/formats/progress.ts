import type { CaseResult } from "../model/schema.js";
import { caseLine } from "./terminal.js";

const BAR = 24;
/** So few cases are listed on a terminal too. */
const FEW = 20;

export type Output = Pick<NodeJS.WriteStream, "write"> & Partial<Pick<NodeJS.WriteStream, "isTTY" | "columns">>;

/** Whether a line there can be drawn again. */
export function isLive({ isTTY }: Output): boolean {
  return isTTY === true && !process.env.CI && process.env.TERM !== "dumb";
}

/** Shows that a run is going on: one line that redraws itself on a terminal, and a line for each case elsewhere. */
export class Progress {
  readonly #isListing: boolean;
  readonly #output: Output;
  readonly #isLive: boolean;
  readonly #total: number;
  #done = 0;

  constructor(output: Output, total: number) {
    this.#output = output;
    this.#total = total;
    this.#isLive = isLive(output);
    this.#isListing = !this.#isLive || total <= FEW;
    this.#draw("");
  }

  add(result: CaseResult): void {
    this.clear();
    if (this.#isListing) this.#output.write(`${caseLine(result)}\n`);
    this.advance(result.id);
  }

  advance(label: string): void {
    this.#done++;
    this.#draw(label);
  }

  clear(): void {
    if (this.#isLive) this.#output.write("\r\x1b[K");
  }

  #draw(label: string): void {
    if (!this.#isLive) return;
    const bar = "#".repeat(Math.round((BAR * this.#done) / this.#total)).padEnd(BAR, "-");
    this.#output.write(`\r\x1b[K${`[${bar}] ${this.#done}/${this.#total} ${label}`.slice(0, (this.#output.columns || 80) - 1)}`);
  }
}
