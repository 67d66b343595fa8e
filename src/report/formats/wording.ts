// The phrases that several reports share. They are not yet escaped.
import { groupBy } from "../../lists.js";
import { formatDuration } from "../../platform/clock/clock.js";
import { changedTimers } from "../model/changed-timers.js";
import { layerHeadingOf } from "../model/clauses.js";
import { countExcused } from "../model/gate.js";
import {
  VERDICTS,
  type CaseResult,
  type Coverage,
  type MeasurementResult,
  type Report,
  type TraceLine,
  type Verdict,
} from "../model/schema.js";
import { sourceText, topicOf } from "../model/terms.js";
import { counted } from "./text.js";

export function targetLabel({ target }: Pick<Report, "target">): string {
  return (target.commandAsRun ?? target.command)?.join(" ") ?? [target.name, target.version].filter(Boolean).join(" ");
}

/** Lists the timers that differ from the defaults, because a verdict with short timers may not hold for the product's own. */
export function timersText({ settings, target, capture }: Report): string | undefined {
  const changed = changedTimers({ settings });
  if (capture || changed.length === 0) return undefined;
  const list = changed.map(({ name, time, usual }) => `${name} ${formatDuration(time)} (default ${formatDuration(usual)})`);
  const how = changed.every(({ time, usual }) => time < usual) ? "shortened" : "changed";
  const origin = changed.some(({ name }) => target.timersSet?.includes(name))
    ? "gbspec set these for the run, so they are not the product's own"
    : "as the settings declare them; the product may run with others";
  return `${how}: ${list.join(", ")}; ${origin}`;
}

export function conditions(report: Report): string {
  const parts = [
    `dialect ${report.dialect}`,
    report.capture ? "from a capture" : `${report.clock} clock`,
    report.settings.profile === "3gpp" && "profile 3gpp",
    report.strict && "strict",
    `gbspec ${report.gbspecVersion}`,
  ];
  return parts.filter(Boolean).join(", ");
}

export function headline(report: Report): string {
  if (report.capture) return report.complete ? `${exitCodeText(report)} (in what the capture shows)` : exitCodeText(report);
  return report.scope.partial ? `${exitCodeText(report)} (partial run)` : exitCodeText(report);
}

function exitCodeText({ summary, complete, exitCode, cases, causes, capture }: Report): string {
  const { fail, known, fixed, inconclusive, error } = summary;
  const excused = countExcused(cases);
  const unjudged = inconclusive + error - excused;
  const incompleteness = complete ? "" : ", and the run is incomplete";
  const newCauses = causes.filter((cause) => cause.gravity !== "warning" && !cause.known).length;
  const origin = newCauses > 0 && newCauses < fail - known ? `, from ${counted(newCauses, "finding")}` : "";
  if (fail > known) return `Failed: ${counted(fail - known, known > 0 ? "new failure" : "failure")}${origin}${incompleteness}`;
  if (fixed > 0) return `Failed: ${counted(fixed, "known failure")} now ${fixed === 1 ? "passes" : "pass"}${incompleteness}`;
  const links = capture?.pcus.flatMap((pcu) => pcu.links) ?? [];
  const isBroken = links.some(({ inServiceMs, diagnosisKind: kind }) => kind === "shared-nsei" || (kind && inServiceMs === 0));
  if (!complete && isBroken) return "Incomplete: a link did not work";
  if (!complete)
    return capture ? "Incomplete: the capture could not be judged" : "Incomplete: the run could not judge everything";
  if (exitCode !== 0)
    return unjudged > 0 ? `Not judged: ${counted(unjudged, "case")} without a verdict` : "Not judged: every case was skipped";
  const excuses = [known > 0 && counted(known, "known failure"), excused > 0 && `${counted(excused, "case")} prevented`].filter(
    Boolean,
  );
  return excuses.length > 0 ? `No new failure; ${excuses.join(", ")}` : "Passed";
}

/** The verdict whose colour the whole run gets. Known failures and a partial run can exit with 0, but are not shown in green. */
export function overallTone({ exitCode, summary, cases, scope }: Report): Verdict {
  if (exitCode !== 0) return exitCode === 1 ? "fail" : "error";
  if (summary.known + countExcused(cases) > 0) return "warn";
  return scope.partial ? "skip" : "pass";
}

