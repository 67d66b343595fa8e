import { existsSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../errors.js";
import { ONLY_FAILED } from "../report/formats/folder.js";
import { counted } from "../report/formats/text.js";
import { readReport, type StoredReport } from "../report/model/stored.js";
import { allCases, casesFor, type Case } from "../runner/catalogue/cases.js";
import { LAYER_NAMES, type Settings } from "../settings/settings.js";
import type { JobFlags } from "./job-flags.js";
import { remark } from "./output.js";

/** With a flag forgotten, another PCU would be judged, and its passes would look like fixes. */
function checkSameSubject(path: string, { dialect, target }: StoredReport, flags: JobFlags, settings: Settings): void {
  if (dialect !== undefined && dialect !== settings.dialect)
    throw new UsageError(`${path} is about the dialect ${dialect}; give --only-failed the --dialect or --config of that run`);
  const isBuiltinByDefault = !(flags.target ?? flags.osmoPcu ?? settings.command);
  if (isBuiltinByDefault && target && target.name !== "builtin") {
    throw new UsageError(
      `${path} is about the target ${target.name}, but this would judge the built-in PCU; give --only-failed the --target, --config or command of that run`,
    );
  }
}

/** The selected cases that neither passed nor were skipped in the report in `--out`, and an output folder that leaves that report intact. */
export function onlyFailed(selected: readonly Case[], flags: JobFlags, settings: Settings): { cases: Case[]; out: string } {
  const path = join(flags.out, "report.json");
  if (!existsSync(path)) throw new UsageError(`--only-failed reads ${path}, which does not exist; run once without it`);
  const report = readReport(path);
  checkSameSubject(path, report, flags, settings);
  const wanted = new Set(
    report.cases
      .filter(({ verdict }) => verdict !== "pass" && verdict !== "skip")
      // What a watcher saw in a script shows only with that script.
      .flatMap(({ id, findings = [] }) => [id, ...findings.flatMap(({ seenIn }) => seenIn ?? [])]),
  );
  const declared = new Set(casesFor(settings.dialect, allCases(), LAYER_NAMES).map(({ id }) => id));
  const unknown = [...wanted].filter((id) => !declared.has(id));
  if (unknown.length > 0)
    remark(`${counted(unknown.length, "case")} of ${path} cannot be run again, such as ${unknown[0]}; is a --suite missing?`);
  const [leftOut] = allCases().filter(({ id, layer }) => layer && wanted.has(id) && !selected.some((one) => one.layer === layer));
  if (leftOut)
    remark(`${path} has failures in the layer ${leftOut.layer}, which are left out; add --layer ${leftOut.layer} to run them`);
  // A watcher that was judged on an external PCU had been named.
  const cases = selected.filter(({ id }) => wanted.has(id)).map((found) => ({ ...found, isNamed: true }));
  if (cases.length > 0) return { cases, out: join(flags.out, ONLY_FAILED) };
  const why = report.cases.length === 0 ? "no case was run" : `${wanted.size > 0 ? "no selected" : "no"} case failed`;
  throw new UsageError(`--only-failed has nothing to run, as ${why} in ${path}; leave it out`);
}
