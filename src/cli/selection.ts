import type { Case } from "../run/cases.js";
import "../run/catalogue.js";
import { selectCases, type Selection } from "../run/select.js";
import type { DialectName } from "../settings/settings.js";

export interface SelectionFlags extends Selection {
  suite?: string[];
}

/** With `--suite` and no selector, only the user's own cases are meant. */
export async function casesFrom(flags: SelectionFlags, dialect: DialectName): Promise<Case[]> {
  const own = flags.suite && (await (await import("../run/load-suites.js")).loadSuites(flags.suite));
  return selectCases(dialect, flags, flags.selectors?.length ? undefined : own);
}
