import { closeSync, openSync, readSync } from "node:fs";

/** The number of poll(2) on x86-64. Its third argument is the timeout in milliseconds. */
const POLL = "7";

/** Asks the kernel whether a process sleeps, and until when. That is known only on x86-64, and where /proc allows it. */
export class SleepProbe {
  readonly #buffer = Buffer.alloc(256);
  #file?: number;

  constructor(pid: number) {
    try {
      if (process.arch === "x64") this.#file = openSync(`/proc/${pid}/syscall`, "r");
    } catch {
      // Then it stays unknown.
    }
  }

  /** The timeout of the poll in which the process sleeps. */
  read(): number | "awake" | "unknown" {
    if (this.#file === undefined) return "unknown";
    try {
      const [call, , , timeout] = this.#buffer.toString("latin1", 0, readSync(this.#file, this.#buffer, 0, 256, 0)).split(" ");
      if (call !== POLL || timeout === undefined) return "awake";
      const milliseconds = Number(BigInt.asIntN(32, BigInt(timeout)));
      return milliseconds < 0 ? Infinity : milliseconds;
    } catch {
      this.close();
      return "unknown";
    }
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }
}
