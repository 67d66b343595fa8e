import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { finishesWithin } from "../platform/clock/wall.js";
import { causeOf, TargetError } from "../errors.js";
import { removeAtExit } from "../platform/files/leftovers.js";
import type { Log } from "./log.js";

/** How long output may trail a process's exit. Its children can hold the pipes open for ever. */
const OUTPUT_TIMEOUT = 200;

/** A program that gbspec started, without a shell and in a process group of its own, which ends with it. */
export class Child {
  readonly pid: number;
  /** Resolves, once its output has been read, with how it ended: "exited with code 1" or "was killed by SIGABRT". */
  readonly ended: Promise<string>;
  readonly #process: ChildProcess;
  #wasToldToEnd = false;
  readonly #killGroup = removeAtExit(() => this.#signal("SIGKILL"));

  static async start([program = "", ...args]: readonly string[], env: NodeJS.ProcessEnv, log: Log, cwd?: string): Promise<Child> {
    try {
      // In its own group it also misses the terminal's Ctrl-C, which would look like a crash.
      const started = spawn(program, args, { env: { ...process.env, ...env }, detached: true, cwd });
      if (started.pid === undefined) await once(started, "spawn");
      return new Child(started, log);
    } catch (error) {
      throw new TargetError(`cannot start ${program}: ${causeOf(error)}`);
    }
  }

  private constructor(started: ChildProcess, log: Log) {
    this.#process = started;
    this.pid = started.pid ?? NaN;
    started.stdin?.on("error", () => {});
    for (const stream of [started.stdout, started.stderr])
      stream?.setEncoding("utf8").on("data", (text: string) => log.add(text));
    const closed = once(started, "close");
    this.ended = once(started, "exit").then(async () => {
      await finishesWithin(OUTPUT_TIMEOUT, closed);
      return started.signalCode ? `was killed by ${started.signalCode}` : `exited with code ${started.exitCode}`;
    });
  }

  get isRunning(): boolean {
    return this.#process.exitCode === null && this.#process.signalCode === null;
  }

  get exitCode(): number | undefined {
    return this.#process.exitCode ?? undefined;
  }

  get fatalSignal(): NodeJS.Signals | null {
    return this.#process.signalCode;
  }

  /** Whether gbspec itself has told it to end. */
  get wasToldToEnd(): boolean {
    return this.#wasToldToEnd;
  }

  writeLine(line: string): void {
    this.#process.stdin?.write(`${line}\n`);
  }

  /** Asks the group to end, and kills what is left of it after `grace`. */
  async stop(grace: number): Promise<void> {
    if (grace > 0 && this.isRunning) {
      this.#signal("SIGTERM");
      await finishesWithin(grace, this.ended);
    }
    this.#killGroup();
    await this.ended;
    for (const stream of this.#process.stdio) stream?.destroy();
  }

  #signal(signal: NodeJS.Signals): void {
    this.#wasToldToEnd = true;
    try {
      process.kill(-this.pid, signal);
    } catch {
      // The group is gone already, or the platform has no groups, as on Windows.
      this.#process.kill(signal);
    }
  }
}
