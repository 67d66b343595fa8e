import { distinct } from "../../lists.js";
import type { Verdict } from "../model/schema.js";
import type { StoredCase, StoredReport } from "../model/stored.js";
import { chalk, inColourOf } from "./colour.js";
import { counted, plain } from "./text.js";

const KINDS = {
  regression: "Regressions",
  unjudged: "No longer judged",
  reason: "Changed reasons",
  fix: "Fixes",
  other: "Other changes",
  uncompared: "Failures that the older run did not select",
  added: "New cases",
  removed: "Removed cases",
};

export interface Change {
  kind: keyof typeof KINDS;
  id: string;
  from?: Verdict;
  to?: Verdict;
  message?: string;
  /** The reason in the older run, if that is what changed. */
  former?: string;
}

const GRAVITY: Partial<Record<Verdict, number>> = { pass: 0, warn: 1, fail: 2 };

function kindOf(from: Verdict, to: Verdict): Change["kind"] {
  const [before, after] = [GRAVITY[from], GRAVITY[to]];
  if (after === undefined) return before === undefined ? "other" : "unjudged";
  if (before === undefined) return to === "fail" ? "regression" : "other";
  return after > before ? "regression" : "fix";
}

/** The cases that exist, but were not run. A report of 0.1.0 lists them only through its requirements. */
function notSelectedIn({ scope, requirements = [], cases }: StoredReport): Set<string> {
  const run = new Set(cases.map(({ id }) => id));
  return new Set((scope?.notSelected ?? requirements.flatMap((requirement) => requirement.cases)).filter((id) => !run.has(id)));
}

/** Times, counts, addresses and octets differ from run to run. */
function withoutNumbers(text: string): string {
  return text
    .replace(/ on (NS-VC|endpoint) \d+/g, "")
    .replace(/\b(pdu|sdu|ip4|ip6|address)=\S+( octets\))?/g, "$1=#")
    .replace(/(?<!\w|code )(0x[\da-f]+|\d+(\.\d+)*)( (ms|s|min)\b)?/gi, "#");
}

/** The messages of a case, keyed by their text without numbers. Reports of older releases have only one message for a case. */
function reasonsOf({ message = "", findings = [] }: StoredCase, bothHaveFindings: boolean): Map<string, string> {
  if (!bothHaveFindings) return new Map([[withoutNumbers(findings[0]?.detail ?? message), message]]);
  return new Map(findings.map((found) => [withoutNumbers(`${found.detail ?? found.message} ${found.actual}`), found.message]));
}

function changeOfReason(older: StoredCase, newer: StoredCase): Change[] {
  const { id, verdict } = newer;
  if (verdict !== "fail" && verdict !== "warn") return [];
  const bothHaveFindings = Boolean(older.findings?.length && newer.findings?.length);
  const [before, after] = [reasonsOf(older, bothHaveFindings), reasonsOf(newer, bothHaveFindings)];
  const onlyIn = (some: Map<string, string>, others: Map<string, string>): string =>
    distinct([...some].flatMap(([key, text]) => (others.has(key) ? [] : text))).join("; ");
  const [removed, added] = [onlyIn(before, after), onlyIn(after, before)];
  if (!removed && !added) return [];
  return [{ kind: "reason", id, to: verdict, message: added || newer.message, former: removed || older.message }];
}

export function compare(older: StoredReport, newer: StoredReport): Change[] {
  const before = new Map(older.cases.map((result) => [result.id, result]));
  const kept = new Set([...newer.cases.map(({ id }) => id), ...notSelectedIn(newer)]);
  const leftOut = notSelectedIn(older);
  return [
    ...newer.cases.flatMap((result): Change[] => {
      const { id, verdict: to, message } = result;
      const former = before.get(id);
      if (!former && leftOut.has(id)) return to === "fail" ? [{ kind: "uncompared", id, to, message }] : [];
      if (former?.verdict === to) return changeOfReason(former, result);
      return [{ kind: former ? kindOf(former.verdict, to) : "added", id, from: former?.verdict, to, message }];
    }),
    ...older.cases.filter(({ id }) => !kept.has(id)).map(({ id, verdict }): Change => ({ kind: "removed", id, from: verdict })),
  ];
}

function notCompared(older: StoredReport, newer: StoredReport): string[] {
  const count = (one: StoredReport, other: StoredReport): number => {
    const leftOut = notSelectedIn(other);
    return one.cases.filter(({ id }) => leftOut.has(id)).length;
  };
  return Object.entries({ newer: count(older, newer), older: count(newer, older) }).flatMap(([which, cases]) =>
    cases > 0 ? ["", `Not compared: ${counted(cases, "case")} that the ${which} run did not select`] : [],
  );
}

/** As for a run: 1 for a regression, and 3 if the newer run could not judge what the older did. */
export function exitCodeOfDiff(changes: readonly Change[], newer: StoredReport): number {
  if (changes.some(({ kind }) => kind === "regression")) return 1;
  return newer.complete === false || changes.some(({ kind }) => kind === "unjudged") ? 3 : 0;
}

function labelOf(report: StoredReport): string {
  const { product, target, dialect, complete } = report;
  const { name = "a run", version } = product ?? target ?? {};
  const remarks = [dialect, notSelectedIn(report).size > 0 && "partial", complete === false && "incomplete"];
  return plain([name, version, ...remarks.map((remark) => remark && `(${remark})`)].filter(Boolean).join(" "));
}

export function renderDiff(older: StoredReport, newer: StoredReport, changes: readonly Change[]): string {
  const line = ({ id, from, to, message, former }: Change): string => {
    const verdicts = [from, to].flatMap((verdict) => (verdict ? inColourOf(verdict, verdict) : []));
    const reason = message ? chalk.dim(`  ${plain(message)}`) : "";
    const formerReason = former ? chalk.dim(`\n    before: ${plain(former)}`) : "";
    return `  ${plain(id)}: ${verdicts.join(" -> ")}${reason}${formerReason}`;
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
    ...(ofKind("reason").length > 0 ? [counted(ofKind("reason").length, "changed reason")] : []),
  ];
  return [
    `From ${labelOf(older)} to ${labelOf(newer)}`,
    ...sections,
    ...notCompared(older, newer),
    "",
    totals.join(", "),
    "",
  ].join("\n");
}
