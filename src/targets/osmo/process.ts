import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { causeOf, TargetError } from "../../errors.js";
import { formatDuration } from "../../platform/clock/clock.js";
import { nextTurn, setDeadline } from "../../platform/clock/wall.js";
import { removeAtExit } from "../../platform/files/leftovers.js";
import { makeScratch } from "../../platform/files/scratch.js";
import type { Settings } from "../../settings/settings.js";
import { fatalViolation, Skipped, type Violation } from "../../sgsn/outcomes.js";
import { Child } from "../child.js";
import type { Log } from "../log.js";
import { preloading } from "../stepping/preloading.js";
import { Stepper } from "../stepping/stepper.js";
import { Bts, type Cell } from "./bts.js";
import type { Build } from "./build.js";
import { configFile } from "./config.js";
import { FakeTime, removeSharedMemory } from "./faketime.js";
import { sanitizerReport } from "./sanitizer.js";
import { SleepProbe } from "./sleep-probe.js";
import { isUnknownCommand, Vty } from "./vty.js";

/** A way to step the PCU. With neither, it runs on the real clock. */
export interface Stepping {
  library?: string;
  libfaketime?: string;
}

export interface ProcessOptions extends Stepping {
  binary: string;
  build: Build;
  settings: Settings;
  log: Log;
  onCrash: (violation: Violation) => void;
  note?: (text: string) => void;
}

/** One OsmoPCU process, with its files and the sockets by which it is controlled. */
export class OsmoPcuProcess {
  readonly stepper?: Stepper;
  pid?: number;
  probe?: SleepProbe;
  commandCount = 0;
  readonly #options: ProcessOptions;
  readonly #cleanUps: (() => void | Promise<void>)[] = [];
  readonly #waits = new Set<(reason: Error) => void>();
  #launching?: Promise<void>;
  #failure?: Error;
  #time?: FakeTime;
  #vty?: Vty;
  #bts?: Bts;

  constructor(options: ProcessOptions) {
    const { library, settings, log, note } = (this.#options = options);
    if (library) this.stepper = new Stepper({ library, patience: settings.startTimeout, log, note });
  }

  start(cell: Cell): Promise<void> {
    return (this.#launching = this.#launch(cell).catch((error: unknown) => {
      if (error instanceof TargetError) throw error;
      throw new TargetError(`${this.#options.binary} did not start: ${causeOf(error)}`);
    }));
  }

  setTime(now: number): void {
    this.#time?.set(now);
  }

  async ping(): Promise<void> {
    if (this.#vty) await this.#watch(this.#vty.run(""));
  }

  /** Rejects if the PCU has crashed or hung, or a sanitizer has reported an error. */
  async confirmHealthy(): Promise<void> {
    await this.ping();
    // Its log comes by another way than its prompt.
    await nextTurn();
    const report = sanitizerReport(this.#options.log.text);
    if (report) throw fatalViolation(`the PCU's sanitizer reported ${report}`);
  }

  /** Resolves with the VTY's answer to a privileged command. */
  async ask(line: string): Promise<string> {
    if (!this.#vty) throw new Error("the PCU is not up yet");
    const [, answer] = await this.#watch(Promise.all([this.#vty.run("enable"), this.#vty.run(line)]));
    this.commandCount++;
    this.stepper?.poke();
    return answer;
  }

  async operate(line: string): Promise<void> {
    if (isUnknownCommand(await this.ask(line)))
      throw new Skipped(`needs the command "${line}", which this OsmoPCU does not have`);
  }

  /** Messages on the BTS socket. */
  async exchange(...request: Parameters<Bts["exchange"]>): Promise<Buffer[]> {
    if (!this.#bts) throw new Error("the PCU is not up yet");
    const answers = await this.#watch(this.#bts.exchange(...request));
    this.commandCount++;
    this.stepper?.poke();
    return answers;
  }

  async stop(): Promise<void> {
    this.#fail(new Error("the PCU has been stopped"));
    await this.#launching?.catch(() => {});
    for (const cleanUp of this.#cleanUps.splice(0).reverse()) await cleanUp();
    this.stepper?.close();
  }

  async #launch(cell: Cell): Promise<void> {
    const { settings, build } = this.#options;
    // A socket's path holds 107 octets, and the PCU's configuration takes no space in it.
    const scratch = makeScratch(/^\/[\w./-]{1,80}$/.test(tmpdir()) ? tmpdir() : "/tmp");
    this.#cleanUps.push(scratch.remove);
    const socketPath = join(scratch.path, "bts");
    const bts = (this.#bts = await Bts.listen(socketPath));
    this.#cleanUps.push(() => bts.close());

    // The VTY's port is fixed, so each process gets a loopback address of its own, made from the port reserved for it.
    const port = cell.nsvcs[0]?.pcuPort ?? 0;
    const vtyHost = `127.23.${port >> 8}.${port & 0xff}`;
    writeFileSync(join(scratch.path, "osmo-pcu.cfg"), configFile(settings, build, vtyHost, socketPath));
    await this.#spawn(scratch.path);

    build.version = await this.#watch(bts.greeting);
    const vty = (this.#vty = new Vty(vtyHost));
    this.#cleanUps.push(() => vty.close());
    await this.#watch(vty.ready);
    await this.#watch(bts.announce(build.interface, cell));
    await this.ping();
  }

  async #spawn(folder: string): Promise<void> {
    const { binary, libfaketime, log, onCrash } = this.#options;
    const time = (this.#time = libfaketime ? new FakeTime(libfaketime, join(folder, "time")) : undefined);
    this.#cleanUps.push(() => time?.close());
    if (time) this.#cleanUps.push(removeAtExit(() => this.pid && removeSharedMemory(this.pid)));
    const env = time?.env ?? this.stepper?.env ?? preloading("");
    const child = await Child.start([binary, "-c", join(folder, "osmo-pcu.cfg")], env, log, folder);
    this.pid = child.pid;
    const probe = (this.probe = time && new SleepProbe(child.pid));
    this.#cleanUps.push(
      () => child.stop(0),
      () => probe?.close(),
    );
    const ended = child.ended.then((how) => {
      const report = sanitizerReport(log.text);
      return fatalViolation(`the PCU ${how}${report ? ` after its sanitizer reported ${report}` : ""}`);
    });
    this.stepper?.follow(child, ended);
    void ended.then((violation) => {
      if (!this.#failure && this.#vty) onCrash(violation);
      this.#fail(violation);
    });
  }

  #fail(reason: Error): void {
    this.#failure ??= reason;
    for (const reject of this.#waits) reject(this.#failure);
  }

  /** Waits for the PCU, but not for one that has crashed or hung. */
  #watch<Result>(work: Promise<Result>): Promise<Result> {
    const limit = this.#options.settings.startTimeout;
    const cancel = setDeadline(limit, () =>
      this.#fail(fatalViolation(`the PCU hung: it did not answer for ${formatDuration(limit)} of real time`, "hang")),
    );
    return new Promise<Result>((resolve, reject) => {
      this.#waits.add(reject);
      void work.then(resolve, reject).then(() => this.#waits.delete(reject));
      if (this.#failure) reject(this.#failure);
    }).finally(cancel);
  }
}
