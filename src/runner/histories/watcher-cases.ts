// Watchers and histories as cases.
import { ALL_WATCHERS, layerOfHistory } from "../../protocol/layers.js";
import { needsOf, type History } from "../../protocol/ns/histories/steps.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP } from "../../protocol/ns/watchers/index.js";
import { WATCH_TOPIC, watcherId } from "../../report/model/terms.js";
import type { DialectName } from "../../settings/settings.js";
import { casesFor, test, type Case, type GeneratedHistory } from "../catalogue/cases.js";
import { earlyEndOf } from "./early-end.js";
import { stepsOf } from "./plan.js";
import { play, playHistory } from "./play.js";

/** Declares one case for each watcher. They have no script of their own: a run gives them their results. */
export function declareWatchers(): void {
  for (const { name, title, checks, dialects, needsBssgp } of ALL_WATCHERS) {
    test(watcherId(name), { title, checks, dialects, needs: needsBssgp ? ["bssgp"] : [] }, () =>
      Promise.reject(new Error("a watcher is not run by itself")),
    );
  }
}

export function watcherOf({ id, isShipped }: Case): Watcher | undefined {
  return isShipped ? ALL_WATCHERS.find(({ name }) => id === watcherId(name)) : undefined;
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
  return { ...(casesFor(dialect, [whole])[0] ?? whole), layer: layerOfHistory(steps)?.name ?? only?.layer };
}

/** Episodes in a row, as a case that has no result of its own. */
export function generatedHistoryCase(history: GeneratedHistory, dialect: DialectName): Case {
  const steps = stepsOf(history.episodes);
  return {
    ...historyCase(`${WATCH_TOPIC}/history`, steps, dialect),
    history,
    body: (context) => context.sgsn.step("playHistory", () => play(context, steps, {}, earlyEndOf(history))),
  };
}
