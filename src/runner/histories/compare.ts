import { differenceFrom, isSameChoice } from "../../monitor/choices.js";
import { isSameFinding } from "../../monitor/finding.js";
import { SAME_AS_FRESH } from "../../protocol/ns/watchers/choices.js";
import type { RunChoice } from "../../sgsn/outcomes.js";
import { disturbanceOf } from "../execution/doubt.js";
import type { Outcome } from "../execution/outcome.js";

/** Adds the trials and the findings that come of comparing a history's counts and times with those of a fresh PCU. */
export function compareWithFresh(outcome: Outcome, fresh: ReadonlyMap<string, RunChoice>): Outcome {
  const { settings, choices, trials } = outcome;
  if (!settings || !["none", "busy"].includes(disturbanceOf(outcome, settings))) return outcome;

  const { name: watcher, checks: watcherChecks } = SAME_AS_FRESH;
  const findings = [...outcome.findings];
  for (const choice of choices) {
    const reference = fresh.get(choice.name);
    const hasPassed = reference && reference !== choice ? isSameChoice(choice, reference) : undefined;
    if (!reference || hasPassed === undefined) continue;
    trials.add({ watcher, hasPassed, pdu: choice.pdu, situation: choice.situation });
    const finding = { ...differenceFrom(reference, choice), watcher, watcherChecks, countsAgainstCase: true, step: choice.step };
    if (!hasPassed && !findings.some((other) => isSameFinding(other, finding))) findings.push(finding);
  }
  return { ...outcome, findings };
}