export function tally({ summary, cases }: Report): string {
  const parts = VERDICTS.filter((verdict) => summary[verdict] > 0).map(
    (verdict) => `${summary[verdict]} ${verdict}${verdict === "fail" && summary.known > 0 ? ` (${summary.known} known)` : ""}`,
  );
  return [counted(cases.length, "case"), parts.join(", ")].filter(Boolean).join(": ");
}

export function timeTaken({ cases, wallMs, capture }: Report): string {
  if (capture) return `read in ${(wallMs / 1000).toFixed(1)} s`;
  const seconds = cases.reduce((sum, { protocolMs }) => sum + protocolMs, 0) / 1000;
  const protocolTime = seconds < 120 ? `${seconds.toFixed(0)} s` : `${(seconds / 60).toFixed(0)} min`;
  return `${(wallMs / 1000).toFixed(1)} s for ${protocolTime} of protocol time`;
}

/** The label that reports show for a case: its verdict, or "fixed", "prevented" or "known fail" if the known failures apply. */
export function resultLabel({ verdict, known, fixed }: CaseResult): string {
  if (fixed) return "fixed";
  if (verdict === "inconclusive" && known !== undefined) return "prevented";
  return verdict === "fail" && known !== undefined ? "known fail" : verdict;
}

const BY_URGENCY = ["fail", "fixed", "error", "inconclusive", "known fail", "prevented", "warn"];

/** The cases that need attention, the most urgent first. */
export function casesNeedingAttention({ cases }: Report): CaseResult[] {
  return BY_URGENCY.flatMap((wanted) => cases.filter((result) => resultLabel(result) === wanted));
}

export function outcomeText(result: CaseResult): string {
  if (result.fixed) return "it passes now: take it out of the known failures";
  return result.blockedBy ? `${result.message}; prevented by ${result.blockedBy}` : result.message;
}

export function ruleOf(report: Report, id: string | undefined): Coverage | undefined {
  return report.requirements.find((requirement) => requirement.id === id);
}

export const LEVEL_TEXTS = { shall: "mandatory", should: "recommended", may: "optional" };

export function ruleLevelAndSource({ level, source }: Coverage): string {
  return `${LEVEL_TEXTS[level]}; ${sourceText(source)}`;
}

export function ruleOrigin({ id, layer, clause, level, source }: Coverage): string {
  return `${id}, ${layer ? `${layerHeadingOf(layer).specification} ` : ""}clause ${clause}, "${level}", ${sourceText(source)}`;
}

export function byTopic(cases: readonly CaseResult[]): [topic: string, cases: CaseResult[]][] {
  return groupBy(cases, ({ id }) => topicOf(id));
}

export interface Timing {
  label: string;
  targetMs: number;
  allowanceMs: number;
  measured: number[];
}

export function timingsOf(measurements: readonly MeasurementResult[]): Timing[] {
  return groupBy(measurements, ({ label, targetMs }) => `${label} ${targetMs}`).flatMap(([, group]) =>
    group.slice(0, 1).map((first) => ({ ...first, measured: group.map(({ measuredMs }) => measuredMs) })),
  );
}

export function timingText({ label, targetMs, allowanceMs, measured }: Timing): string {
  const range = [...new Set([Math.min(...measured), Math.max(...measured)].map(formatDuration))].join(" to ");
  return `${label}: target ${formatDuration(targetMs)} ± ${formatDuration(allowanceMs)}, measured ${range} (${counted(measured.length, "interval")})`;
}

export const seconds = (milliseconds: number): string => (milliseconds / 1000).toFixed(3);

export function hasSeveralLinks(trace: readonly TraceLine[]): boolean {
  return new Set(trace.flatMap(({ link }) => link ?? [])).size > 1;
}

export function historiesText({ histories }: Pick<Report, "histories">): string | undefined {
  if (!histories) return undefined;
  const { depth, planned, played } = histories;
  if (depth === undefined) return played > 0 ? "only the given history was played" : "the given history could not be played";
  return `depth ${depth}, ${played < planned ? `${played} of ` : ""}${counted(planned, "history", "histories")} played`;
}
