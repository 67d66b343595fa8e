// The executions that a run has finished, on disk. A resumed run judges them again in place of playing them, and so ends with the same report.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { UsageError } from "../../errors.js";
import { timestamp, wallTime } from "../../platform/clock/wall.js";
import { readRecords, RecordFile } from "../../platform/files/records.js";
import type { OperatorCommand, Settings } from "../../settings/settings.js";
import type { Script } from "../catalogue/cases.js";
import type { Outcome } from "./outcome.js";
import { restoreOutcome, storeOutcome, type StoredOutcome } from "./stored-outcome.js";

/** All that has to be the same when the run goes on, by the name that a message gives it. */
export interface RunIdentity {
  facts: Record<string, string>;
  cases: string[];
}

interface Head extends RunIdentity {
  startedAt: string;
}

type StoredRecord =
  { head: Head } | { owed: readonly OperatorCommand[] } | { key: string; outcome: StoredOutcome; wallMs: number };

export const resumePath = (folder: string): string => join(folder, ".gbspec-resume");

export const digestOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 16);

/** Only cases have one: the preflight, for example, is played in every run. */
function keyOf({ id, history }: Script & { id?: string }): string | undefined {
  return id && history ? `${id} ${digestOf(JSON.stringify(history))}` : id;
}

function differences(then: RunIdentity, now: RunIdentity): string[] {
  const names = [...new Set([then, now].flatMap(({ facts }) => Object.keys(facts)))];
  const changed = names
    .filter((name) => then.facts[name] !== now.facts[name])
    .map((name) => `${name} was ${then.facts[name] ?? "not given"}, and is now ${now.facts[name] ?? "not given"}`);
  const onlyIn = (one: RunIdentity, other: RunIdentity, verb: string): string[] => {
    const [first, ...more] = one.cases.filter((id) => !other.cases.includes(id));
    return first ? [`the selection now ${verb} ${first}${more.length > 0 ? ` and ${more.length} more` : ""}`] : [];
  };
  return [...changed, ...onlyIn(then, now, "lacks"), ...onlyIn(now, then, "also has")];
}

export class ResumeFile {
  readonly startedAt: string;
  /** How long the run had taken before it was resumed. */
  readonly earlierWallMs: number = 0;
  /** The operator commands that the interrupted run still had to give. */
  readonly owed: readonly OperatorCommand[] = [];
  /** Records that were cut off or are damaged. Their cases run again. */
  readonly damaged: number = 0;
  /** Is told of the first write that fails. The run can do without the file. */
  onError?: (error: Error) => void;
  readonly #file: RecordFile;
  readonly #finished = new Map<string | undefined, StoredOutcome[]>();

  /** A new run replaces the file only once it has something to keep. */
  constructor(folder: string, identity: RunIdentity, resumes: boolean) {
    const path = resumePath(folder);
    this.startedAt = timestamp();
    this.#file = new RecordFile(path, resumes ? undefined : { head: { ...identity, startedAt: this.startedAt } });
    if (!resumes) return;

    const read = readRecords<StoredRecord>(path);
    if (!read)
      throw new UsageError(`--resume finds no interrupted run in ${folder}; give the --out of that run, or leave --resume out`);
    const [first] = read.records;
    if (!first || !("head" in first))
      throw new UsageError(
        `cannot resume: the beginning of ${path} is damaged, so it is not known which run it belongs to; leave --resume out to start again`,
      );
    const changed = differences(first.head, identity);
    if (changed.length > 0)
      throw new UsageError([`cannot resume the run in ${folder}, as this one differs from it:`, ...changed].join("\n  "));
    [this.startedAt, this.damaged] = [first.head.startedAt, read.damaged];
    for (const record of read.records) {
      if ("owed" in record) this.owed = record.owed;
      if (!("key" in record)) continue;
      this.#finished.set(record.key, [...(this.#finished.get(record.key) ?? []), record.outcome]);
      this.earlierWallMs = record.wallMs;
    }
  }

  /** Whether `--resume` would find something. */
  get exists(): boolean {
    return this.#file.isBegun;
  }

  has(script: Script): boolean {
    return Boolean(this.#finished.get(keyOf(script))?.length);
  }

  /** The tries of one case come in the order in which they were played. */
  take(script: Script, settings: Settings): Outcome | undefined {
    const stored = this.#finished.get(keyOf(script))?.shift();
    return stored && restoreOutcome(stored, settings);
  }

  /** With `isDurable`, it resolves once a power cut would not lose the outcome. */
  async keep(script: Script, outcome: Outcome, isDurable: boolean): Promise<void> {
    const key = keyOf(script);
    if (key === undefined) return;
    const stored = storeOutcome(outcome);
    await this.#add({ key, outcome: stored, wallMs: this.earlierWallMs + wallTime() }, isDurable);
  }

  keepOwed(owed: readonly OperatorCommand[]): Promise<void> {
    return this.#add({ owed }, true);
  }

  remove(): void {
    this.#file.remove();
  }

  async #add(record: StoredRecord, isDurable: boolean): Promise<void> {
    await this.#file.add(record, isDurable).catch((error: Error) => {
      // On the stepped clock it costs only seconds to play the cases again.
      if (!isDurable) return;
      this.onError?.(error);
      this.onError = undefined;
    });
  }
}
