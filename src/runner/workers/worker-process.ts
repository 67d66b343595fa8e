import { fork, type ChildProcess } from "node:child_process";
import { join } from "node:path";
import type { Settings } from "../../settings/settings.js";
import { PACKAGE_ROOT } from "../../version.js";
import type { StoredOutcome } from "../execution/stored-outcome.js";
import type { FromWorker, ScriptRecipe, TargetRecipe, ToWorker } from "./messages.js";

const PROGRAM = join(PACKAGE_ROOT, "dist", "src", "cli", "worker.js");

export interface WorkerListener {
  onNote(text: string): void;
  /** The worker has ended although it was not told to. `how` is a signal or an exit code, in words. */
  onLost(how: string): void;
}

/**
 * One worker, as the main process sees it. It is a process and not a thread, because a stepped PCU reports to its tester with a signal,
 * and because a process that exits stops its own PCUs.
 */
export class WorkerProcess {
  isReady = false;
  readonly #child: ChildProcess;
  readonly #listener: WorkerListener;
  readonly #waiting = new Map<number, (outcome: StoredOutcome | undefined) => void>();
  readonly #ended: Promise<void>;
  #lastNumber = 0;
  #isClosing = false;

  constructor(target: TargetRecipe, listener: WorkerListener) {
    this.#listener = listener;
    // Without the main process's options for Node, such as the port of a debugger.
    this.#child = fork(PROGRAM, { execArgv: [], serialization: "advanced", stdio: ["ignore", "ignore", "ignore", "ipc"] });
    this.#child.on("message", (message: FromWorker) => this.#receive(message));
    this.#ended = new Promise<string>((resolve) => {
      this.#child.on("error", ({ message }) => resolve(`failed: ${message}`));
      this.#child.on("exit", (code, signal) => resolve(signal ? `was killed by ${signal}` : `exited with code ${code}`));
    }).then((how) => this.#end(how));
    this.#send({ type: "start", target });
  }

  /** How many executions it has under way. */
  get load(): number {
    return this.#waiting.size;
  }

  /** Resolves with undefined if the worker ends first. */
  execute(script: ScriptRecipe, settings: Settings): Promise<StoredOutcome | undefined> {
    const number = ++this.#lastNumber;
    this.#send({ type: "execute", number, script, settings });
    return new Promise((resolve) => this.#waiting.set(number, resolve));
  }

  interrupt(reason: string): void {
    this.#send({ type: "interrupt", reason });
  }

  /** Resolves once the worker and its PCUs are gone. */
  close(): Promise<void> {
    [this.#isClosing, this.isReady] = [true, false];
    if (this.#child.connected) this.#child.disconnect();
    return this.#ended;
  }

  /** A message that cannot be sent means that the worker has ended, which its exit reports. */
  #send(message: ToWorker): void {
    if (this.#child.connected) this.#child.send(message, () => {});
  }

  #receive(message: FromWorker): void {
    if (message.type === "note") return this.#listener.onNote(message.text);
    if (message.type === "ready") return void (this.isReady = !this.#isClosing);
    this.#waiting.get(message.number)?.(message.outcome);
    this.#waiting.delete(message.number);
  }

  #end(how: string): void {
    if (!this.#isClosing) this.#listener.onLost(how);
    this.isReady = false;
    for (const resolve of this.#waiting.values()) resolve(undefined);
    this.#waiting.clear();
  }
}
