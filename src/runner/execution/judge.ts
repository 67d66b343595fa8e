import { messageOf } from "../../errors.js";
import type { TrialCount } from "../../monitor/trials.js";
import { watcherNamed } from "../../protocol/layers.js";
import type { CaseResult, FindingResult } from "../../report/model/schema.js";
import { Inconclusive, isAssertion, Skipped, Violation, type RunFinding } from "../../sgsn/outcomes.js";
import type { Case } from "../catalogue/cases.js";
import { locate } from "../catalogue/location.js";
import { isFatalEnding, startFailure, type Outcome } from "./outcome.js";
import { roundTime, traceLines } from "./trace-lines.js";
import { trafficOf } from "./traffic.js";
import { clip, resultOfFinding, weighFinding } from "./weigh.js";

const MAX_ITEMS = 200;

type Subject = Pick<Case, "id" | "title" | "checks" | "site" | "judgedBy" | "history"> & Partial<Pick<Case, "needs">>;
type Judgement = Pick<CaseResult, "verdict" | "message" | "skip">;

/** A PDU that nothing called for comes from no step, and is not what the case's requirement is about. */
export function checksFor({ site, watcherChecks }: RunFinding, { checks }: Pick<Case, "checks">): readonly string[] {
  return watcherChecks ?? (site ? checks : []);
}

/** The findings that count against the case, each with its entry in the report. Failures come first. */
export function weighedFindings(subject: Subject, outcome: Outcome, strict = false): [RunFinding, FindingResult][] {
  const weighed = outcome.findings.flatMap((finding): [RunFinding, FindingResult][] => {
    const entry =
      finding.countsAgainstCase && resultOfFinding(finding, checksFor(finding, subject), { ...outcome.settings, strict });
    return entry ? [[finding, { ...entry, location: locate(finding.site, subject.site) }]] : [];
  });
  return weighed
    .sort(([, one], [, other]) => Number(one.verdict === "warn") - Number(other.verdict === "warn"))
    .slice(0, MAX_ITEMS);
}

function faultOfCase(error: unknown, { site }: Subject): Judgement {
  const location = locate(error, site);
  return { verdict: "error", message: clip(messageOf(error)) + (location ? ` (${location})` : "") };
}

/** Above NS, a watcher judges a case only under the rules that the case checks. */
function judgesCase({ watcher: name = "", rule }: TrialCount<unknown>, { judgedBy = [], checks }: Subject): boolean {
  const watcher = watcherNamed(name);
  return judgedBy.includes(name) && (!watcher?.layer || checks.includes(rule ?? watcher.checks[0] ?? ""));
}

/** For a case that ended without a finding that counts. */
function reasonToSkip(subject: Subject, outcome: Outcome): Skipped | undefined {
  const { ending, findings, trials, settings = {} } = outcome;
  if (ending?.error instanceof Skipped) return ending.error;
  const turnedOff = findings.find(({ countsAgainstCase }) => countsAgainstCase);
  if (turnedOff) {
    const { rule } = weighFinding(turnedOff, checksFor(turnedOff, subject), settings);
    return new Skipped(
      `the setting rules turns ${rule} off; else this would be a finding: ${turnedOff.detail}`,
      "rules",
      "turned-off",
    );
  }
  const isUntried = subject.judgedBy && !trials.counts.some((count) => judgesCase(count, subject));
  const occasion = watcherNamed(subject.judgedBy?.[0])?.occasion;
  return isUntried
    ? new Skipped(`the PCU gave its watcher no occasion to judge, which takes ${occasion}`, undefined, "no-trial")
    : undefined;
}

/** If a case could not go on, an earlier failure is still its verdict, but an earlier warning is not. */
function verdictOf(outcome: Outcome, [mostSevere]: FindingResult[], subject: Subject): Judgement {
  const { ending } = outcome;
  const error = ending?.error;
  const stop = startFailure(outcome) ?? (error instanceof Inconclusive ? error.message : undefined);
  const isExpected = stop !== undefined || error instanceof Violation || error instanceof Skipped || isAssertion(error);
  if (ending && !isExpected) return faultOfCase(error, subject);
  if (stop !== undefined && mostSevere?.verdict !== "fail") return { verdict: "inconclusive", message: clip(stop) };
  if (mostSevere) return { verdict: mostSevere.verdict, message: mostSevere.message };
  const skipped = reasonToSkip(subject, outcome);
  if (skipped)
    return { verdict: "skip", message: clip(skipped.message), skip: { reason: skipped.reason, setting: skipped.setting } };
  return ending ? faultOfCase(error, subject) : { verdict: "pass", message: "" };
}

function judgeFindings(subject: Subject, outcome: Outcome, isStrict: boolean): Judgement & Pick<CaseResult, "findings"> {
  try {
    const findings = weighedFindings(subject, outcome, isStrict).map(([, entry]) => entry);
    const judgement = verdictOf(outcome, findings, subject);
    return { ...judgement, findings: judgement.verdict === "error" ? [] : findings };
  } catch (error) {
    // A step named a rule that does not exist.
    return { ...faultOfCase(error, subject), findings: [] };
  }
}

/** A history has no result of its own, but a watcher's result shows it. */
function isAboutUplink({ needs = [], history }: Subject, { findings }: Outcome): boolean {
  const ofWatchers = findings.flatMap(
    ({ countsAgainstCase, watcher }) => (countsAgainstCase && watcherNamed(watcher)?.provokedWith) || [],
  );
  return !history && [...needs, ...ofWatchers].some((need) => need === "uplink" || need === "operator.uplink");
}

export function judge(subject: Subject, outcome: Outcome, isStrict = false): CaseResult {
  const { id, title, checks } = subject;
  const { verdict, ...judgement } = judgeFindings(subject, outcome, isStrict);
  const error = outcome.ending?.error;
  const offenders = outcome.findings.filter(({ countsAgainstCase }) => countsAgainstCase).map(({ offending }) => offending);
  const notes = outcome.notes.slice(0, MAX_ITEMS).map(clip);
  if (outcome.log.isCut) notes.push("the PCU's log was too long, so its middle is left out");
  return {
    ...{ id, verdict, title, checks: [...checks], ...judgement, notes },
    ...(verdict === "inconclusive" && error instanceof Inconclusive && error.blockedBy && { blockedBy: error.blockedBy }),
    measurements: outcome.measurements.slice(0, MAX_ITEMS).map(({ label, from, to, target, allowance }) => ({
      label,
      atMs: roundTime(to),
      measuredMs: roundTime(to - from),
      targetMs: target,
      allowanceMs: allowance,
    })),
    traffic: isAboutUplink(subject, outcome) ? trafficOf(outcome) : undefined,
    logTail: isFatalEnding(outcome.ending) || startFailure(outcome) ? outcome.log.lastLines() : undefined,
    protocolMs: roundTime(outcome.protocolTime),
    wallMs: roundTime(outcome.wallTime),
    lagMs: roundTime(outcome.lag),
    // A history has no result of its own, so no report would show its trace.
    trace: subject.history ? [] : traceLines(outcome, new Set(offenders)),
  };
}
