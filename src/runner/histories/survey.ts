import { test, type Case } from "../catalogue/cases.js";
import { judge } from "../execution/judge.js";
import { emptyOutcome, type Outcome } from "../execution/outcome.js";
import { roundTime } from "../execution/trace-lines.js";
import type { Settled } from "../execution/tries.js";
import { Inconclusive, Skipped } from "../../sgsn/outcomes.js";
import type { CaseResult } from "../../report/model/schema.js";
import type { Settings } from "../../settings/settings.js";
import type { Target } from "../../targets/target.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP, WATCHERS } from "../../protocol/ns/watchers/index.js";
import { breachesIn, historyCase, historyNotes } from "./as-case.js";
import { MISLED_BY, OBSTACLES } from "./obstacles.js";
import type { History, HistoryStep } from "./steps.js";
import { tableOfHistories } from "./table.js";

export const WATCH_TOPIC = "watch";

/** Declares one case for each watcher. They have no script of their own: a `Survey` gives them their results. */
export function declareWatchers(): void {
  for (const { name, title, checks, dialects, needsBssgp } of WATCHERS) {
    test(`${WATCH_TOPIC}/${name}`, { title, checks, dialects, needs: needsBssgp ? ["bssgp"] : [] }, () =>
      Promise.reject(new Error("a watcher is not run by itself")),
    );
  }
}

export function watcherOf({ id, isShipped }: Case): Watcher | undefined {
  return isShipped ? WATCHERS.find(({ name }) => id === `${WATCH_TOPIC}/${name}`) : undefined;
}

export interface Judged {
  result: CaseResult;
  outcome: Outcome;
}

interface Found extends Judged {
  history: History;
  /** In the table, so that the choice does not depend on which history ended first. */
  place: number;
}

interface Tally {
  trials: number;
  hits: number;
  shortest?: Found;
  doubt?: string;
}

interface SurveyOptions {
  target: Target;
  settings: Settings;
  strict?: boolean;
}

/** Plays the table of histories once, and makes of it one result for each watcher. */
export class Survey {
  /** Each is run like any case, and then handed to `add`. */
  readonly histories = new Map<Case, History>();
  readonly #options: SurveyOptions;
  readonly #subjects: readonly Case[];
  readonly #tallies = new Map<string, Tally>();
  /** Of all watchers, selected or not. */
  readonly #breached = new Set<string>();
  readonly #unplayed: CaseResult[] = [];
  readonly #spent = { protocolTime: 0, wallTime: 0 };

