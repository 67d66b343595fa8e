import type { Coverage } from "../../report/model/schema.js";
import type { DialectName } from "../../settings/settings.js";
import { casesFor } from "./cases.js";
import { requirementsFor } from "./requirements.js";

/** Each requirement of a dialect, with its cases or the reason why it has none. */
export function coverageOf(dialect: DialectName): Coverage[] {
  const available = casesFor(dialect);
  return requirementsFor(dialect).map(({ id, clause, level, source, text, untested, triedBy }) => {
    const cases = available.filter(({ checks }) => checks.includes(id)).map((found) => found.id);
    return { id, clause, level, source, text, cases, untested, triedBy: triedBy && [...triedBy] };
  });
}
