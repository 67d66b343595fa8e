import { readHistory } from "../protocol/ns/histories/notation.js";
import { Progress } from "../report/formats/progress.js";
import { withKnownFailures } from "../report/model/gate.js";
import { WATCH_TOPIC } from "../report/model/terms.js";
import { runCases } from "../runner/schedule/run.js";
import type { JobFlags } from "./job-flags.js";
import { Job } from "./job.js";
import { recorderFor } from "./known-failures.js";
import { onlyFailed } from "./only-failed.js";
import { casesFrom, scopeOf, selectionText, type SelectionFlags } from "./selection.js";
import { settingsFrom } from "./settings.js";

export interface RunFlags extends JobFlags, SelectionFlags {
  writeKnownFailures?: string;
  onlyFailed?: boolean;
  history?: string;
}

export async function run(flags: RunFlags): Promise<number> {
  const settings = await settingsFrom(flags);
  const history = flags.history === undefined ? undefined : readHistory(flags.history, settings.dialect);
  const selectors = history && !flags.selectors?.length ? [WATCH_TOPIC] : flags.selectors;
  const selected = await casesFrom({ ...flags, selectors }, settings.dialect);
  const { cases, out } = flags.onlyFailed ? onlyFailed(selected, flags, settings) : { cases: selected, out: flags.out };
  const selection = `${selectionText(flags)}${flags.onlyFailed ? " --only-failed" : ""}`.trim();
  const record = await recorderFor(flags.writeKnownFailures);
  const job = await Job.open({ ...flags, out }, settings);
  const progress = new Progress(process.stdout, cases.length);
  const results = await runCases(cases, {
    ...job.options,
    history,
    onResult: (result, outcome) => {
      job.keep(result, outcome, flags.suite);
      progress.add(withKnownFailures(result, job.knownFailures));
    },
  });
  progress.clear();
  const report = job.finish(results, scopeOf(cases, settings.dialect, selection));
  record?.(report);
  return report.exitCode;
}
