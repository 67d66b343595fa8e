// How the reports speak of a cause.
import type { CaseResult, Cause, Report } from "../results/schema.js";
import { counted } from "./text.js";
import { noteworthy } from "./wording.js";

const KINDS: Record<Cause["gravity"], string> = {
  crash: "crash",
  "link-down": "link stays down",
  failure: "failure",
  warning: "warning",
};

export function causeKind({ gravity, known, message }: Cause): string {
  // A hang and a flood are as grave as a crash, but are none.
  const kind = gravity === "crash" && !/killed|exited|ended|crash/.test(message) ? "breakdown" : KINDS[gravity];
  return known ? `${kind} (known)` : kind;
}

export function causeStanding({ gravity, known }: Cause): string {
  return gravity === "warning" ? "warn" : known ? "known fail" : "fail";
}

export function causeSize({ cases, blocked }: Cause): string {
  return `${counted(cases.length, "case")}${blocked.length > 0 ? `, ${blocked.length} blocked` : ""}`;
}

export function causeTitle(cause: Cause): string {
  return `${cause.id} ${causeKind(cause)}: ${cause.rule === undefined ? "" : `rule ${cause.rule}, `}${causeSize(cause)}`;
}

/** The example's result, with this cause as its first finding. */
export function exampleOf({ example }: Cause, { cases }: Report): CaseResult | undefined {
  const result = cases.find(({ id }) => id === example.case);
  const finding = result?.findings[example.finding];
  if (!result || !finding) return undefined;
  const findings = [finding, ...result.findings.filter((other) => other !== finding)];
  return { ...result, verdict: finding.verdict, message: finding.message, blockedBy: undefined, findings };
}

/** The cases that call for a look, and that no cause accounts for. */
export function withoutCause(report: Report): CaseResult[] {
  const blocked = new Set(report.causes.flatMap((cause) => cause.blocked));
  return noteworthy(report).filter(({ id, verdict }) => verdict !== "fail" && verdict !== "warn" && !blocked.has(id));
}
