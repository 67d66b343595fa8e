import { messageOf } from "../errors.js";
import type { Choice } from "../monitor/choices.js";
import { isFatal, isSameFinding } from "../monitor/finding.js";
import { TrialLog, type Trial } from "../monitor/trials.js";
import type { Finding, FindingInput } from "../protocol/ns/findings.js";
import type { Message } from "../protocol/ns/message.js";
import type { WatcherListener } from "../protocol/ns/watcher-set.js";
import type { Watcher } from "../protocol/ns/watcher.js";
import { Inconclusive, isAssertion, Violation, type Measurement, type RunChoice, type RunFinding } from "./outcomes.js";

/** A promise that knows whether anyone waited for it: `await` calls `then` on a subclass. */
class Step<Result> extends Promise<Result> {
  isAwaited = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  override then<A = Result, B = never>(
    onFulfilled?: ((value: Result) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.isAwaited = true;
    return super.then(onFulfilled, onRejected);
  }
}

interface StepRecord {
  name: string;
  site: Error;
  step: Step<unknown>;
  isOver: boolean;
}

/** What one execution of a case has found so far. The journal never removes a finding, so no later step can clear a failure. */
export class Journal implements WatcherListener {
  readonly findings: RunFinding[] = [];
  readonly measurements: Measurement[] = [];
  readonly choices: RunChoice[] = [];
  readonly notes: string[] = [];
  #trials = new TrialLog<Message>();
  /** In a history: how many steps have been played. */
  stepsPlayed?: number;
  /** In a history: whether the findings of this watcher count against the case. */
  isJudgedBy?: (watcher: string) => boolean;
  readonly #place: (finding: FindingInput) => Finding;
  readonly #steps = new Set<StepRecord>();
  #setupDepth = 0;

  /** `place` adds the situation and the symptom to a finding. */
  constructor(place: (finding: FindingInput) => Finding) {
    this.#place = place;
  }

  get isSettingUp(): boolean {
    return this.#setupDepth > 0;
  }

  get unawaitedStep(): Pick<StepRecord, "name" | "site"> | undefined {
    return [...this.#steps].find(({ step }) => !step.isAwaited);
  }

  get unfinishedStep(): Pick<StepRecord, "name" | "site"> | undefined {
    return [...this.#steps].find(({ isOver }) => !isOver);
  }

  /** Returns the error that ends the case, and records its finding unless the case is still being set up. */
  violation(input: FindingInput): Violation {
    const finding = { ...this.#place(input), countsAgainstCase: true, site: new Error() };
    if (!this.isSettingUp) this.findings.push(finding);
    return new Violation(finding);
  }

  /** Records a finding that only warns. */
  warn(input: FindingInput): void {
    this.findings.push({ ...this.#place({ ...input, weight: "tolerable" }), countsAgainstCase: true, site: new Error() });
  }

  /** Records that a step of the script saw the PCU obey a rule: by default the first that the case checks. */
  passed(rule: string | undefined, pdu: Message | undefined): void {
    if (!this.isSettingUp) this.#trials.add({ rule, hasPassed: true, pdu });
  }

  /** Records a watcher's finding, unless an equal one is already recorded. */
  onFinding(finding: Finding, { name, checks }: Watcher): void {
    // Coding faults that concern no single IE all have the same symptom, so only their details tell them apart.
    const isOfWholePdu = finding.kind === "malformed" && !finding.fields?.length;
    const isRepeat = (other: Finding): boolean =>
      isSameFinding(other, finding) && (!isOfWholePdu || other.detail === finding.detail);
    if (this.findings.some(isRepeat)) return;
    const countsAgainstCase = this.isJudgedBy?.(name) ?? false;
    this.findings.push({ ...finding, countsAgainstCase, watcherChecks: checks, step: this.stepsPlayed });
  }

  onChoice(choice: Choice<Message>): void {
    this.choices.push({ ...choice, step: this.stepsPlayed });
  }

  onTrial(trial: Trial<Message>): void {
    this.#trials.add(trial);
  }

  /** Returns the trials so far and starts a new log, so that putting the PCU back in service after the case adds none. */
  closeTrials(): TrialLog<Message> {
    const trials = this.#trials;
    this.#trials = new TrialLog();
    return trials;
  }

  note(text: string): void {
    if (!this.notes.includes(text)) this.notes.push(text);
  }

  /** Runs steps that only lead to the starting state: a fault there leaves the case without a verdict. */
  async setUp<Result>(goal: string, steps: () => Promise<Result>, blockedBy?: string): Promise<Result> {
    this.#setupDepth++;
    try {
      return await steps();
    } catch (error) {
      const finding = error instanceof Violation ? error.finding : undefined;
      if (finding ? isFatal(finding) : !isAssertion(error)) throw error;
      throw new Inconclusive(`could not ${goal}: ${messageOf(error)}`, blockedBy, finding);
    } finally {
      this.#setupDepth--;
    }
  }

  /** Every asynchronous call of the API goes through here, which catches a forgotten `await` and remembers the caller's line. */
  step<Result>(name: string, run: () => Promise<Result>): Promise<Result> {
    const site = new Error();
    const step = new Step<Result>((resolve, reject) => void run().then(resolve, reject));
    const record = { name, site, step, isOver: false };
    const finish = (error?: unknown): void => {
      // The outermost step ends last, and is the one that the case called.
      if (error instanceof Violation) error.finding.site = site;
      record.isOver = true;
      if (step.isAwaited) this.#steps.delete(record);
    };
    this.#steps.add(record);
    void Promise.prototype.then.call(step, () => finish(), finish);
    return step;
  }
}
