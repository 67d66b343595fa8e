import { join } from "node:path";
import { UsageError } from "../errors.js";
import { timestamp } from "../platform/clock/wall.js";
import { removeAtExit } from "../platform/files/leftovers.js";
import { ReportFolder } from "../report/formats/folder.js";
import { SpooledTraces } from "../report/formats/spooled-traces.js";
import { renderTerminal, type TerminalOptions } from "../report/formats/terminal.js";
import type { KnownFailures } from "../report/model/gate.js";
import type { CaseResult, FindingResult, Report, Scope } from "../report/model/schema.js";
import { withKnownRules } from "../runner/catalogue/requirements.js";
import type { ResumeFile } from "../runner/execution/resume-file.js";
import type { DatedOutcome } from "../runner/execution/stored-outcome.js";
import { assembleReport } from "../runner/schedule/assemble.js";
import { leftToDo } from "../runner/schedule/bench.js";
import type { RunOptions, RunResults } from "../runner/schedule/run.js";
import type { Settings } from "../settings/settings.js";
import { commandAsRun } from "../targets/command-as-run.js";
import { createTarget } from "../targets/index.js";
import { captureMetadataOf } from "./capture-metadata.js";
import { watchSignals } from "./interrupt.js";
import type { JobFlags } from "./job-flags.js";
import { knownFailuresFrom } from "./known-failures.js";
import { remark, say } from "./output.js";
import { rerunCommand } from "./rerun.js";

export function checkTarget({ target, command, osmoPcu, restart }: JobFlags): void {
  if (command && (target || osmoPcu))
    throw new UsageError(`a command after -- is the target; leave out ${target ? "--target" : "--osmo-pcu"}`);
  if (osmoPcu && target && target !== "osmo-pcu") throw new UsageError(`--osmo-pcu does not go with --target ${target}`);
  if (restart && target !== "external")
    throw new UsageError("--restart is for --target external; other PCUs start afresh anyway");
}

function hintAtStepping({ target, settings }: RunOptions): string[] {
  const mayStep = target.name === "command" && settings.clock === "auto" && process.platform === "linux";
  return mayStep
    ? ["this runs on the real clock; --clock stepped takes seconds, if the PCU is a dynamically linked program"]
    : [];
}

/** Settings describe a PCU of the user's, so a pass of the built-in one could be mistaken for theirs. */
function remarksOnTarget({ config, target: asked }: JobFlags, { target }: RunOptions): string[] {
  if (config === undefined || asked || target.name !== "builtin") return [];
  return [
    `${config} names no command, so this judges gbspec's built-in PCU, not yours; give the setting command, a command after --, or --target`,
  ];
}

/** What `run` and `explore` share: a target, the known failures, and the folder for evidence and reports. */
export class Job {
  readonly #startedAt = timestamp();
  readonly #flags: JobFlags;
  readonly #stop = watchSignals();
  readonly #traces = new SpooledTraces();
  #writeError?: Error;
  #leftToDo?: string;
  readonly options: RunOptions;
  readonly knownFailures: KnownFailures;
  readonly folder: ReportFolder;

  /** The folder is opened last, so that a mistyped argument leaves the previous report untouched. */
  static async open(flags: JobFlags, given: Settings, resumeFile?: ResumeFile): Promise<Job> {
    const settings = withKnownRules(given);
    checkTarget(flags);
    const target = await createTarget(flags.target, { ...flags, settings });
    return new Job(
      flags,
      { target, settings, jobs: flags.jobs, strict: flags.strict, resumeFile },
      await knownFailuresFrom(flags.knownFailures),
    );
  }

  private constructor(flags: JobFlags, options: RunOptions, knownFailures: KnownFailures) {
    this.#flags = flags;
    this.options = { ...options, signal: this.#stop.signal };
    this.knownFailures = knownFailures;
    this.folder = new ReportFolder(flags.out, { isDurable: options.target.isExternal });
    removeAtExit(() => this.folder.close());
    if (options.resumeFile)
      options.resumeFile.onError = ({ message }) => remark(`${message}; --resume would play the cases from here on again`);
    this.#followBench();
    for (const note of [...options.target.notes, ...remarksOnTarget(flags, options), ...hintAtStepping(options)]) remark(note);
    options.target.onNote = remark;
  }

  /** Prints last what the user must do to restore an external PCU, also after a forced exit. After a kill, the resume file has that. */
  #followBench(): void {
    const { target, settings, resumeFile } = this.options;
    const { bench } = target;
    if (!bench) return;
    bench.owed = resumeFile?.owed ?? [];
    bench.onOwed = (owed) => void resumeFile?.keepOwed(owed);
    removeAtExit(() => {
      const left = this.#leftToDo ?? leftToDo(bench, settings);
      if (left) remark(left);
    });
  }

  /** Writes a case's evidence, and adds to its result where that is. A write that fails ends the run. */
  keep(result: CaseResult, outcome: DatedOutcome, suite: readonly string[] = []): void {
    const commandFor = ({ seenIn, history }: Partial<FindingResult> = {}): string =>
      rerunCommand([result.id, ...(seenIn ? [seenIn] : [])], this.#flags, suite, history);
    result.rerun = commandFor(result.findings[0]);
    for (const finding of result.findings.slice(1)) if (finding.seenIn ?? finding.history) finding.rerun = commandFor(finding);
    try {
      result.evidence = this.folder.writeEvidence(
        result.id,
        outcome.entries.map(({ message }) => message),
        outcome.log.text,
        captureMetadataOf(outcome, this.options, (outcome.endedAt ?? Date.parse(timestamp())) - Math.round(outcome.wallTime)),
      );
    } catch (error) {
      this.#stop.abort((this.#writeError ??= error as Error));
    }
    this.#traces.takeFrom(result);
  }

  /** Prints before it writes, so that a full disk does not lose the results. */
  finish(results: RunResults, scope: Scope, terminal?: TerminalOptions): Report {
    const { resumeFile, settings, target } = this.options;
    this.#leftToDo = results.leftToDo;
    const report = assembleReport(results, {
      ...this.options,
      scope,
      startedAt: resumeFile?.startedAt ?? this.#startedAt,
      command: this.options.settings.command,
      knownFailures: this.knownFailures,
    });

    report.wallMs += Math.round(resumeFile?.earlierWallMs ?? 0);
    report.target.commandAsRun = settings.command && commandAsRun(settings.command, settings);
    report.target.timersSet = target.settableTimers?.length ? [...target.settableTimers] : undefined;
    if (results.leftToDo) report.notes.push(results.leftToDo);
    report.notes.push(...(this.options.settings.source?.remarks ?? []), ...remarksOnTarget(this.#flags, this.options));
    // Every format shows the end of the trace of a case that needs attention.
    const { withTrace } = this.#traces;
    report.cases = report.cases.map((result) => (result.verdict === "pass" && !result.fixed ? result : withTrace(result)));
    process.stdout.write(renderTerminal(report, terminal));
    this.folder.writeReports(report, withTrace);
    if (this.#writeError) throw this.#writeError;
    if (report.complete) resumeFile?.remove();
    else if (resumeFile?.exists) say("To go on with this run, give the same command with --resume.");
    say(`Report: ${join(this.folder.path, "report.html")}`);
    return report;
  }
}
