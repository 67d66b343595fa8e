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
import { withLayersOf } from "../catalogue/layers.js";
import { execute, type Workers } from "../execution/execute.js";
import { judge } from "../execution/judge.js";
import { emptyOutcome, hasHeardPcu, type Outcome } from "../execution/outcome.js";
import { withRootBlockers } from "../execution/prevented.js";
import type { ResumeFile } from "../execution/resume-file.js";
import { Tries, type Judged } from "../execution/tries.js";
import type { Played } from "../histories/batch.js";
import { HistoryRun } from "../histories/history-run.js";
import { historiesIn } from "../histories/plan.js";
import { watcherOf } from "../histories/watcher-cases.js";
import { mayStartByOperator, putBackInService, resetsPromptly } from "./bench.js";
import { Evidence } from "./evidence.js";
import { jobCount } from "./jobs.js";
import { startingOrder } from "./order.js";
import { preflight } from "./preflight.js";
import { rehearse } from "./rehearsal.js";
import { SharedWaits } from "./shared-waits.js";
import { isCarriedOver, keepsOutage, outageTime, Timetable, type Conditions } from "./timetable.js";
import { WatcherResults } from "./watcher-results.js";

/** After this many cases in a row without any PDU from the PCU, the run gives up. */
const MAX_UNHEARD = 3;

export interface RunOptions {
  target: Target;
  settings: Settings;
  jobs?: number;
  strict?: boolean;
  signal?: AbortSignal;
  /** The one history to play for the watchers, in place of the generated ones. */
  history?: History;
  /** The watchers judge only the scripts. */
  skipsHistories?: boolean;
  resumeFile?: ResumeFile;
  workers?: Workers;
  /** Is told how many milliseconds are left, before the first case and after each, unless the run takes only seconds. */
  onEstimate?: (timeLeft: number) => void;
  /** Is told how many histories have been played, before the first and as they end. */
  onHistories?: (played: number, planned: number) => void;
  /** Is told what the run does for an external PCU beside the cases. */
  onNotice?: (text: string) => void;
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
  /** What the user has to do to put an external PCU back in service. */
  leftToDo?: string;
}

export async function runCases(cases: readonly Case[], given: RunOptions): Promise<RunResults> {
  const options = { ...given, settings: withLayersOf(cases, given.settings) };
  const { target, signal } = options;
  // An external PCU's preflight may take a minute, so the estimate goes before it.
  const early = target.isExternal ? new Run(cases, options) : undefined;
  await early?.plan(isCarriedOver(target) && options.settings.dialect !== "static" ? outageTime(options.settings) : 0);
  return leavingInService(options, async () => {
    const { problem, settings } = await preflight({ target, signal, settings: options.settings });
    if (problem) return { cases: [], incompleteReason: stopReasonOf(signal) ?? problem };
    const run = early && settings === options.settings ? early : new Run(cases, { ...options, settings });
    return { ...(await run.perform()), settings };
  });
}

/** Puts an external PCU back in service after the work, even if that fails, and before it if an interrupted run has not done so. */
export async function leavingInService(options: RunOptions, work: () => Promise<RunResults>): Promise<RunResults> {
  const { bench } = options.target;
  const restore = async (): Promise<string | undefined> => {
    if (!bench || (!bench.mayBeOutOfService && bench.owed.length === 0)) return undefined;
    options.onNotice?.("putting the PCU back in service");
    const left = await putBackInService(options, bench);
    if (!left) options.onNotice?.("the PCU is in service");
    return left;
  };
  await restore();
  const results = await work().catch(async (error: unknown) => {
    await restore();
    throw error;
  });
  return { ...results, leftToDo: await restore() };
}

/** Like `runCases`, for a PCU that has already passed the preflight. */
export async function runOnReachedPcu(cases: readonly Case[], options: RunOptions): Promise<RunResults> {
  const settings = withLayersOf(cases, options.settings);
  return { ...(await new Run(cases, { ...options, settings }).perform()), settings };
}

interface Plan {
  histories?: HistoryRun;
  batches: Map<Case, () => Promise<void>>;
  ordered: Case[];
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
  /** What the cases and the histories are played with. */
  readonly #playing: RunOptions & { startsByOperator?: boolean };
  readonly #sharedWaits: SharedWaits;
  #plan?: Promise<Plan>;
  #timetable?: Timetable;
  #unheard = 0;

