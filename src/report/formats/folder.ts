import {
  appendFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { uptime } from "node:os";
import { dirname, join } from "node:path";
import { causeOf, codeOf, UsageError } from "../../errors.js";
import { attempt } from "../../platform/attempt.js";
import { timestamp } from "../../platform/clock/wall.js";
import { partialName, writeAtomically, type FileContent } from "../../platform/files/write.js";
import type { Message } from "../../protocol/ns/message.js";
import type { CaseResult, Report } from "../model/schema.js";
import { CAPTURE_HEADER, capturePackets, type CaptureMetadata } from "./capture.js";
import { FORMATS } from "./formats.js";
import type { WithTrace } from "./spooled-traces.js";

/** Lists what gbspec wrote here, which is all that it will ever delete. */
const MANIFEST = ".gbspec-files";
const LOCK = ".gbspec-lock";
/** Where `--only-failed` reports, inside the folder of the report that it read. */
export const ONLY_FAILED = "only-failed";
/** Where the captures and logs of the cases go. */
export const EVIDENCE = "cases";
const INSIDE = /^\w[\w.-]*(\/\w[\w.-]*)*$/;

function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

/** A folder that is not empty holds something of the user's. */
const removeIfEmpty = (folder: string): void => attempt(() => rmdirSync(folder));

/** The `--out` folder. Opening it removes the files of the run before, so that none of them can look current. */
export class ReportFolder {
  readonly path: string;
  readonly #written = new Set<string>();

  readonly #isDurable: boolean;

  /** With `isDurable`, the manifest is flushed before each file, so that it lists all of them even after a power cut. */
  constructor(path: string, { isDurable = false } = {}) {
    this.path = path;
    this.#isDurable = isDurable;
    this.#withUsageError(() => {
      mkdirSync(path, { recursive: true });
      this.#lock();
    });
    try {
      this.#withUsageError(() => this.#clear());
    } catch (error) {
      this.close();
      throw error;
    }
  }

  write(name: string, data: FileContent): void {
    if (!this.#written.has(name)) {
      this.#refuseIfPresent(name);
      this.#withUsageError(() => appendFileSync(join(this.path, MANIFEST), `${name}\n`, { flush: this.#isDurable }));
      this.#written.add(name);
    }
    writeAtomically(join(this.path, name), data);
  }

  writeEvidence(id: string, messages: readonly Message[], log: string, metadata: CaptureMetadata): CaseResult["evidence"] {
    if (messages.length === 0 && log === "") return undefined;
    const evidence = { capture: `${EVIDENCE}/${id}.pcap`, log: log === "" ? undefined : `${EVIDENCE}/${id}.log` };
    this.write(evidence.capture, Buffer.concat([CAPTURE_HEADER, capturePackets(messages, metadata)]));
    if (evidence.log) this.write(evidence.log, log);
    return evidence;
  }

  writeReports(report: Report, withTrace: WithTrace = (result) => result): void {
    for (const [name, render] of Object.entries(FORMATS)) this.write(name, render(report, withTrace));
  }

  close(): void {
    rmSync(join(this.path, LOCK), { force: true });
  }

  #lock(): void {
    const lock = join(this.path, LOCK);
    try {
      writeFileSync(lock, String(process.pid), { flag: "wx" });
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw error;
      const owner = Number(readFileSync(lock, "utf8"));
      // After a power cut, another process may have that id.
      const isOfThisBoot = statSync(lock).mtimeMs > Date.parse(timestamp()) - 1000 * uptime();
      if (isOfThisBoot && isRunning(owner))
        throw new UsageError(`another gbspec (process ${owner}) is writing to ${this.path}; give each run its own --out`);
      writeFileSync(lock, String(process.pid));
    }
  }

  #clear(): void {
    const manifest = join(this.path, MANIFEST);
    const former = existsSync(manifest)
      ? readFileSync(manifest, "utf8")
          .split("\n")
          .filter((name) => INSIDE.test(name))
      : [];
    for (const name of Object.keys(FORMATS)) if (!former.includes(name)) this.#refuseIfPresent(name);
    this.#clearOnlyFailed();
    for (const name of former) for (const file of [name, partialName(name)]) rmSync(join(this.path, file), { force: true });
    const folders = new Set(former.flatMap((name) => [dirname(name), dirname(dirname(name))]).filter((folder) => folder !== "."));
    for (const folder of [...folders].sort().reverse()) removeIfEmpty(join(this.path, folder));
    writeFileSync(manifest, "");
  }

  #clearOnlyFailed(): void {
    const path = join(this.path, ONLY_FAILED);
    if (!existsSync(join(path, MANIFEST))) return;
    new ReportFolder(path).close();
    rmSync(join(path, MANIFEST));
    removeIfEmpty(path);
  }

  #refuseIfPresent(name: string): void {
    const path = join(this.path, name);
    if (this.#withUsageError(() => lstatSync(path, { throwIfNoEntry: false }))) {
      throw new UsageError(`${path} was not written by gbspec, so it will not be replaced; move it, or choose another --out`);
    }
  }

  #withUsageError<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw error instanceof UsageError ? error : new UsageError(`cannot write to ${this.path}: ${causeOf(error)}`);
    }
  }
}
