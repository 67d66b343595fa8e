import { existsSync, realpathSync } from "node:fs";
import { join, sep } from "node:path";
import { checkCaptures } from "../capture/analyse/check.js";
import { Declaration } from "../capture/analyse/declaration.js";
import { UsageError } from "../errors.js";
import { timestamp } from "../platform/clock/wall.js";
import { removeAtExit } from "../platform/files/leftovers.js";
import { EVIDENCE, ReportFolder } from "../report/formats/folder.js";
import { defaultProductName } from "../report/formats/links.js";
import { ReadingProgress } from "../report/formats/reading-progress.js";
import { renderTerminal } from "../report/formats/terminal.js";
import { withKnownRules } from "../runner/catalogue/requirements.js";
import { assembleReport } from "../runner/schedule/assemble.js";
import "../shipped.js";
import { watchSignals } from "./interrupt.js";
import type { JobFlags } from "./job-flags.js";
import { knownFailuresFrom, recorderFor } from "./known-failures.js";
import { say } from "./output.js";
import { addressFlag, settingsFrom } from "./settings.js";

export interface CheckFlags extends Pick<JobFlags, "config" | "dialect" | "layer" | "knownFailures" | "strict" | "out"> {
  pcuAddress?: string[];
  writeKnownFailures?: string;
}

/** Writing to a folder removes the run that was there, with its captures. */
function refuseEvidenceOf(out: string, paths: readonly string[]): void {
  const realOf = (path: string): string => (existsSync(path) ? realpathSync(path) : path);
  const evidence = realOf(join(out, EVIDENCE)) + sep;
  const atRisk = paths.find((path) => realOf(path).startsWith(evidence));
  if (atRisk)
    throw new UsageError(`${atRisk} belongs to the run in ${out}, which this report would replace; choose another --out`);
}

export async function check(paths: string[], flags: CheckFlags): Promise<number> {
  const startedAt = timestamp();
  refuseEvidenceOf(flags.out, paths);
  const given = withKnownRules(await settingsFrom({ ...flags, isCaptured: true }));
  const pcuAddress = flags.pcuAddress?.map((text) => addressFlag("--pcu-address", text)) ?? given.pcuAddress;
  const declaration = new Declaration({ ...given, pcuAddress }, flags.dialect !== undefined);
  const knownFailures = await knownFailuresFrom(flags.knownFailures);
  const record = await recorderFor(flags.writeKnownFailures);

  const progress = new ReadingProgress(process.stderr);
  const results = await checkCaptures(paths, {
    declaration,
    strict: flags.strict,
    signal: watchSignals().signal,
    onProgress: (...state) => progress.show(...state),
  }).finally(() => progress.clear());

  const { dialect, notes, requirements, capture } = results;
  const product = given.product.name === undefined ? { ...given.product, name: defaultProductName(capture) } : given.product;
  const report = assembleReport(results, {
    knownFailures,
    scope: { partial: true, notSelected: [] },
    ...{ startedAt, requirements, capture, strict: flags.strict },
    target: { name: "capture", clock: "real", notes },
    settings: { ...declaration.settings, dialect, product },
  });
  process.stdout.write(renderTerminal(report));
  // The folder comes last, so that a file which cannot be read leaves the report before untouched.
  const folder = new ReportFolder(flags.out);
  removeAtExit(() => folder.close());
  folder.writeReports(report);
  say(`Report: ${join(folder.path, "report.html")}`);
  record?.({ ...report, cases: report.cases.filter(({ verdict }) => verdict === "fail") });
  return report.exitCode;
}
