import { conditionsOf, type Situation } from "./finding.js";

/** The most kinds of situation that are remembered for one watcher. */
const MAX_SITUATIONS = 512;

/** A situation with more events than this is too specific to be compared with that of a finding. */
const MAX_EVENTS = 5;

/** One occasion on which a rule applied, and its outcome was seen. */
export interface Trial<Pdu> {
  /** The requirement; by default the first that the watcher or the case checks. */
  rule?: string;
  /** Absent for a step of a script. */
  watcher?: string;
  hasPassed: boolean;
  /** The PDU that shows the outcome, or else the stimulus. */
  pdu?: Pdu;
  situation?: Situation;
}

/** The trials of one rule by one watcher, or by the script. */
export interface TrialCount<Pdu> extends Pick<Trial<Pdu>, "rule" | "watcher"> {
  passed: number;
  failed: number;
  /** The PDU of the first trial that passed. */
  example?: Pdu;
}

type Check = Pick<Trial<unknown>, "watcher" | "rule">;

/** The kinds of situation in which each watcher has seen the PCU behave correctly. */
export class PassedSituations {
  readonly #byWatcher = new Map<string | undefined, Map<string, { rule?: string; conditions: string[] }>>();
  readonly #limit: number;

  /** `limit` is the most that are remembered for one watcher. */
  constructor(limit = MAX_SITUATIONS) {
    this.#limit = limit;
  }

  add({ watcher, rule }: Check, conditions: string[]): void {
    const known = this.#byWatcher.get(watcher) ?? new Map<string, { rule?: string; conditions: string[] }>();
    this.#byWatcher.set(watcher, known);
    if (known.size < this.#limit) known.set(`${rule} ${conditions.join()}`, { rule, conditions });
  }

  addAll(other: PassedSituations): void {
    for (const [watcher, known] of other.#byWatcher)
      for (const { rule, conditions } of known.values()) this.add({ watcher, rule }, conditions);
  }

  /** Whether this watcher has ever seen the PCU keep this rule. */
  hasAny({ watcher, rule }: Check): boolean {
    return [...(this.#byWatcher.get(watcher)?.values() ?? [])].some((passed) => passed.rule === rule);
  }

  /**
   * Whether the rule was kept under exactly these conditions. If there are none, a pass of another of the watcher's rules counts
   * too.
   */
  has({ watcher, rule }: Check, wanted: readonly string[]): boolean {
    return [...(this.#byWatcher.get(watcher)?.values() ?? [])].some(
      (passed) =>
        wanted.every((condition) => passed.conditions.includes(condition)) &&
        (passed.rule === rule ? passed.conditions.length === wanted.length : wanted.length === 0),
    );
  }
}

interface Entry<Pdu> {
  count: TrialCount<Pdu>;
  /** The situation that was last added to `passedIn`. */
  last?: Situation;
}

/** Counts trials, in bounded memory. */
export class TrialLog<Pdu> {
  readonly passedIn = new PassedSituations();
  readonly #counts: TrialCount<Pdu>[] = [];
  readonly #byWatcher = new Map<string | undefined, Map<string | undefined, Entry<Pdu>>>();

  get counts(): TrialCount<Pdu>[] {
    return [...this.#counts];
  }

  add({ rule, watcher, hasPassed, pdu, situation }: Trial<Pdu>): void {
    const entry = this.#entryOf(watcher, rule);
    const { count, last } = entry;
    if (!hasPassed) return void count.failed++;
    count.passed++;
    count.example ??= pdu;
    if (!watcher || !situation) return;
    // Most trials are of routine traffic and have the same situation as the previous one, which is already recorded.
    const isAsBefore =
      last?.after === situation.after &&
      last.state === situation.state &&
      !last.stimulus?.variation &&
      !situation.stimulus?.variation;
    if (isAsBefore || (last && situation.after.length > MAX_EVENTS)) return;
    entry.last = situation;
    this.passedIn.add({ watcher, rule }, conditionsOf(situation));
  }

  /** Takes over the trials of one rule that another log has counted. */
  addCount({ rule, watcher, passed, failed, example }: TrialCount<Pdu>): void {
    const { count } = this.#entryOf(watcher, rule);
    count.passed += passed;
    count.failed += failed;
    count.example ??= example;
  }

  #entryOf(watcher: string | undefined, rule: string | undefined): Entry<Pdu> {
    const byRule = this.#byWatcher.get(watcher) ?? new Map<string | undefined, Entry<Pdu>>();
    const known = byRule.get(rule);
    if (known) return known;
    const entry = { count: { rule, watcher, passed: 0, failed: 0 } };
    this.#byWatcher.set(watcher, byRule.set(rule, entry));
    this.#counts.push(entry.count);
    return entry;
  }
}
