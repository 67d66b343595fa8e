import { setDeadline, wallTime } from "../../platform/clock/wall.js";
import type { CaseResult } from "../model/schema.js";
import { caseLine } from "./terminal.js";

const BAR = 24;
/** So few cases are listed on a terminal too. */
const FEW = 20;
/** The longest that a run is silent. */
const HEARTBEAT = 20_000;

export type Output = Pick<NodeJS.WriteStream, "write"> & Partial<Pick<NodeJS.WriteStream, "isTTY" | "columns">>;

/** Whether a line there can be drawn again. */
export function isLive({ isTTY }: Output): boolean {
  return isTTY === true && !process.env.CI && process.env.TERM !== "dumb";
}

/** `about 40 s`, `about 12 min` or `about 1 h 20 min`. */
export function roughly(milliseconds: number): string {
  const minutes = Math.round(milliseconds / 60_000);
  if (milliseconds < 90_000) return `about ${Math.max(1, Math.round(milliseconds / 1000))} s`;
  return minutes < 60 ? `about ${minutes} min` : `about ${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** Shows that a run is going on, and for how much longer: one line that redraws itself on a terminal, and plain lines elsewhere. */
export class Progress {
  readonly #isListing: boolean;
  readonly #output: Output;
  readonly #isLive: boolean;
  readonly #total: number;
  #done = 0;
  #label = "";
  #endsAt?: number;
  #stopHeartbeat?: () => void;

  constructor(output: Output, total: number) {
    this.#output = output;
    this.#total = total;
    this.#isLive = isLive(output);
    this.#isListing = !this.#isLive || total <= FEW;
    this.#draw();
  }

  /** The first time that is given is printed as the estimate. */
  expect(timeLeft: number): void {
    if (this.#endsAt === undefined) this.#print(`Estimated time: ${roughly(timeLeft)}`);
    this.#endsAt = wallTime() + timeLeft;
    this.#draw();
  }

  /** Shows the progress also while nothing ends, until `stop`. */
  keepShowing(): void {
    this.#stopHeartbeat?.();
    this.#stopHeartbeat = setDeadline(HEARTBEAT, () => this.#show());
  }

  add(result: CaseResult): void {
    this.#done++;
    this.#label = result.id;
    const standing = this.#isLive || this.#endsAt === undefined ? "" : `  [${this.#standing}]`;
    if (this.#isListing) this.#print(caseLine(result) + standing);
    this.#draw();
  }

  /** For work that has no line of its own. Where it takes long, each tenth gets one. */
  advance(label: string): void {
    const tenthOf = (done: number): number => Math.floor((10 * done) / this.#total);
    this.#label = label;
    const isNewTenth = tenthOf(this.#done) < tenthOf(++this.#done);
    if (isNewTenth && this.#endsAt !== undefined) this.#show();
    else this.#draw();
  }

  stop(): void {
    this.#stopHeartbeat?.();
    this.#stopHeartbeat = undefined;
    this.clear();
  }

  clear(): void {
    if (this.#isLive) this.#output.write("\r\x1b[K");
  }

  get #standing(): string {
    const left = (this.#endsAt ?? 0) - wallTime();
    return `${this.#done}/${this.#total}${left > 0 ? `, ${roughly(left)} left` : ""}`;
  }

  #show(): void {
    if (this.#isLive) this.#draw();
    else this.#output.write(`Progress: ${this.#standing}\n`);
    if (this.#stopHeartbeat) this.keepShowing();
  }

  #print(line: string): void {
    this.clear();
    this.#output.write(`${line}\n`);
    if (this.#stopHeartbeat) this.keepShowing();
  }

  #draw(): void {
    if (!this.#isLive) return;
    const bar = "#".repeat(Math.round((BAR * this.#done) / this.#total)).padEnd(BAR, "-");
    this.#output.write(`\r\x1b[K${`[${bar}] ${this.#standing} ${this.#label}`.slice(0, (this.#output.columns || 80) - 1)}`);
  }
}
