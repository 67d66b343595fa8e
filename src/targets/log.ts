import { stripVTControlCharacters } from "node:util";

const HEAD = 32 * 1024;
const TAIL = 224 * 1024;
const MAX_LINE_SHOWN = 300;
/** Osmocom programs list their memory when they abort, which would bury the reason. */
const MEMORY_DUMP = /talloc report on| contains +\d+ bytes in +\d+ blocks/;

/** What a PCU printed during one case. Of a long log it keeps the beginning and the end. */
export class Log {
  #head: string;
  #tail: string;
  #dropped: number;

  constructor({ head = "", tail = "", dropped = 0 } = {}) {
    [this.#head, this.#tail, this.#dropped] = [head, tail, dropped];
  }

  /** What the constructor takes to make the same log. */
  get parts(): { head: string; tail: string; dropped: number } {
    return { head: this.#head, tail: this.#tail, dropped: this.#dropped };
  }

  add(text: string): void {
    const room = HEAD - this.#head.length;
    this.#head += text.slice(0, room);
    this.#tail += text.slice(room);
    if (this.#tail.length > 2 * TAIL) this.#trim();
  }

  /** Of all that was ever added. */
  get length(): number {
    return this.#head.length + this.#dropped + this.#tail.length;
  }

  get isCut(): boolean {
    return this.#dropped > 0 || this.#tail.length > TAIL;
  }

  get text(): string {
    this.#trim();
    return this.#head + (this.isCut ? `\n[gbspec left out ${this.#dropped} characters here]\n` : "") + this.#tail;
  }

  lastLines(count = 10): string[] {
    const lines = stripVTControlCharacters(this.text).split(/\r?\n/);
    return lines
      .filter((line) => line.trim() !== "" && !MEMORY_DUMP.test(line))
      .slice(-count)
      .map((line) => (line.length > MAX_LINE_SHOWN ? `${line.slice(0, MAX_LINE_SHOWN)}...` : line));
  }

  #trim(): void {
    this.#dropped += Math.max(0, this.#tail.length - TAIL);
    this.#tail = this.#tail.slice(-TAIL);
  }
}
