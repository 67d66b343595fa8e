import { chalk } from "../report/formats/colour.js";
import { counted, plain } from "../report/formats/text.js";
import { ruleLevelAndSource } from "../report/formats/wording.js";
import type { Coverage } from "../report/model/schema.js";
import type { Case } from "../runner/catalogue/cases.js";
import { coverageOf } from "../runner/catalogue/coverage.js";
import { withLayersOf } from "../runner/catalogue/layers.js";
import { isUnder } from "../runner/catalogue/select.js";
import { casesFrom, type SelectionFlags } from "./selection.js";
import { settingsFrom, type SettingsFlags } from "./settings.js";

export interface ListFlags extends SelectionFlags, SettingsFlags {
  coverage?: boolean;
}

function caseLines(cases: readonly Case[]): string[] {
  const width = Math.max(...cases.map(({ id }) => id.length));
  return cases.map(
    ({ id, title, checks }) => `${chalk.bold(id.padEnd(width))}  ${plain(title)} ${chalk.dim(plain(`[${checks.join(", ")}]`))}`,
  );
}

function requirementLines(requirement: Coverage): string[] {
  const { id, text, cases, untested } = requirement;
  const covering = cases.length > 0 ? cases.join(", ") : `no case: ${untested ?? "no reason is given"}`;
  return [
    `${chalk.bold(plain(id).padEnd(10))} ${plain(text)} ${chalk.dim(plain(`(${ruleLevelAndSource(requirement)})`))}`,
    `${" ".repeat(10)} ${chalk.dim(plain(covering))}`,
  ];
}

export async function list(flags: ListFlags): Promise<number> {
  const settings = await settingsFrom(flags);
  const { dialect } = settings;
  const cases = await casesFrom(flags, dialect, settings.layers);
  const isByCase = Boolean(flags.selectors?.length || flags.suite);
  const requirements = coverageOf(dialect, withLayersOf(cases, settings).layers)
    .filter((requirement) => flags.clause?.some((clause) => isUnder(clause, requirement)) ?? true)
    .filter(({ id }) => !isByCase || cases.some(({ checks }) => checks.includes(id)));
  const untested = requirements.filter((requirement) => requirement.cases.length === 0);
  const lines = flags.coverage
    ? requirements.flatMap(requirementLines)
    : [
        ...caseLines(cases),
        ...(untested.length > 0 ? ["", "Requirements without a case:", ...untested.flatMap(requirementLines)] : []),
      ];
  const total = `${counted(cases.length, "case")} in the dialect ${dialect}, for ${requirements.length - untested.length} of ${counted(requirements.length, "requirement")}`;
  process.stdout.write([...lines, "", total, ""].join("\n"));
  return 0;
}
