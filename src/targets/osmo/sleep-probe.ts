import { Thread } from "../stepping/thread.js";

/** The number of poll(2) on x86-64. Its third argument is the timeout in milliseconds. */
const POLL = "7";

/** Asks the kernel whether a process sleeps, and until when. That is known only on x86-64, and where /proc allows it. */
export class SleepProbe {
  #thread?: Thread;

  constructor(pid: number) {
    if (process.arch === "x64") this.#thread = new Thread(pid, pid);
  }

  /** The timeout of the poll in which the process sleeps. */
  read(): number | "awake" | "unknown" {
    const [call, , , timeout] = this.#thread?.read("syscall")?.split(" ") ?? [];
    if (call === undefined) {
      this.close();
      return "unknown";
    }
    if (call !== POLL || timeout === undefined) return "awake";
    const milliseconds = Number(BigInt.asIntN(32, BigInt(timeout)));
    return milliseconds < 0 ? Infinity : milliseconds;
  }

  close(): void {
    this.#thread?.close();
    this.#thread = undefined;
  }
}
