// What a busy machine can and cannot have done to one try of a case.
import { formatDuration } from "../../platform/clock/clock.js";
import { isAnswer } from "../../protocol/ns/findings.js";
import { allowance, type Settings } from "../../settings/settings.js";
import type { RunFinding } from "../../sgsn/outcomes.js";
import type { Outcome } from "./outcome.js";

/**
 * How far a try can be trusted, from the best to the worst:
 * - `none`: nothing disturbed it.
 * - `stepped`: the PCU is a process on the stepped clock, and may have done something that stepping does not see.
 * - `busy`: the machine's load was high.
 * - `held-up`: the tester or the PCU was delayed for long enough to matter.
 * - `stalled`: that delay alone could explain any finding.
 */
export type Disturbance = "none" | "stepped" | "busy" | "held-up" | "stalled";

function delayText(lag: number, pcuWait: number): string {
  return lag >= pcuWait
    ? `the tester lagged by ${formatDuration(lag)}`
    : `the PCU was kept waiting for ${formatDuration(pcuWait)}`;
}

/** Says so if an interval was too close to its limit to be told from the delays. */
export function closeCall({ measurements, pcuWait }: Outcome): string | undefined {
  for (const { label, from, to, target, allowance: allowed, lag } of measurements) {
    const excess = Math.abs(to - from - target) - allowed;
    const wait = excess > 0 ? pcuWait : 0;
    if (lag + wait > Math.abs(excess))
      return `${delayText(lag, wait)}, too much to tell whether "${label}" was within its allowance`;
  }
  return undefined;
}

export function disturbanceOf(outcome: Outcome, settings: Settings): Disturbance {
  const { responseTimeout, timers } = settings;
  const delay = outcome.lag + outcome.pcuWait;
  if (delay >= responseTimeout || closeCall(outcome)) return "stalled";
  // A late answer of ours can make a sound PCU do almost anything.
  if (delay > Math.min(responseTimeout / 2, allowance(settings, Math.min(...Object.values(timers))))) return "held-up";
  return outcome.wasBusy ? "busy" : "none";
}

export function doubtAbout(message: string, outcome: Outcome, disturbance: Disturbance): string {
  if (disturbance === "stepped")
    return `two executions on the stepped clock disagree, so the PCU may depend on chance or on the real time; try --clock real. Only one showed this: ${message}`;
  if (disturbance === "busy") return `the machine was busy, and no other try showed this: ${message}`;
  return closeCall(outcome) ?? `${delayText(outcome.lag, outcome.pcuWait)}, which may have caused this: ${message}`;
}

function basisOf({ basis, watcher, site, offending }: RunFinding): RunFinding["basis"] {
  // A script that objects to an answer in its own words has checked its content.
  return basis ?? (site && !watcher && offending && isAnswer(offending) ? "content" : "time");
}

/** The findings that no delay can have caused. Once something was missed, an answer may be the late one to an earlier request. */
export function faultsOfContent(findings: readonly RunFinding[]): RunFinding[] {
  const firstMiss = findings.findIndex((finding) => basisOf(finding) === "time" && !finding.offending);
  return findings.filter(
    (finding, index) => basisOf(finding) === "form" || (basisOf(finding) === "content" && (firstMiss < 0 || index < firstMiss)),
  );
}
