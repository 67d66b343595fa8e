import { casesFor, type Case } from "../catalogue/cases.js";
import { startFailure } from "../execution/judge.js";
import { isBreakdown, type Outcome } from "../execution/outcome.js";
import { Violation } from "../../sgsn/outcomes.js";
import type { DialectName } from "../../settings/settings.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP } from "../../protocol/ns/watchers/index.js";
import { playHistory } from "./play.js";
import { describeStep, needsOf, STEP_REMARK, type History } from "./steps.js";

/** A history as a case, named after the watcher that it is about. With `isAlone`, no other watcher judges it. */
export function historyCase(id: string, watcher: Watcher, history: History, dialect: DialectName, isAlone = false): Case {
  const whole: Case = {
    id,
    title: watcher.title,
    checks: watcher.checks,
    needs: needsOf(history, dialect),
    dialects: [dialect],
    isShipped: true,
    body: (context) => playHistory(context, history, isAlone ? { watcher: watcher.name } : {}),
  };
  return casesFor(dialect, [whole])[0] ?? whole;
}

/** What each watcher found in a history, with the trace and the steps up to that moment. A crash is the finding of `stays-up`. */
export function breachesIn(history: History, outcome: Outcome): Map<string, { history: History; outcome: Outcome }[]> {
  const found = new Map<string, { history: History; outcome: Outcome }[]>();
  for (const finding of outcome.findings) {
    if (!finding.watched) continue;
    const { name, at, steps } = finding.watched;
    const upToThen = {
      ...outcome,
      ending: { error: new Violation(finding) },
      findings: [finding],
      entries: outcome.entries.filter(({ message }) => message.at <= at),
      remarks: outcome.remarks.filter((remark) => remark.at <= at),
      protocolTime: at,
    };
    found.set(name, [...(found.get(name) ?? []), { history: history.slice(0, steps), outcome: upToThen }]);
  }
  if (isBreakdown(outcome.ending) && !startFailure(outcome)) {
    const steps = outcome.remarks.filter(({ text }) => text.startsWith(STEP_REMARK)).length;
    found.set(STAYS_UP.name, [{ history: history.slice(0, steps), outcome }]);
  }
  return found;
}

export function historyNotes(history: History): string[] {
  return history.map((step, index) => `${index + 1}. ${describeStep(step)}`);
}
