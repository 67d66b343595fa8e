// The texts that describe a cause: one bug with all its findings. Reports for people call it a finding.
import { groupBy } from "../../lists.js";
import type { CaseResult, Cause, Report } from "../model/schema.js";
import { counted } from "./text.js";
import { casesNeedingAttention, outcomeText, resultLabel } from "./wording.js";

const KINDS: Record<Cause["gravity"], string> = {
  crash: "crash",
  "link-down": "link stays down",
  failure: "failure",
  warning: "warning",
};

/** A hang and a flood have the gravity "crash", but are shown under their own names. */
function kindOf({ gravity, kind = "crash" }: Cause): string {
  return gravity === "crash" ? kind : KINDS[gravity];
}

export function causeKind(cause: Cause): string {
  return cause.known ? `${kindOf(cause)} (known)` : kindOf(cause);
}

const COUNTED_KINDS: Record<string, [one: string, many?: string]> = {
  crash: ["crash", "crashes"],
  [KINDS["link-down"]]: ["leaves the link down", "leave the link down"],
};

export function causeTally({ causes }: Report): string {
  const kinds = groupBy(causes, kindOf).map(([kind, group], index) => {
    const isAfterWorseFailures = kind === KINDS.failure && index > 0;
    const [singular, plural] = COUNTED_KINDS[kind] ?? [isAfterWorseFailures ? "other failure" : kind];
    return counted(group.length, singular, plural);
  });
  return causes.length === 0 ? "No findings" : `${counted(causes.length, "finding")}: ${kinds.join(", ")}`;
}

export function causeVerdict({ gravity, known }: Cause): string {
  if (gravity === "warning") return "warn";
  return known ? "known fail" : "fail";
}

export function caseCountText({ cases, blocked }: Cause): string {
  return `${counted(cases.length, "case")}${blocked.length > 0 ? `, ${blocked.length} prevented` : ""}`;
}

export function causeTitle(cause: Cause): string {
  return `${cause.id} ${causeKind(cause)}: ${cause.rule === undefined ? "" : `rule ${cause.rule}, `}${caseCountText(cause)}`;
}

/** The example's result, with this cause as its only finding. */
export function exampleOf({ example }: Cause, { cases }: Report): CaseResult | undefined {
  const result = cases.find(({ id }) => id === example.case);
  const finding = result?.findings[example.finding];
  if (!result || !finding) return undefined;

  return {
    ...result,
    verdict: finding.verdict,
    message: finding.message,
    blockedBy: undefined,
    findings: [finding],
    trace: finding.trace ?? result.trace,
    rerun: finding.rerun ?? result.rerun,
  };
}

/** The consequences of a cause, one line for each rule and kind of finding. */
export function consequencesOf({ consequences = [] }: Cause, { cases }: Report): string[] {
  const lines = consequences.flatMap(({ case: id, finding: index }) => {
    const finding = cases.find((result) => result.id === id)?.findings[index];
    return finding
      ? [{ key: `${finding.rule} ${finding.kind}`, text: `${finding.detail} (${[finding.rule, id].filter(Boolean).join(", ")})` }]
      : [];
  });
  return groupBy(lines, ({ key }) => key).flatMap(([, [first]]) => first?.text ?? []);
}

/** The cases that need attention and that no cause explains. Inconclusive cases with the same reason are grouped. */
export function withoutCause(report: Report): { first: CaseResult; alike: CaseResult[] }[] {
  const blocked = new Set(report.causes.flatMap((cause) => cause.blocked));
  const results = casesNeedingAttention(report).filter(
    ({ id, verdict }) => verdict !== "fail" && verdict !== "warn" && !blocked.has(id),
  );
  const keyOf = (result: CaseResult): string =>
    result.verdict === "inconclusive" ? `${resultLabel(result)} ${outcomeText(result)}` : result.id;
  return groupBy(results, keyOf).flatMap(([, [first, ...alike]]) => (first ? { first, alike } : []));
}
