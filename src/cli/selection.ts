import type { Case } from "../catalogue/cases.js";
import { selectCases, type Selection } from "../catalogue/select.js";
import type { DialectName } from "../settings/settings.js";
import "../shipped.js";

export interface SelectionFlags extends Selection {
  suite?: string[];
}

/** With `--suite` and no selector, only the user's own cases are meant. */
export async function casesFrom(flags: SelectionFlags, dialect: DialectName): Promise<Case[]> {
  const own =
    flags.suite && (await (await import("../catalogue/load-suites.js")).loadSuites(flags.suite, await import("../index.js")));
  return selectCases(dialect, flags, flags.selectors?.length ? undefined : own);
}
