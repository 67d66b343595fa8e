import { UsageError } from "../errors.js";
import { readHistory } from "../protocol/ns/histories/notation.js";
import { Progress } from "../report/formats/progress.js";
import { withKnownFailures } from "../report/model/gate.js";
import { WATCH_TOPIC } from "../report/model/terms.js";
import { quickCases } from "../runner/schedule/quick.js";
import { runCases } from "../runner/schedule/run.js";
import { Job } from "./job.js";
import { recorderFor } from "./known-failures.js";
import { onlyFailed } from "./only-failed.js";
import { remark } from "./output.js";
import { openResumeFile, type ResumeFlags } from "./resume.js";
import { casesFrom, scopeOf, selectionText, type SelectionFlags } from "./selection.js";
import { settingsFrom } from "./settings.js";
import { startWorkers, type WorkerFlags } from "./workers.js";

export interface RunFlags extends ResumeFlags, SelectionFlags, WorkerFlags {
  writeKnownFailures?: string;
  onlyFailed?: boolean;
  verbose?: boolean;
}

export async function run(flags: RunFlags): Promise<number> {
  const settings = await settingsFrom(flags);
  if (flags.preset && flags.history !== undefined)
    throw new UsageError("--preset quick plays no histories, so it does not go with --history");
  const history = flags.history === undefined ? undefined : readHistory(flags.history, settings.dialect);
  const selectors = history && !flags.selectors?.length ? [WATCH_TOPIC] : flags.selectors;
  const selected = await casesFrom({ ...flags, selectors }, settings.dialect, settings.layers);
  const { cases: asked, out } = flags.onlyFailed ? onlyFailed(selected, flags, settings) : { cases: selected, out: flags.out };
  const selection =
    `${selectionText(flags)}${flags.onlyFailed ? " --only-failed" : ""}${flags.preset ? ` --preset ${flags.preset}` : ""}`.trim();
  const record = await recorderFor(flags.writeKnownFailures);
  const resumeFile = openResumeFile(asked, { ...flags, out }, settings);
  const job = await Job.open({ ...flags, out }, settings, resumeFile);
  const cases = flags.preset ? await quickCases(asked, job.options.target, settings) : asked;
  if (flags.preset) remark(`--preset quick is a partial run: ${cases.length} of ${asked.length} cases, and no histories`);
  const progress = new Progress(process.stdout, { cases: cases.length, verbose: flags.verbose });
  progress.keepShowing();
  const workers = startWorkers(cases, flags, job.options);
  const results = await runCases(cases, {
    ...job.options,
    workers,
    history,
    skipsHistories: flags.preset !== undefined,
    onEstimate: (timeLeft) => progress.expect(timeLeft),
    onHistories: (played, planned) => progress.countHistories(played, planned),
    onNotice: (text) => {
      progress.clear();
      remark(text);
    },
    onResult: (result, outcome) => {
      job.keep(result, outcome, flags.suite);
      progress.add(withKnownFailures(result, job.knownFailures));
    },
  });
  progress.stop();
  const workersEnded = workers?.close();
  const scope = scopeOf(cases, settings.dialect, selection, settings.layers);
  const report = job.finish(results, { ...scope, partial: scope.partial || flags.preset !== undefined });
  record?.(report);
  await workersEnded;
  return report.exitCode;
}
