import { inspect } from "node:util";
import type { Case } from "../catalogue/cases.js";
import { locate } from "../catalogue/location.js";
import { messageOf, TargetError } from "../../errors.js";
import { Inconclusive, isAssertion, Skipped, Violation, type Finding } from "../../sgsn/outcomes.js";
import type { CaseResult, FindingResult } from "../../report/model/schema.js";
import { hasHeardPcu, isBreakdown, type Outcome } from "./outcome.js";
import { roundTime, traceLines } from "./trace-lines.js";
import { weighFinding } from "./weigh.js";

const MAX_MESSAGE = 2000;
const MAX_ITEMS = 200;

type Subject = Pick<Case, "id" | "title" | "checks" | "site">;

const clip = (text: string): string => (text.length > MAX_MESSAGE ? `${text.slice(0, MAX_MESSAGE)}...` : text);

/** Why the PCU never got going, if that is what ended the case. */
export function startFailure(outcome: Outcome): string | undefined {
  const { ending } = outcome;
  if (ending?.error instanceof TargetError) return ending.error.message;
  return isBreakdown(ending) && !hasHeardPcu(outcome) ? `${ending.error.message} before it sent anything` : undefined;
}

export function findingsOf(outcome: Outcome): Finding[] {
  const { ending, findings } = outcome;
  if (isBreakdown(ending)) return startFailure(outcome) ? [] : [ending.error.finding];
  if (!isAssertion(ending?.error)) return findings;
  const { message, expected, actual } = ending.error;
  const show = (value: unknown): string | undefined =>
    value === undefined ? undefined : inspect(value, { depth: 0, breakLength: Infinity });
  return [{ message, expected: show(expected), actual: show(actual), site: ending.error }, ...findings];
}

export function weigh(finding: Finding, subject: Subject, outcome: Outcome, isStrict: boolean): FindingResult {
  const { weight, message, expected, actual, settings, site } = finding;
  // A PDU that nothing called for comes from no step, and is not what the case's requirement is about.
  const { verdict, rule } = weighFinding(finding, site || weight === "fatal" ? subject.checks : [], outcome.settings);
  return {
    verdict: isStrict ? "fail" : verdict,
    message: clip(message),
    rule,
    expected: expected && clip(expected),
    actual: actual && clip(actual),
    ...(settings?.length ? { settings: [...settings] } : {}),
    ...(weight === "fatal" ? { fatal: true } : {}),
    location: locate(site, subject.site),
  };
}

function faultOfCase(error: unknown, { site }: Subject): Pick<CaseResult, "verdict" | "message"> {
  const location = locate(error, site);
  return { verdict: "error", message: clip(messageOf(error)) + (location ? ` (${location})` : "") };
}

/** A failure stands even if the case then could not go on; a warning gives way to that. */
function verdictOf(outcome: Outcome, findings: FindingResult[], subject: Subject): Pick<CaseResult, "verdict" | "message"> {
  const { ending } = outcome;
  const error = ending?.error;
  const [gravest] = findings;
  const stop = startFailure(outcome) ?? (error instanceof Inconclusive ? error.message : undefined);
  const isExpected = stop !== undefined || error instanceof Violation || error instanceof Skipped || isAssertion(error);
  if (ending && !isExpected) return faultOfCase(error, subject);
  if (gravest?.verdict === "fail") return gravest;
  if (stop !== undefined) return { verdict: "inconclusive", message: clip(stop) };
  if (gravest) return gravest;
  if (error instanceof Skipped) return { verdict: "skip", message: clip(error.message) };
  return ending ? faultOfCase(error, subject) : { verdict: "pass", message: "" };
}

function judgeFindings(
  subject: Subject,
  outcome: Outcome,
  isStrict: boolean,
): Pick<CaseResult, "verdict" | "message" | "findings"> {
  try {
    const weighed = findingsOf(outcome).map((finding) => weigh(finding, subject, outcome, isStrict));
    const findings = [
      ...weighed.filter(({ verdict }) => verdict === "fail"),
      ...weighed.filter(({ verdict }) => verdict === "warn"),
    ];
    const { verdict, message } = verdictOf(outcome, findings, subject);
    return { verdict, message, findings: verdict === "error" ? [] : findings.slice(0, MAX_ITEMS) };
  } catch (error) {
    // A step named a rule that does not exist.
    return { ...faultOfCase(error, subject), findings: [] };
  }
}

export function judge(subject: Subject, outcome: Outcome, isStrict = false): CaseResult {
  const { id, title, checks } = subject;
  const { verdict, message, findings } = judgeFindings(subject, outcome, isStrict);
  const error = outcome.ending?.error;
  const trace = traceLines(outcome, new Set(findingsOf(outcome).map(({ offending }) => offending)));
  const notes = outcome.notes.slice(0, MAX_ITEMS).map(clip);
  if (outcome.log.isCut) notes.push("the PCU's log was too long, so its middle is left out");
  return {
    ...{ id, verdict, title, checks: [...checks], message, findings, notes },
    ...(verdict === "inconclusive" && error instanceof Inconclusive && error.blockedBy && { blockedBy: error.blockedBy }),
    measurements: outcome.measurements.slice(0, MAX_ITEMS).map(({ label, from, to, target, allowance }) => ({
      label,
      atMs: roundTime(to),
      measuredMs: roundTime(to - from),
      targetMs: target,
      allowanceMs: allowance,
    })),
    logTail: isBreakdown(outcome.ending) || startFailure(outcome) ? outcome.log.lastLines() : undefined,
    protocolMs: roundTime(outcome.protocolTime),
    wallMs: roundTime(outcome.wallTime),
    lagMs: roundTime(outcome.lag),
    trace,
  };
}
