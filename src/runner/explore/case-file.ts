import { inspect } from "node:util";
import { describeStep } from "../../protocol/ns/histories/notation.js";
import type { DialectName } from "../../settings/settings.js";
import { historyCase } from "../histories/watcher-cases.js";
import { findingId } from "./ids.js";
import type { Discovery } from "./search.js";

const literal = (value: unknown): string =>
  inspect(value, { breakLength: Infinity, compact: Infinity })
    .replaceAll("'", '"')
    .replace(/\[ (.*?) \]/g, "[$1]");

/** A finding as a suite of one case, for `gbspec run --suite`. */
export function caseFile({ watcher, history }: Discovery, dialect: DialectName, seed: number): string {
  const { id, title, checks, needs } = historyCase(findingId(watcher), history, dialect, watcher);
  return [
    `// Found by gbspec explore with seed ${seed}. The next exploration replaces this file, so copy it to keep it.`,
    'import { playHistory, test } from "gbspec";',
    "",
    `test("${id}", ${literal({ title, checks, dialects: [dialect], ...(needs.length > 0 && { needs }) })}, (context) =>`,
    "  playHistory(context, [",
    ...history.map((step) => `    ${literal(step)}, // ${describeStep(step)}`),
    `  ], { watcher: "${watcher.name}" }),`,
    ");",
    "",
  ].join("\n");
}
