import { closeSync, existsSync, openSync, readdirSync, readSync } from "node:fs";
import { causeOf, codeOf, TargetError } from "../../errors.js";
import { attempt } from "../../platform/attempt.js";

const buffer = Buffer.alloc(4096);

/** One thread of the PCU, as /proc shows it. */
export class Thread {
  readonly id: number;
  readonly pid: number;
  /** Changes whenever it has run. */
  switches = "";
  isAsleep = false;
  hasEnded = false;
  /** It is the library's own, which only waits for the PCU's timers. */
  servesTimers = false;
  /** How many its process has. */
  siblings = 0;
  #preemptions = "";
  readonly #files = new Map<string, number>();

  constructor(pid: number, id: number) {
    this.pid = pid;
    this.id = id;
  }

  /** Says whether it has slept since the look before. */
  look(): boolean {
    const status = this.read("status") ?? "";
    const state = status[status.indexOf("\nState:\t") + "\nState:\t".length];
    const switches = status.slice(status.indexOf("\nvoluntary_ctxt"));
    const wasAsleep = this.isAsleep && switches === this.switches;
    this.hasEnded = status === "" || state === "Z" || state === "X";
    // A thread that is preempted on its way into a wait shows as asleep. Reading its system call waits until it really is.
    const preemptions = switches.slice(switches.indexOf("\nnonvoluntary"));
    const isOnItsWay = state === "S" && preemptions !== this.#preemptions && this.read("syscall")?.startsWith("running") === true;
    if (state === "S" && !isOnItsWay) this.#preemptions = preemptions;
    this.isAsleep = this.hasEnded || (state === "S" && !isOnItsWay);
    this.switches = switches;
    this.servesTimers = status.startsWith("Name:\tgbspec-timers\n");
    this.siblings = parseInt(status.slice(status.indexOf("\nThreads:") + "\nThreads:".length)) || 0;
    return wasAsleep && this.isAsleep;
  }

  /** Undefined if the thread is gone, or the kernel does not tell. */
  read(name: "status" | "children" | "syscall"): string | undefined {
    try {
      const file = this.#files.get(name) ?? openSync(`/proc/${this.pid}/task/${this.id}/${name}`, "r");
      this.#files.set(name, file);
      return buffer.toString("latin1", 0, readSync(file, buffer, 0, buffer.length, 0));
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

/** Every thread of a process and of all that it starts. */
export class ProcessTree {
  readonly #threads = new Map<number, Thread>();
  readonly #root: number;

  constructor(root: number) {
    this.#root = root;
    this.#addProcess(root);
  }

  get threads(): Thread[] {
    return [...this.#threads.values()];
  }

  get hasRootEnded(): boolean {
    return this.threads.every(({ pid, hasEnded }) => pid !== this.#root || hasEnded);
  }

  has(id: number): boolean {
    return this.#threads.get(id)?.hasEnded === false;
  }

  /** For one whose parent ended before it was seen. Says whether it is there. */
  adopt(id: number): boolean {
    const thread = new Thread(id, id);
    const pid = Number(/^Tgid:\s*(\d+)/m.exec(thread.read("status") ?? "")?.[1]);
    thread.close();
    return pid > 0 && this.#addProcess(pid);
  }

  /** Whether there was a moment at which all slept. One may wake another and fall asleep, so it takes two looks at several. */
  isAtRest(): boolean {
    const threads = this.threads;
    const awoken: Thread[] = [];
    for (const thread of threads) {
      if (!thread.look()) awoken.push(thread);
      if (!thread.isAsleep) return false;
    }
    // One that ends hands its children to another.
    const isPruned = this.#prune();
    if (this.#discover(isPruned ? this.threads : awoken.length > 0 ? threads : [])) return this.isAtRest();
    return awoken.length === 0 || this.isAtRest();
  }

  close(): void {
    for (const thread of this.#threads.values()) thread.close();
    this.#threads.clear();
  }

  /** Says whether it found a new thread. */
  #discover(threads: readonly Thread[]): boolean {
    const known = this.#threads.size;
    for (const thread of threads) {
      const isGrown = thread.id === thread.pid && thread.siblings !== threads.filter(({ pid }) => pid === thread.pid).length;
      if (isGrown) this.#addProcess(thread.pid);
      for (const child of thread.read("children")?.split(" ") ?? [])
        if (child !== "" && !this.#threads.has(Number(child))) this.#addProcess(Number(child));
    }
    return this.#threads.size > known;
  }

  /** A zombie is kept, or it would be found again. */
  #prune(): boolean {
    const gone = this.threads.filter(({ hasEnded, siblings }) => hasEnded && siblings === 0);
    for (const thread of gone) {
      thread.close();
      this.#threads.delete(thread.id);
    }
    return gone.length > 0;
  }

  #addProcess(pid: number): boolean {
    const known = this.#threads.size;
    const ids = attempt(() => readdirSync(`/proc/${pid}/task`)) ?? [];
    for (const id of ids.map(Number)) if (!this.#threads.has(id)) this.#threads.set(id, new Thread(pid, id));
    return this.#threads.size > known;
  }
}

/** Without it, a child that is just starting would go unseen. */
export function canSeeChildren(): boolean {
  return existsSync(`/proc/self/task/${process.pid}/children`);
}
