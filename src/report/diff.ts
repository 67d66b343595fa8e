import { z } from "zod";
import { messageOf, UsageError } from "../errors.js";
import { MIB, readText } from "../files/read-text.js";
import { VERDICTS, type Verdict } from "../results/schema.js";
import { chalk, inColourOf } from "./colour.js";
import { counted, plain } from "./text.js";

const MAX_SIZE = 64 * MIB;

/** Only what a comparison needs, so that the report of any release will do. */
const storedReport = z.object({
  formatVersion: z.literal(1, "must be 1; a later gbspec may have written it"),
  target: z.object({ name: z.string(), version: z.string().optional() }).optional(),
  dialect: z.string().optional(),
  complete: z.boolean().optional(),
  cases: z.array(z.object({ id: z.string(), verdict: z.enum(VERDICTS), message: z.string().optional() })),
});

export type StoredReport = z.infer<typeof storedReport>;

export function readReport(path: string): StoredReport {
  const text = readText(path, "report", MAX_SIZE);
  try {
    return storedReport.parse(JSON.parse(text));
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    throw new UsageError(
      `${path} is no report.json of gbspec: ${issue ? `${issue.path.join(".")}: ${issue.message}` : messageOf(error)}`,
    );
  }
}

const KINDS = {
  regression: "Regressions",
  unjudged: "No longer judged",
  fix: "Fixes",
  other: "Other changes",
  added: "New cases",
  removed: "Removed cases",
};

export interface Change {
  kind: keyof typeof KINDS;
  id: string;
  from?: Verdict;
  to?: Verdict;
  message?: string;
}

const GRAVITY: Partial<Record<Verdict, number>> = { pass: 0, warn: 1, fail: 2 };

function kindOf(from: Verdict, to: Verdict): Change["kind"] {
  const [before, after] = [GRAVITY[from], GRAVITY[to]];
  if (to === "error" || to === "inconclusive") return before === undefined ? "other" : "unjudged";
  if (before === undefined || after === undefined) return to === "fail" ? "regression" : "other";
  return after > before ? "regression" : "fix";
}

export function compare(older: StoredReport, newer: StoredReport): Change[] {
  const before = new Map(older.cases.map(({ id, verdict }) => [id, verdict]));
  const kept = new Set(newer.cases.map(({ id }) => id));
  return [
    ...newer.cases.flatMap(({ id, verdict: to, message }): Change[] => {
      const from = before.get(id);
      return from === to ? [] : [{ kind: from ? kindOf(from, to) : "added", id, from, to, message }];
    }),
    ...older.cases.filter(({ id }) => !kept.has(id)).map(({ id, verdict }): Change => ({ kind: "removed", id, from: verdict })),
  ];
}

/** As for a run: 1 for a regression, and 3 if the newer run could not judge what the older did. */
export function exitCodeOfDiff(changes: readonly Change[], newer: StoredReport): number {
  if (changes.some(({ kind }) => kind === "regression")) return 1;
  return newer.complete === false || changes.some(({ kind }) => kind === "unjudged") ? 3 : 0;
}

function labelOf({ target, dialect, complete }: StoredReport): string {
  return plain(
    [target?.name ?? "a run", target?.version, dialect && `(${dialect})`, complete === false && "(incomplete)"]
      .filter(Boolean)
      .join(" "),
  );
}

export function renderDiff(older: StoredReport, newer: StoredReport, changes: readonly Change[]): string {
  const line = ({ id, from, to, message }: Change): string => {
    const verdicts = [from, to].flatMap((verdict) => (verdict ? inColourOf(verdict, verdict) : []));
    return `  ${plain(id)}: ${verdicts.join(" -> ")}${message ? chalk.dim(`  ${plain(message)}`) : ""}`;
  };
  const ofKind = (wanted: string): Change[] => changes.filter(({ kind }) => kind === wanted);
  const sections = Object.entries(KINDS).flatMap(([kind, title]) =>
    ofKind(kind).length > 0 ? ["", chalk.bold(title), ...ofKind(kind).map(line)] : [],
  );
  const totals = [
    counted(ofKind("regression").length, "regression"),
    counted(ofKind("fix").length, "fix", "fixes"),
    `${ofKind("added").length} new`,
    `${ofKind("removed").length} removed`,
  ];
  return [`From ${labelOf(older)} to ${labelOf(newer)}`, ...sections, "", totals.join(", "), ""].join("\n");
}
