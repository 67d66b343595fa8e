import { setMaxListeners } from "node:events";
import pLimit from "p-limit";
import { stopReasonOf } from "../../errors.js";
import type { History } from "../../protocol/ns/histories/steps.js";
import { PduTally } from "../../report/model/pdu-tally.js";
import type { RuleTrials } from "../../report/model/rule-trials.js";
import type { CaseResult, HistoriesPlayed } from "../../report/model/schema.js";
import type { Settings } from "../../settings/settings.js";
import { Inconclusive } from "../../sgsn/outcomes.js";
import type { Target } from "../../targets/target.js";
import type { Case } from "../catalogue/cases.js";
import { execute } from "../execution/execute.js";
import { judge } from "../execution/judge.js";
import { emptyOutcome, hasHeardPcu, type Outcome } from "../execution/outcome.js";
import { withRootBlockers } from "../execution/prevented.js";
import { Tries, type Judged } from "../execution/tries.js";
import type { Played } from "../histories/batch.js";
import { HistoryRun } from "../histories/history-run.js";
import { watcherOf } from "../histories/watcher-cases.js";
import { Evidence } from "./evidence.js";
import { jobCount } from "./jobs.js";
import { startingOrder } from "./order.js";
import { preflight } from "./preflight.js";
import { WatcherResults } from "./watcher-results.js";

/** So many cases in a row that hear nothing mean that the PCU is gone. */
const MAX_UNHEARD = 3;

export interface RunOptions {
  target: Target;
  settings: Settings;
  jobs?: number;
  strict?: boolean;
  signal?: AbortSignal;
  /** The one history to play for the watchers, in place of the generated ones. */
  history?: History;
  /** Is told of each case as it ends, and may add to its result. The outcome is not kept beyond that. */
  onResult?: (result: CaseResult, outcome: Outcome) => void;
}

export interface RunResults {
  /** In the order given, whatever the order in which they ran. */
  cases: CaseResult[];
  incompleteReason?: string;
  /** What crossed the wire in all of them. */
  tally?: PduTally;
  trials?: RuleTrials;
  histories?: HistoriesPlayed;
  /** With what the preflight has learned. */
  settings?: Settings;
}

export async function runCases(cases: readonly Case[], options: RunOptions): Promise<RunResults> {
  const { problem, settings } = await preflight(options);
  if (problem) return { cases: [], incompleteReason: stopReasonOf(options.signal) ?? problem };
  return { ...(await runOnReachedPcu(cases, { ...options, settings })), settings };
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
  readonly #evidence: Evidence;
  readonly #watchers: WatcherResults;
  readonly #tally: PduTally;
  #unheard = 0;

  constructor(cases: readonly Case[], options: RunOptions) {
    this.#cases = cases;

    this.#tally = new PduTally(options.settings);
    this.#options = options;
    this.#signal = AbortSignal.any([this.#giveUp.signal, ...(options.signal ? [options.signal] : [])]);
    setMaxListeners(0, this.#signal);
    this.#evidence = new Evidence(cases, options);
    this.#watchers = new WatcherResults(cases.filter(watcherOf), this.#evidence, { ...options, signal: this.#signal });
  }

  async perform(): Promise<RunResults> {
    const { target, settings, jobs } = this.#options;
    const cases = this.#cases;
    const histories = this.#watchers.needsHistories ? this.#historyRun() : undefined;
    const batches = histories?.firstBatches ?? new Map<Case, never>();
    const ordered = await startingOrder([...batches.keys(), ...cases.filter((next) => !watcherOf(next))], target, settings);
    let open = ordered.map((next): (() => Promise<boolean>) => {
      const [playBatch, tries] = [batches.get(next), new Tries(next, this.#options)];
      return playBatch ? () => playBatch().then(() => true) : () => this.#attempt(tries);
    });
    // Our own PCUs are part of the load, so each round runs half as many side by side.
    for (let width = jobCount(target, jobs); open.length > 0; width = Math.ceil(width / 2)) {
      const limit = pLimit(width);
      const areSettled = await Promise.all(open.map((attempt) => limit(attempt)));
      open = open.filter((_, index) => !areSettled[index]);
    }
    await histories?.finish(pLimit(jobCount(target, jobs)));
    const groups = this.#evidence.group();
    for (const [watched, judged] of this.#signal.aborted ? [] : this.#watchers.results(groups)) this.#keep(watched, judged);
    return {
      cases: withRootBlockers(cases.map((next) => this.#finalResult(next))),
      incompleteReason: stopReasonOf(this.#signal),
      tally: this.#tally,
      trials: this.#evidence.trials,
      histories: histories?.summary,
    };
  }

  #historyRun(): HistoryRun {
    const onPlayed = (played: Played): void => {
      this.#watchForLoss(played.result, played.outcome);
      this.#countPdus(played.outcome);
      this.#watchers.add(played.subject, played);
    };
    const isSelected = (watcher: string): boolean => this.#watchers.isSelected(watcher);
    return new HistoryRun(this.#evidence, { ...this.#options, signal: this.#signal, isSelected, onPlayed });
  }

  #countPdus({ settings, entries }: Outcome): void {
    this.#tally.startOver(settings?.timers);
    for (const { origin, message } of entries) if (origin !== "stranger") this.#tally.add(message);
  }

  /** False if a busy machine leaves the verdict in doubt, so that the case has to run again. */
  async #attempt(tries: Tries): Promise<boolean> {
    const { settings } = this.#options;
    const { subject, target } = tries;
    if (this.#signal.aborted) return true;
    const onLateError = (error: unknown): void => void this.#lateErrors.set(subject, error);
    const outcome = await execute(subject, { target, settings, signal: this.#signal, onLateError });
    const settled = tries.add(outcome);
    // Settled or not, or a PCU that is gone would be waited for in every case before any is settled.
    if (tries.target === target) this.#watchForLoss(settled?.result ?? judge(subject, outcome), outcome);
    if (!settled) return false;
    this.#countPdus(settled.outcome);
    this.#evidence.addScript(subject, settled);
    this.#keep(subject, settled);
    return true;
  }

  #keep({ id }: Case, { result, outcome }: Judged): void {
    this.#results.set(id, result);
    this.#options.onResult?.(result, outcome);
  }

  #watchForLoss({ verdict, message, blockedBy }: CaseResult, outcome: Outcome): void {
    if (hasHeardPcu(outcome)) this.#unheard = 0;
    else if (verdict === "inconclusive" && !blockedBy && ++this.#unheard >= MAX_UNHEARD)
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
