import { existsSync, readdirSync } from "node:fs";
import { attempt } from "../../platform/attempt.js";
import { Thread } from "./thread.js";

/** A PCU that never rests must not keep the event loop from its other work. */
const MAX_PASSES = 8;

/** Every thread of a process and of all that it starts. One whose parent has ended is a child of the supervisor. */
export class ProcessTree {
  readonly #threads = new Map<number, Thread>();
  readonly #root: number;
  readonly #supervisor: Thread;
  /** No thread has been seen to run since the last search for new ones, and that found none. */
  #isSearched = false;

  constructor(root: number, supervisor: number) {
    this.#root = root;
    this.#supervisor = new Thread(supervisor, supervisor);
    this.#addProcess(root);
  }

  get threads(): Thread[] {
    return [...this.#threads.values()];
  }

  get hasRootEnded(): boolean {
    return this.threads.every(({ pid, hasEnded }) => pid !== this.#root || hasEnded);
  }

  /** A thread that has not ended. */
  find(id: number): Thread | undefined {
    const thread = this.#threads.get(id);
    return thread?.hasEnded ? undefined : thread;
  }

  /**
   * Whether all are known to sleep. One may wake or start another and then fall asleep, so it takes two looks at each
   * that show no change, and between them a search that finds nothing new.
   */
  isAtRest(): boolean {
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      for (const thread of this.#threads.values()) {
        if (!thread.look()) this.#isSearched = false;
        if (!thread.isAsleep) return false;
        if (thread.isGone) this.#forget(thread);
      }
      if (this.#findThreads()) this.#isSearched = false;
      else if (this.#isSearched) return true;
      else this.#isSearched = !this.#findProcesses();
    }
    return false;
  }

  close(): void {
    for (const thread of [this.#supervisor, ...this.threads]) this.#forget(thread);
  }

  /** Says whether a process has other threads than the known ones. Its count is exact, while a listing may miss one. */
  #findThreads(): boolean {
    const counts = new Map<number, number>();
    for (const { pid } of this.#threads.values()) counts.set(pid, (counts.get(pid) ?? 0) + 1);
    const changed = [...counts].filter(([pid, count]) => this.#threads.get(pid)?.threadCount !== count);
    for (const [pid] of changed) this.#addProcess(pid);
    return changed.length > 0;
  }

  /** Says whether there is an unknown child. One that ends hands its own children upwards, so the search goes that way too. */
  #findProcesses(): boolean {
    const unknown = [...this.threads.reverse(), this.#supervisor]
      .flatMap((thread) => thread.read("children")?.split(" ") ?? [])
      .filter((child) => child !== "" && !this.#threads.has(Number(child)));
    for (const child of unknown) this.#addProcess(Number(child));
    return unknown.length > 0;
  }

  #addProcess(pid: number): void {
    const ids = attempt(() => readdirSync(`/proc/${pid}/task`)) ?? [];
    for (const id of ids.map(Number)) if (!this.#threads.has(id)) this.#threads.set(id, new Thread(pid, id));
  }

  #forget(thread: Thread): void {
    thread.close();
    this.#threads.delete(thread.id);
  }
}

/** Without it, a child that is just starting would go unseen. */
export function canSeeChildren(): boolean {
  return existsSync(`/proc/self/task/${process.pid}/children`);
}
