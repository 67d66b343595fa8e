import { once } from "node:events";
import { causeOf, TargetError } from "../errors.js";
import { attempt } from "../platform/attempt.js";
import { finishesWithin } from "../platform/clock/wall.js";
import { removeAtExit } from "../platform/files/leftovers.js";
import { launchDirectly } from "./launch/direct.js";
import type { Exit, Launched } from "./launch/launch.js";
import { findSupervisor, launchSupervised } from "./launch/supervised.js";
import type { Log } from "./log.js";

/** How long output may trail a process's exit. Its children can hold the pipes open for ever. */
const OUTPUT_TIMEOUT = 200;

/** A program that gbspec started, without a shell and in a process group of its own. All that it starts ends with it. */
export class Child {
  readonly pid: number;
  readonly supervisor?: number;
  /** Resolves, once its output has been read, with how it ended: "exited with code 1" or "was killed by SIGABRT". */
  readonly ended: Promise<string>;
  readonly #launched: Launched;
  #exit?: Exit;
  #wasToldToEnd = false;
  #isReleased = false;
  #killing?: Promise<void>;
  readonly #kill = removeAtExit(() => {
    if (this.#isReleased) return;
    this.#signalGroup("SIGKILL");
    this.#killing = this.#launched.killAll();
  });

  static async start(command: readonly string[], env: NodeJS.ProcessEnv, log: Log, cwd?: string): Promise<Child> {
    const request = { command, env: { ...process.env, ...env }, cwd, onOutput: (text: string) => log.add(text) };
    const supervisor = await findSupervisor();
    try {
      return new Child(await ("path" in supervisor ? launchSupervised(supervisor.path, request) : launchDirectly(request)));
    } catch (error) {
      throw new TargetError(`cannot start ${command[0]}: ${causeOf(error)}`);
    }
  }

  private constructor(launched: Launched) {
    this.#launched = launched;
    this.pid = launched.pid;
    this.supervisor = launched.supervisor;
    const { stdin, stdout, stderr } = launched.streams;
    stdin?.on("error", () => {});
    const outputs = [stdout, stderr].flatMap((stream) => stream ?? []);
    const closed = Promise.allSettled(outputs.filter((stream) => !stream.closed).map((stream) => once(stream, "close")));
    this.ended = launched.exit.then(async (exit) => {
      this.#exit = exit;
      await finishesWithin(OUTPUT_TIMEOUT, closed);
      return exit.signal ? `was killed by ${exit.signal}` : `exited with code ${exit.code}`;
    });
  }

  get isRunning(): boolean {
    return this.#exit === undefined;
  }

  get exitCode(): number | undefined {
    return this.#exit?.code;
  }

  get fatalSignal(): string | undefined {
    return this.#exit?.signal;
  }

  /** Whether gbspec itself has told it to end. */
  get wasToldToEnd(): boolean {
    return this.#wasToldToEnd;
  }

  /** Whether it has ended, and something that it started still runs. */
  get hasLeftProcess(): boolean {
    return !this.isRunning && this.#launched.hasLeftProcess();
  }

  writeLine(line: string): void {
    this.#launched.streams.stdin?.write(`${line}\n`);
  }

  /** Asks the group to end, and kills all that is left after `grace`. */
  async stop(grace: number): Promise<void> {
    if (grace > 0 && this.isRunning) {
      this.#signalGroup("SIGTERM");
      await finishesWithin(grace, this.ended);
    }
    this.#kill();
    await Promise.all([this.#killing, this.ended]);
    const { stdin, stdout, stderr } = this.#launched.streams;
    for (const stream of [stdin, stdout, stderr]) stream?.destroy();
  }

  /** Kills its process group. What has left the group runs on until `stop` or `release`. */
  killGroup(): void {
    this.#signalGroup("SIGKILL");
  }

  /** Leaves running whatever the program has started. */
  async release(): Promise<void> {
    this.#isReleased = true;
    this.#launched.release();
    await this.stop(0);
  }

  #signalGroup(signal: NodeJS.Signals): void {
    this.#wasToldToEnd = true;
    // The group may be gone already, or the platform has no groups, as on Windows.
    if (!attempt(() => process.kill(-this.pid, signal)) && this.isRunning) attempt(() => process.kill(this.pid, signal));
  }
}
