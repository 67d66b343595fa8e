import { inspect } from "node:util";
import type { DialectName } from "../settings/settings.js";
import { caseOf, type Discovery } from "./search.js";
import { describeStep } from "./steps.js";

const literal = (value: unknown): string =>
  inspect(value, { breakLength: Infinity })
    .replaceAll("'", '"')
    .replace(/\[ (.*?) \]/g, "[$1]");

/** A finding as a suite of one case, for `gbspec run --suite`. */
export function caseFile({ symptom, history }: Discovery, dialect: DialectName, seed: number): string {
  const { id, title, checks } = caseOf(history, dialect, symptom);
  return [
    `// Found by gbspec explore with seed ${seed}. The next exploration replaces this file, so copy it to keep it.`,
    'import { playHistory, test } from "gbspec";',
    "",
    `test("${id}", ${literal({ title, checks, dialects: [dialect] })}, (context) =>`,
    "  playHistory(context, [",
    ...history.map((step) => `    ${literal(step)}, // ${describeStep(step)}`),
    "  ]),",
    ");",
    "",
  ].join("\n");
}
