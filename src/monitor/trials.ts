import { conditionsOf, type Situation } from "./finding.js";

/** Beyond so many for one watcher, a further kind of situation is not remembered. */
const MAX_SITUATIONS = 512;

/** One occasion on which a rule applied, and its outcome was seen. */
export interface Trial<Pdu> {
  /** By default the first that the watcher or the case checks. */
  rule?: string;
  /** Absent for a step of a script. */
  watcher?: string;
  hasPassed: boolean;
  /** The PDU that shows the outcome, or else the one that put the rule to the test. */
  pdu?: Pdu;
  situation?: Situation;
}

/** The trials of one rule by one watcher, or by the script. */
export interface TrialCount<Pdu> extends Pick<Trial<Pdu>, "rule" | "watcher"> {
  passed: number;
  failed: number;
  /** Of the first that passed. */
  example?: Pdu;
}

type Check = Pick<Trial<unknown>, "watcher" | "rule">;

/** The kinds of situation in which each watcher has seen the PCU do right. */
export class PassedSituations {
  readonly #byWatcher = new Map<string | undefined, Map<string, { rule?: string; conditions: string[] }>>();

  add({ watcher, rule }: Check, conditions: string[]): void {
    const known = this.#byWatcher.get(watcher) ?? new Map<string, { rule?: string; conditions: string[] }>();
    this.#byWatcher.set(watcher, known);
    if (known.size < MAX_SITUATIONS) known.set(`${rule} ${conditions.join()}`, { rule, conditions });
  }

  addAll(other: PassedSituations): void {
    for (const [watcher, known] of other.#byWatcher)
      for (const { rule, conditions } of known.values()) this.add({ watcher, rule }, conditions);
  }

  hasAny({ watcher, rule }: Check): boolean {
    return [...(this.#byWatcher.get(watcher)?.values() ?? [])].some((passed) => passed.rule === rule);
  }

  has({ watcher, rule }: Check, wanted: readonly string[]): boolean {
    return [...(this.#byWatcher.get(watcher)?.values() ?? [])].some(
      (passed) =>
        wanted.every((condition) => passed.conditions.includes(condition)) &&
        (passed.rule === rule ? passed.conditions.length === wanted.length : wanted.length === 0),
    );
  }
}

/** Counts trials, in bounded memory. */
export class TrialLog<Pdu> {
  readonly passedIn = new PassedSituations();
  readonly #counts = new Map<string, TrialCount<Pdu>>();

  get counts(): TrialCount<Pdu>[] {
    return [...this.#counts.values()];
  }

  add({ rule, watcher, hasPassed, pdu, situation }: Trial<Pdu>): void {
    const key = `${watcher} ${rule}`;
    const count = this.#counts.get(key) ?? { rule, watcher, passed: 0, failed: 0 };
    this.#counts.set(key, count);
    if (!hasPassed) return void count.failed++;
    count.passed++;
    count.example ??= pdu;
    if (watcher && situation) this.passedIn.add({ watcher, rule }, conditionsOf(situation));
  }
}
