import { closeSync, openSync, readSync } from "node:fs";
import { causeOf, codeOf, TargetError } from "../../errors.js";

const buffer = Buffer.alloc(8192);
/** /proc gives up to a page for each read, so one that is this short was the last. */
const SHORT_READ = 2048;

function readWhole(file: number): string {
  let text = "";
  for (let size = SHORT_READ; size >= SHORT_READ;) {
    size = readSync(file, buffer, 0, buffer.length, text.length);
    text += buffer.toString("latin1", 0, size);
  }
  return text;
}

function fieldOf(status: string, name: string): string {
  const start = status.indexOf(`\n${name}:\t`) + name.length + 3;
  return start < name.length + 3 ? "" : status.slice(start, status.indexOf("\n", start));
}

/** One thread of the PCU, as /proc showed it at the last look. */
export class Thread {
  readonly id: number;
  readonly pid: number;
  /** Changes whenever it has run. */
  switches = "";
  isAsleep = false;
  #status = "";
  #state = "";
  #preemptions = "";
  readonly #files = new Map<string, number>();

  constructor(pid: number, id: number) {
    this.pid = pid;
    this.id = id;
  }

  get name(): string {
    return this.#status.slice("Name:\t".length, this.#status.indexOf("\n"));
  }

  /** It is the library's own, which only waits for the PCU's timers. */
  get servesTimers(): boolean {
    return this.name === "gbspec-timers";
  }

  /** How many threads its process has. */
  get threadCount(): number {
    return Number(fieldOf(this.#status, "Threads"));
  }

  /** It has one id there and another here. */
  get isInPidNamespace(): boolean {
    return fieldOf(this.#status, "NSpid").includes("\t");
  }

  get isGone(): boolean {
    return this.#status === "";
  }

  get hasEnded(): boolean {
    return this.isGone || this.#state === "Z";
  }

  /** Says whether it has slept since the look before. */
  look(): boolean {
    const status = (this.#status = this.read("status") ?? "");
    const state = fieldOf(status, "State").charAt(0);
    const preemptions = fieldOf(status, "nonvoluntary_ctxt_switches");
    const switches = `${fieldOf(status, "voluntary_ctxt_switches")} ${preemptions}`;
    const wasAsleep = this.isAsleep && switches === this.switches && state === this.#state;
    // A thread that is preempted on its way into a wait shows as asleep. Reading its system call waits until it really is.
    const isOnItsWay = state === "S" && preemptions !== this.#preemptions && this.read("syscall")?.startsWith("running") === true;
    if (state === "S" && !isOnItsWay) this.#preemptions = preemptions;
    this.#state = state;
    this.switches = switches;
    this.isAsleep = this.hasEnded || (state === "S" && !isOnItsWay);
    return wasAsleep && this.isAsleep;
  }

  /** Undefined if the thread is gone, or the kernel does not tell. */
  read(name: "status" | "children" | "syscall"): string | undefined {
    try {
      const file = this.#files.get(name) ?? openSync(`/proc/${this.pid}/task/${this.id}/${name}`, "r");
      this.#files.set(name, file);
      return readWhole(file);
    } catch (error) {
      if (codeOf(error) === "EMFILE") throw new TargetError(`cannot follow the PCU's threads: ${causeOf(error)}`);
      return undefined;
    }
  }

  close(): void {
    for (const file of this.#files.values()) closeSync(file);
    this.#files.clear();
  }
}
