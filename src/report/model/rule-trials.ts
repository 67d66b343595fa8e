import type { TrialExample } from "./schema.js";

export interface TrialsOfRule {
  passed: number;
  failed: number;
  example?: TrialExample;
  /** A watcher that was not selected saw the rule broken in the case `seenIn`. */
  unreported?: { watcher: string; seenIn: string };
}

/** Counts each requirement's trials: the occasions on which it applied and the outcome was seen. */
export class RuleTrials {
  readonly #byRule = new Map<string, TrialsOfRule & { rank: number }>();

  /** Of the examples of a rule, the one with the lowest rank is kept. */
  add(rule: string, passed: number, failed: number, example: TrialExample, rank = 0): void {
    const trials = this.#entryOf(rule);
    trials.passed += passed;
    trials.failed += failed;
    if (passed > 0 && rank < trials.rank) Object.assign(trials, { example, rank });
  }

  addUnreported(rule: string, watcher: string, seenIn: string): void {
    const trials = this.#entryOf(rule);
    if (!trials.unreported || seenIn < trials.unreported.seenIn) trials.unreported = { watcher, seenIn };
  }

  /** The trials of all these rules, added up. */
  of(rules: readonly string[]): TrialsOfRule {
    const all = rules.flatMap((rule) => this.#byRule.get(rule) ?? []);
    return {
      passed: all.reduce((sum, { passed }) => sum + passed, 0),
      failed: all.reduce((sum, { failed }) => sum + failed, 0),
      example: all.find(({ example }) => example)?.example,
      unreported: all.find(({ unreported }) => unreported)?.unreported,
    };
  }

  #entryOf(rule: string): TrialsOfRule & { rank: number } {
    const trials = this.#byRule.get(rule) ?? { passed: 0, failed: 0, rank: Infinity };
    this.#byRule.set(rule, trials);
    return trials;
  }
}