  constructor(subjects: readonly Case[], options: SurveyOptions) {
    const { target, settings } = options;
    this.#options = options;
    this.#subjects = subjects;
    if (subjects.every((subject) => this.#reasonToSkip(subject))) return;
    for (const [index, whole] of tableOfHistories(settings).entries()) {
      const mayCrash = (step: HistoryStep): boolean => step.do === "malformed" || step.do === "stray";
      const history = this.#sparesPcu ? whole.filter((step) => !mayCrash(step)) : whole;
      const subject = historyCase(`${WATCH_TOPIC}/history-${index + 1}`, STAYS_UP, history, settings.dialect);
      if (history.length > 0 && subject.needs.every((need) => !target.lacks(need))) this.histories.set(subject, history);
    }
  }

  add(played: Case, { result, outcome, doubts }: Settled): void {
    const history = this.histories.get(played) ?? [];
    const breaches = breachesIn(history, outcome);
    const { ending } = outcome;
    for (const name of breaches.keys()) this.#breached.add(name);
    if (ending && !breaches.has(STAYS_UP.name)) this.#unplayed.push(judge(played, { ...outcome, findings: [], entries: [] }));
    this.#spent.protocolTime += outcome.protocolTime;
    this.#spent.wallTime += result.wallMs;
    for (const subject of this.#subjects) {
      const name = watcherOf(subject)?.name ?? "";
      if (breaches.has(MISLED_BY[name] ?? "")) continue;
      const tally = this.#tallies.get(name) ?? { trials: 0, hits: 0 };
      this.#tallies.set(name, tally);
      tally.trials += outcome.trials.get(name) ?? 0;
      tally.doubt ??= doubts.get(name);
      if (breaches.has(name)) tally.hits++;
      for (const breach of breaches.get(name) ?? []) {
        const found = {
          ...breach,
          result: judge(subject, breach.outcome, this.#options.strict),
          place: [...this.histories.keys()].indexOf(played),
        };
        if (!tally.shortest || isMoreTelling(found, tally.shortest)) tally.shortest = found;
      }
    }
  }

  /** The time of all histories is shared evenly among the results. */
  resultOf(subject: Case): Judged {
    const { result, outcome } = this.#judge(subject);
    const share = (total: number): number => roundTime(total / this.#subjects.length);
    return { outcome, result: { ...result, protocolMs: share(this.#spent.protocolTime), wallMs: share(this.#spent.wallTime) } };
  }

  #judge(subject: Case): Judged {
    const watcher = watcherOf(subject);
    const { trials = 0, hits = 0, shortest, doubt } = this.#tallies.get(watcher?.name ?? "") ?? {};
    const ended = (error?: Error, notes: string[] = []): Judged => {
      const outcome = { ...emptyOutcome(error && { error }), notes };
      return { outcome, result: judge(subject, outcome) };
    };
    const [unplayed] = this.#unplayed;
    const broken = this.#unplayed.find(({ verdict }) => verdict === "error");
    const skip = this.#reasonToSkip(subject);
    if (skip) return ended(new Skipped(skip));
    if (shortest) {
      const { history, result, outcome } = shortest;
      const count = `${hits} of ${this.histories.size} histories broke it`;
      const notes =
        history.length === 0 ? [`${count}; it shows as the PCU comes up`] : [`${count}; the shortest:`, ...historyNotes(history)];
      return { outcome, result: { ...result, notes: [...notes, ...result.notes] } };
    }
    if (broken) return ended(new Error(broken.message));
    if (doubt) return ended(new Inconclusive(doubt));
    if (trials === 0 && unplayed) return ended(new Inconclusive(unplayed.message, unplayed.blockedBy));
    if (trials === 0) return ended(this.#endingWhenUntried(watcher));
    const played = `put to the test ${trials === 1 ? "once" : `${trials} times`} in ${this.histories.size - this.#unplayed.length} histories`;
    return ended(undefined, [
      played,
      ...(unplayed ? [`${this.#unplayed.length} more could not be played: ${unplayed.message}`] : []),
    ]);
  }

  get #sparesPcu(): boolean {
    return this.#options.target.isBorrowed && !this.#options.settings.allowCrashes;
  }

  #endingWhenUntried(watcher: Watcher | undefined): Error {
    const missing = watcher?.provokedWith?.map((need) => this.#options.target.lacks(need)).find(Boolean);
    if (missing) return new Skipped(`needs ${missing}`);
    const spared = this.#sparesPcu ? "; stray and faulty PDUs were left out, which --allow-crashes allows" : "";
    const reason = `never put to the test: no history had ${watcher?.occasion}${spared}`;
    const obstacle = [...(OBSTACLES[watcher?.name ?? ""] ?? []), STAYS_UP.name].find((name) => this.#breached.has(name));
    return obstacle ? new Inconclusive(reason, `${WATCH_TOPIC}/${obstacle}`) : new Skipped(reason);
  }

  #reasonToSkip({ needs, isNamed }: Case): string | undefined {
    const { target } = this.#options;
    if (target.isBorrowed && !isNamed)
      return `its histories take long on an external PCU: name the topic ${WATCH_TOPIC} to play them`;
    const missing = needs.map((need) => target.lacks(need)).find(Boolean);
    return missing && `needs ${missing}`;
  }
}

/** A failure goes before a warning, and a short history before a long one. */
function isMoreTelling(one: Found, other: Found): boolean {
  const rank = ({ result, history, place }: Found): number[] => [result.verdict === "fail" ? 0 : 1, history.length, place];
  return (
    (rank(one)
      .map((value, index) => value - (rank(other)[index] ?? 0))
      .find((difference) => difference !== 0) ?? 0) < 0
  );
}