  constructor(cases: readonly Case[], options: RunOptions) {
    this.#cases = cases;

    this.#tally = new PduTally(options.settings);
    this.#options = options;
    this.#signal = AbortSignal.any([this.#giveUp.signal, ...(options.signal ? [options.signal] : [])]);
    setMaxListeners(0, this.#signal);
    options.workers?.stopOn(this.#signal);
    this.#playing = { ...options, signal: this.#signal, startsByOperator: mayStartByOperator(options.target, options.settings) };
    this.#evidence = new Evidence(cases, options);
    this.#watchers = new WatcherResults(cases.filter(watcherOf), this.#evidence, { ...options, signal: this.#signal });
    this.#sharedWaits = new SharedWaits(options, (watcher) => this.#watchers.isSelected(watcher));
  }

  /** Puts the cases in order, and gives the estimate. `before` is the time until the first of them. */
  async plan(before = 0): Promise<Plan> {
    const plan = await (this.#plan ??= this.#makePlan());
    this.#estimate(before);
    return plan;
  }

  async perform(): Promise<RunResults> {
    const { target, jobs } = this.#options;
    const cases = this.#cases;
    const { histories, batches, ordered } = await this.plan();
    await this.#tryOperatorReset();
    // Only the cases that are still in doubt keep their earlier tries.
    const unsettled = new Map<Case, Tries>();
    const attempt = async (subject: Case): Promise<void> => {
      const playBatch = batches.get(subject);
      if (playBatch) return playBatch().then(() => this.#tickOff(subject));
      const tries = unsettled.get(subject) ?? new Tries(subject, this.#options);
      if (await this.#attempt(tries)) unsettled.delete(subject);
      else unsettled.set(subject, tries);
    };
    // A case is tried again if the machine was busy. Our own PCUs are part of that load, so each round runs half as many in parallel.
    for (let open = ordered, width = jobCount(target, jobs); open.length > 0; width = Math.ceil(width / 2)) {
      const limit = pLimit(width);
      await Promise.all(open.map((subject) => limit(attempt, subject)));
      open = open.filter((subject) => unsettled.has(subject));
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

  async #makePlan(): Promise<Plan> {
    const { target, settings, skipsHistories, resumeFile } = this.#options;
    const histories = this.#watchers.layersToPlay.length > 0 && !skipsHistories ? this.#historyRun() : undefined;
    const batches = histories?.firstBatches ?? new Map<Case, never>();
    const all = [...batches.keys(), ...this.#cases.filter((next) => !watcherOf(next))];
    if (target.clock === "stepped" && !target.isExternal) return { histories, batches, ordered: all };
    const rehearsals = startingOrder(await rehearse(all, target, settings), target, this.#conditions);
    this.#timetable = new Timetable(rehearsals);
    for (const next of all) if (resumeFile?.has(next)) this.#timetable.tickOff(next);
    return { histories, batches, ordered: rehearsals.map(({ subject }) => subject) };
  }

  async #tryOperatorReset(): Promise<void> {
    if (!this.#playing.startsByOperator) return;
    const isNeeded = Boolean(this.#timetable?.startCount);
    this.#playing.startsByOperator = isNeeded && (await resetsPromptly(this.#playing));
    if (!isNeeded || this.#playing.startsByOperator || this.#signal.aborted) return;
    this.#options.onNotice?.(
      "operator.reset does not end promptly with a reset that is repeated and followed by NS-UNBLOCK, so each case that needs the PCU's own reset waits for an outage",
    );
    this.#estimate();
  }

  get #conditions(): Conditions {
    const { target, settings, startsByOperator = false } = this.#playing;
    return { settings, startsByOperator, isCarriedOver: isCarriedOver(target) };
  }

  #estimate(before = 0): void {
    const { target, jobs, onEstimate } = this.#playing;
    if (this.#timetable) onEstimate?.(before + this.#timetable.timeLeft(this.#conditions, jobCount(target, jobs)));
  }

  #tickOff(subject: Case): void {
    this.#timetable?.tickOff(subject);
    this.#estimate();
  }

  #historyRun(): HistoryRun {
    const playedIds = new Set<string>();
    const onPlayed = (played: Played): void => {
      for (const id of historiesIn(played.part)) playedIds.add(id);
      this.#options.onHistories?.(playedIds.size, planned);
      this.#watchForLoss(played.result, played.outcome);
      this.#countPdus(played.outcome);
      this.#watchers.add(played.subject, played);
    };
    const isSelected = (watcher: string): boolean => this.#watchers.isSelected(watcher);
    const layers = this.#watchers.layersToPlay;
    const histories = new HistoryRun(this.#evidence, { ...this.#options, signal: this.#signal, isSelected, layers, onPlayed });
    const { planned } = histories.summary;
    this.#options.onHistories?.(0, planned);
    return histories;
  }

  #countPdus({ settings, entries }: Outcome): void {
    this.#tally.startOver(settings?.timers);
    for (const { origin, message } of entries) if (origin !== "stranger") this.#tally.add(message);
  }

  /** False if a busy machine leaves the verdict in doubt, so that the case has to run again. */
  async #attempt(tries: Tries): Promise<boolean> {
    const { subject, target } = tries;
    if (this.#signal.aborted && !this.#options.resumeFile?.has(subject)) return true;
    const onLateError = (error: unknown): void => void this.#lateErrors.set(subject, error);
    const nextStartsOver = this.#timetable?.nextStartsOver(subject);
    const startsByOperator = this.#playing.startsByOperator && !keepsOutage(subject);
    const shown = await this.#sharedWaits.passOf(subject, this.#timetable?.shownBy(subject));
    const outcome =
      shown ?? (await execute(subject, { ...this.#playing, target, onLateError, nextStartsOver, startsByOperator }));
    if (!shown) this.#sharedWaits.record(subject, outcome);
    this.#tickOff(subject);
    const settled = tries.add(outcome);
    // Every try counts here. Otherwise each case would wait for a PCU that is gone before the run gives up.
    if (tries.target === target) this.#watchForLoss(settled?.result ?? judge(subject, outcome), outcome);
    if (!settled) return false;
    if (!shown) this.#countPdus(settled.outcome);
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
