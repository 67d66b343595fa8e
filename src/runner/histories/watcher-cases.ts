// Watchers and histories as cases.
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP, WATCHERS } from "../../protocol/ns/watchers/index.js";
import { watcherId } from "../../report/model/terms.js";
import type { DialectName } from "../../settings/settings.js";
import { casesFor, test, type Case } from "../catalogue/cases.js";
import { playHistory } from "./play.js";
import { describeStep, needsOf, type History } from "./steps.js";

/** Declares one case for each watcher. They have no script of their own: a run gives them their results. */
export function declareWatchers(): void {
  for (const { name, title, checks, dialects, needsBssgp } of WATCHERS) {
    test(watcherId(name), { title, checks, dialects, needs: needsBssgp ? ["bssgp"] : [] }, () =>
      Promise.reject(new Error("a watcher is not run by itself")),
    );
  }
}

export function watcherOf({ id, isShipped }: Case): Watcher | undefined {
  return isShipped ? WATCHERS.find(({ name }) => id === watcherId(name)) : undefined;
}

/** A history as a case. Without `only`, the findings of every watcher count against it. */
export function historyCase(id: string, steps: History, dialect: DialectName, only?: Watcher): Case {
  const { title, checks } = only ?? STAYS_UP;
  const whole: Case = {
    ...{ id, title, checks },
    needs: needsOf(steps, dialect),
    dialects: [dialect],
    isShipped: true,
    body: (context) => playHistory(context, steps, { watcher: only?.name }),
  };
  return casesFor(dialect, [whole])[0] ?? whole;
}

export function historyNotes(history: History): string[] {
  return history.map((step, index) => `${index + 1}. ${describeStep(step)}`);
}
