import { setDeadline, wallTime } from "../../platform/clock/wall.js";
import type { CaseResult } from "../model/schema.js";
import { caseLine } from "./terminal.js";
import { resultLabel } from "./wording.js";

/** It leaves room for the counts and the time left in 80 columns. */
const BAR = 10;
/** A run of so few cases and histories gets no line for each tenth of them. */
const FEW = 20;
/** The longest that a run is silent. */
const HEARTBEAT = 20_000;
const REDRAW = 1000;
/** The progress that is shown once a run exceeds its estimate. */
const ALMOST = 0.99;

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

export interface ProgressOptions {
  /** How many the run has. */
  cases?: number;
  /** Also prints a line for each case. */
  verbose?: boolean;
}

/** Shows that a run is going on, and for how much longer: one line that redraws itself on a terminal, and plain lines elsewhere. */
export class Progress {
  readonly #output: Output;
  readonly #isVerbose: boolean;
  readonly #isLive: boolean;
  readonly #cases: { done: number; total: number };
  #histories = { done: 0, total: 0 };
  #failures = 0;
  #tenthsShown = 0;
  readonly #beganAt = wallTime();
  #endsAt?: number;
  #stopHeartbeat?: () => void;

  constructor(output: Output, { cases = 0, verbose = false }: ProgressOptions = {}) {
    this.#output = output;
    this.#cases = { done: 0, total: cases };
    this.#isVerbose = verbose;
    this.#isLive = isLive(output);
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
    this.#stopHeartbeat = setDeadline(this.#isLive ? REDRAW : HEARTBEAT, () => this.#show());
  }

  add(result: CaseResult): void {
    this.#cases.done++;
    if (resultLabel(result) === "fail") this.#failures++;
    if (!this.#isVerbose) return this.#update();
    const { done, total } = this.#cases;
    const count = this.#isLive || this.#endsAt === undefined ? "" : `  [${[`${done}/${total}`, ...this.#timeLeft].join(", ")}]`;
    this.#print(caseLine(result) + count);
    this.#draw();
  }

  countHistories(done: number, total: number): void {
    this.#histories = { done: Math.min(done, total), total };
    this.#update();
  }

  stop(): void {
    this.#stopHeartbeat?.();
    this.#stopHeartbeat = undefined;
    this.clear();
  }

  clear(): void {
    if (this.#isLive) this.#output.write("\r\x1b[K");
  }

  get #total(): number {
    return this.#cases.total + this.#histories.total;
  }

  /** From 0 to 1. With an estimate it goes by time, as the longest cases start first and none ends for a while. */
  get #share(): number {
    if (this.#endsAt === undefined) return this.#shareOfCount;
    return Math.min(ALMOST, (wallTime() - this.#beganAt) / Math.max(1, this.#endsAt - this.#beganAt));
  }

  get #shareOfCount(): number {
    return (this.#cases.done + this.#histories.done) / Math.max(1, this.#total);
  }

  get #timeLeft(): string[] {
    const left = (this.#endsAt ?? 0) - wallTime();
    return left > 0 ? [`${roughly(left)} left`] : [];
  }

  get #text(): string {
    const counts = Object.entries({ cases: this.#cases, histories: this.#histories })
      .filter(([, { total }]) => total > 0)
      .map(([name, { done, total }]) => `${done}/${total} ${name}`);
    return [
      `${Math.floor(100 * this.#share)}%`,
      ...counts,
      ...(this.#failures > 0 ? [`${this.#failures} failed`] : []),
      ...this.#timeLeft,
    ].join(", ");
  }

  /** Where a line cannot be drawn again, each tenth of the work gets one. The summary stands for the last. */
  #update(): void {
    const tenths = Math.floor(10 * this.#shareOfCount);
    if (tenths <= this.#tenthsShown || tenths === 10 || this.#total <= FEW) return this.#draw();
    this.#tenthsShown = tenths;
    this.#show();
  }

  #show(): void {
    if (this.#isLive) this.#draw();
    else this.#output.write(`Progress: ${this.#text}\n`);
    if (this.#stopHeartbeat) this.keepShowing();
  }

  #print(line: string): void {
    this.clear();
    this.#output.write(`${line}\n`);
    if (this.#stopHeartbeat) this.keepShowing();
  }

  #draw(): void {
    if (!this.#isLive) return;
    const bar = "#".repeat(Math.floor(BAR * this.#share)).padEnd(BAR, "-");
    this.#output.write(`\r\x1b[K${`[${bar}] ${this.#text}`.slice(0, (this.#output.columns || 80) - 1)}`);
  }
}
