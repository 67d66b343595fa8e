import { Inconclusive, isAssertion, Violation, type Finding, type Measurement } from "./outcomes.js";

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

/** What one case has found so far. Nothing is ever taken out, so no later step can clear a failure. */
export class Journal {
  readonly findings: Finding[] = [];
  readonly measurements: Measurement[] = [];
  readonly notes: string[] = [];
  /** How often each watcher put the PCU to the test. */
  readonly trials = new Map<string, number>();
  readonly #steps = new Set<StepRecord>();
  #setupDepth = 0;

  get isSettingUp(): boolean {
    return this.#setupDepth > 0;
  }

  get unawaitedStep(): Pick<StepRecord, "name" | "site"> | undefined {
    return [...this.#steps].find(({ step }) => !step.isAwaited);
  }

  get unfinishedStep(): Pick<StepRecord, "name" | "site"> | undefined {
    return [...this.#steps].find(({ isOver }) => !isOver);
  }

  /** Records a finding and returns the error that ends the case. */
  violation(finding: Finding): Violation {
    finding.site ??= new Error();
    if (!this.isSettingUp) this.findings.push(finding);
    return new Violation(finding);
  }

  note(text: string): void {
    if (!this.notes.includes(text)) this.notes.push(text);
  }

  /** Runs steps that only lead to the starting state: a departure there leaves the case without a verdict. */
  async setUp<Result>(goal: string, steps: () => Promise<Result>, blockedBy?: string): Promise<Result> {
    this.#setupDepth++;
    try {
      return await steps();
    } catch (error) {
      const isDeparture = error instanceof Violation ? error.finding.weight !== "fatal" : isAssertion(error);
      throw isDeparture && error instanceof Error ? new Inconclusive(`could not ${goal}: ${error.message}`, blockedBy) : error;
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
