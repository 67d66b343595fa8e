import { setMaxListeners } from "node:events";
import pLimit from "p-limit";
import type { Case } from "../catalogue/cases.js";
import { stopReasonOf } from "../errors.js";
import { Survey, watcherOf, type Judged } from "../histories/survey.js";
import { withdrawnForLag } from "../judge/doubt.js";
import { execute } from "../judge/execute.js";
import { judge } from "../judge/judge.js";
import { emptyOutcome, hasHeardPcu, type Outcome } from "../judge/outcome.js";
import { Inconclusive } from "../peer/outcomes.js";
import type { CaseResult } from "../results/schema.js";
import type { Settings } from "../settings/settings.js";
import type { Target } from "../targets/target.js";
import { jobCount } from "./jobs.js";
import { startingOrder } from "./order.js";
import { preflight } from "./preflight.js";

/** So many cases in a row that hear nothing mean that the PCU is gone. */
const MAX_UNHEARD = 3;

export interface RunOptions {
  target: Target;
  settings: Settings;
  jobs?: number;
  strict?: boolean;
  signal?: AbortSignal;
  /** Is told of each case as it ends, and may add to its result. The outcome is not kept beyond that. */
  onResult?: (result: CaseResult, outcome: Outcome) => void;
}

export interface RunResults {
  /** In the order given, whatever the order in which they ran. */
  cases: CaseResult[];
  incompleteReason?: string;
}

export async function runCases(cases: readonly Case[], options: RunOptions): Promise<RunResults> {
  const obstacle = await preflight(options);
  return obstacle ? { cases: [], incompleteReason: stopReasonOf(options.signal) ?? obstacle } : runOnReachedPcu(cases, options);
}

/** The same, for a PCU that has passed the preflight. */
export function runOnReachedPcu(cases: readonly Case[], options: RunOptions): Promise<RunResults> {
  return new Run(cases, options).perform();
}

class Run {
  readonly #options: RunOptions;
  readonly #results = new Map<string, CaseResult>();
  readonly #lateErrors = new Map<Case, unknown>();
  readonly #giveUp = new AbortController();
  readonly #signal: AbortSignal;
  readonly #cases: readonly Case[];
  readonly #survey: Survey;
  #unheard = 0;

  constructor(cases: readonly Case[], options: RunOptions) {
    this.#cases = cases;
    this.#survey = new Survey(cases.filter(watcherOf), options);
    this.#options = options;
    this.#signal = AbortSignal.any([this.#giveUp.signal, ...(options.signal ? [options.signal] : [])]);
    setMaxListeners(0, this.#signal);
  }

  async perform(): Promise<RunResults> {
    const { target, settings, jobs } = this.#options;
    const cases = this.#cases;
    const scripts = [...this.#survey.histories.keys(), ...cases.filter((next) => !watcherOf(next))];
    const doubted: Case[] = [];
    const limit = pLimit(jobCount(target, jobs));
    const attempt = async (next: Case): Promise<unknown> => (await this.#attempt(next, false)) || doubted.push(next);
    await Promise.all((await startingOrder(scripts, target, settings)).map((next) => limit(attempt, next)));
    for (const next of doubted) await this.#attempt(next, true);
    for (const watched of this.#signal.aborted ? [] : cases.filter(watcherOf))
      this.#keep(watched, this.#survey.resultOf(watched));
    return { cases: cases.map((next) => this.#finalResult(next)), incompleteReason: stopReasonOf(this.#signal) };
  }

  /** False if the tester's lag leaves the verdict in doubt, so that the case has to run again, alone. */
  async #attempt(subject: Case, isAlone: boolean): Promise<boolean> {
    const { target, settings, strict } = this.#options;
    if (this.#signal.aborted) return true;
    const onLateError = (error: unknown): void => void this.#lateErrors.set(subject, error);
    const outcome = await execute(subject, { target, settings, signal: this.#signal, onLateError });
    const judged = judge(subject, outcome, strict);
    const doubted = withdrawnForLag(judged, outcome, settings);
    if (doubted && !isAlone) return false;
    const result = doubted ?? judged;
    if (isAlone) result.notes.push("it was run again, alone, because the tester lagged the first time");
    if (this.#survey.histories.has(subject)) this.#survey.add(subject, { result, outcome }, doubted?.message);
    else this.#keep(subject, { result, outcome });
    this.#watchForLoss(result, outcome);
    return true;
  }

  #keep({ id }: Case, { result, outcome }: Judged): void {
    this.#results.set(id, result);
    this.#options.onResult?.(result, outcome);
  }

  #watchForLoss({ verdict, message }: CaseResult, outcome: Outcome): void {
    if (hasHeardPcu(outcome)) this.#unheard = 0;
    else if (verdict === "inconclusive" && ++this.#unheard >= MAX_UNHEARD)
      this.#giveUp.abort(new Error(`the PCU is gone: ${message}`));
  }

  #finalResult(subject: Case): CaseResult {
    const result =
      this.#results.get(subject.id) ?? judge(subject, emptyOutcome({ error: new Inconclusive(stopReasonOf(this.#signal)) }));
    if (!this.#lateErrors.has(subject)) return result;
    return {
      ...result,
      verdict: "error",
      message: `uncaught after the case had ended: ${String(this.#lateErrors.get(subject))}`,
      findings: [],
    };
  }
}
