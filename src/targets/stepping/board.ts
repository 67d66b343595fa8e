import { closeSync, readSync, statSync, writeSync } from "node:fs";
import { attempt } from "../../platform/attempt.js";
import { openUnnamedFile } from "../../platform/files/scratch.js";

/** The places of `struct board` in preload/board.h, in 32-bit words. */
const WORDS = {
  now: 0,
  horizon: 1,
  wantsBell: 2,
  tester: 3,
  epoch: 4,
  wakeSignal: 5,
  sent: 6,
  wasRead: 7,
  runner: 8,
  threads: 9,
  pidNamespace: 10,
};
const REFUSAL = { start: 11, size: 32 };
const TIMED_CALLS = { start: REFUSAL.start + REFUSAL.size, count: 32, size: 3 };
const SLOTS = { start: TIMED_CALLS.start + TIMED_CALLS.count * TIMED_CALLS.size, count: 256, size: 2 };
const NO_DEADLINE = 2 ** 31 - 1;

const LIMIT_KINDS = [undefined, "always", "pointer", "milliseconds", "clock"] as const;

/** A system call that can sleep with a time limit, and the argument that holds the limit. */
export interface TimedCall {
  argument: number;
  kind: (typeof LIMIT_KINDS)[number];
}

/** A thread in a stepped wait. */
export interface Sleeper {
  slot: number;
  thread: number;
  deadline: number;
}

/** The memory that the tester shares with the PCU, for the time and the deadlines. It is a file without a name, so nothing can leave it behind. */
export class Board {
  readonly path: string;
  readonly #words = new Int32Array(SLOTS.start + SLOTS.count * SLOTS.size);
  #file?: number;

  constructor(epoch: number) {
    this.#file = openUnnamedFile();
    this.path = `/proc/${process.pid}/fd/${this.#file}`;
    [this.#words[WORDS.tester], this.#words[WORDS.epoch]] = [process.pid, epoch / 1000];
    this.#words[WORDS.pidNamespace] = attempt(() => statSync("/proc/self/ns/pid").ino) ?? 0;
    this.#write(0, this.#words.length);
  }

  /** The getters give what this last read. */
  refresh(): this {
    if (this.#file !== undefined) readSync(this.#file, this.#words, 0, this.#words.byteLength, 0);
    return this;
  }

  get(name: keyof typeof WORDS): number {
    return this.#words[WORDS[name]] ?? 0;
  }

  set(name: keyof typeof WORDS, value: number): void {
    this.#words[WORDS[name]] = value;
    this.#write(WORDS[name], 1);
  }

  /** Why the library cannot step the PCU, in words for the user. Empty if it can. */
  get refusal(): string {
    if (this.#words[REFUSAL.start] === 0) return "";
    const text = Buffer.from(this.#words.buffer, 4 * REFUSAL.start, 4 * REFUSAL.size);
    return text.toString("latin1", 0, text.indexOf(0));
  }

  get sleepers(): Sleeper[] {
    const found: Sleeper[] = [];
    for (let slot = 0, at = SLOTS.start; slot < SLOTS.count; slot++, at += SLOTS.size) {
      const thread = this.#words[at] ?? 0;
      const deadline = this.#words[at + 1] ?? 0;
      if (thread !== 0) found.push({ slot, thread, deadline: deadline === NO_DEADLINE ? Infinity : deadline });
    }
    return found;
  }

  /** For a thread that ended while it waited. */
  vacate({ slot }: Sleeper): void {
    const at = SLOTS.start + slot * SLOTS.size;
    this.#words[at] = 0;
    this.#write(at, 1);
  }

  timedCall(number: number): TimedCall | undefined {
    for (let index = 0, at = TIMED_CALLS.start; index < TIMED_CALLS.count; index++, at += TIMED_CALLS.size) {
      const [known, argument = 0, kind = 0] = this.#words.subarray(at, at + TIMED_CALLS.size);
      if (known === number && kind > 0) return { argument, kind: LIMIT_KINDS[kind] };
    }
    return undefined;
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #write(at: number, count: number): void {
    if (this.#file !== undefined) writeSync(this.#file, this.#words, 4 * at, 4 * count, 4 * at);
  }
}
