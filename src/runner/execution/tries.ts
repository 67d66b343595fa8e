import { isSameFinding } from "../../monitor/finding.js";
import type { CaseResult } from "../../report/model/schema.js";
import type { Settings } from "../../settings/settings.js";
import { Inconclusive, Interrupted, isAssertion, Violation, type RunFinding } from "../../sgsn/outcomes.js";
import type { Case } from "../catalogue/cases.js";
import { closeCall, disturbanceOf, doubtAbout, faultsOfContent, type Disturbance } from "./doubt.js";
import { execute, type ExecuteOptions } from "./execute.js";
import { checksFor, judge } from "./judge.js";
import { isBreakdown, startFailure, type Outcome } from "./outcome.js";
import { weighFinding } from "./weigh.js";

const MAX_TRIES = 3;

export interface Judged {
  result: CaseResult;
  outcome: Outcome;
}

/** Its outcome holds only the findings that stand. */
export interface Settled extends Judged {
  /** By watcher, why what it found could not be trusted. */
  doubts: ReadonlyMap<string, string>;
}

interface Try {
  outcome: Outcome;
  result: CaseResult;
  findings: RunFinding[];
  disturbance: Disturbance;
}

function isSame(one: RunFinding, other: RunFinding): boolean {
  return isSameFinding(one, other) && one.step === other.step;
}

/** Times, ports and Transaction IDs differ from try to try, so two messages will not do. */
function isSameEnding({ outcome: one }: Try, { outcome: other }: Try): boolean {
  const [first, second] = [one, other].map(({ ending }) => (ending?.error instanceof Inconclusive ? ending.error : undefined));
  if (!first || !second) return first === second && startFailure(one) === startFailure(other);
  return first.blockedBy === second.blockedBy && first.finding?.kind === second.finding?.kind;
}

/** The tries of one case, until its verdict no longer depends on how busy the machine was. */
export class Tries {
  readonly subject: Case;
  readonly #settings: Settings;
  readonly #isStrict: boolean;
  readonly #tries: Try[] = [];

  constructor(subject: Case, { settings, strict = false }: { settings: Settings; strict?: boolean }) {
    this.subject = subject;
    this.#settings = settings;
    this.#isStrict = strict;
  }

  /** Returns nothing if the case has to be tried again. */
  add(outcome: Outcome): Settled | undefined {
    const result = judge(this.subject, outcome, this.#isStrict);
    const latest = { outcome, result, findings: outcome.findings, disturbance: disturbanceOf(outcome, this.#settings) };
    this.#tries.push(latest);
    const isFinal = result.verdict === "error" || result.verdict === "skip" || isBreakdown(outcome.ending);
    if (isFinal) return this.#noted({ result, outcome, doubts: new Map() }, latest);
    const mayGoOn = this.#tries.length < MAX_TRIES && !(outcome.ending?.error instanceof Interrupted);
    if (mayGoOn && this.#isOpen(latest)) return undefined;
    // A later try does not take back a failure that stands.
    const isLost = (finding: RunFinding): boolean => !this.#standing(latest).some((again) => isSame(finding, again));
    const telling = this.#tries.find((one) => one.result.verdict === "fail" && this.#failures(one).some(isLost)) ?? latest;
    return this.#noted(this.#settle(telling), telling);
  }

  #isOpen(one: Try): boolean {
    const standing = this.#standing(one);
    const doubted = one.findings.filter((finding) => !standing.includes(finding));
    // Each watcher has a verdict of its own.
    if (doubted.some(({ watcher }) => watcher)) return true;
    if (this.#failures(one).some(({ watcher }) => !watcher)) return false;
    return doubted.length > 0 || this.#doubtAboutEnd(one) !== undefined;
  }

  #standing(one: Try): RunFinding[] {
    const firm = faultsOfContent(one.findings);
    return one.findings.filter(
      (finding) =>
        firm.includes(finding) ||
        (one.disturbance === "busy" && !this.#fails(finding, one)) ||
        this.#isConfirmed((other) => other.findings.some((again) => isSame(finding, again))),
    );
  }

  #failures(one: Try): RunFinding[] {
    return this.#standing(one).filter((finding) => finding.isOwn && this.#fails(finding, one));
  }

  #fails(finding: RunFinding, { outcome }: Try): boolean {
    return (
      weighFinding(finding, checksFor(finding, this.subject), { ...outcome.settings, strict: this.#isStrict }).verdict === "fail"
    );
  }

  /** It takes one undisturbed try, two of which one had only the load against it, or all. */
  #isConfirmed(shows: (one: Try) => boolean): boolean {
    const seen = this.#tries.filter(shows).map(({ disturbance }) => disturbance);
    return (
      seen.includes("none") ||
      (seen.length > 1 && seen.includes("busy")) ||
      (seen.length === MAX_TRIES && seen.includes("held-up"))
    );
  }

  /** For a try that ended without a finding to blame. */
  #doubtAboutEnd(one: Try): string | undefined {
    const { result, outcome, disturbance } = one;
    if (result.verdict !== "inconclusive") return result.verdict === "fail" ? undefined : closeCall(outcome);
    const isAlike = (other: Try): boolean => other.result.verdict === result.verdict && isSameEnding(one, other);
    const stands = outcome.ending?.error instanceof Interrupted || this.#isConfirmed(isAlike);
    return stands ? undefined : doubtAbout(result.message, outcome, disturbance);
  }

  #settle(one: Try): Settled {
    const standing = this.#standing(one);
    const doubted = one.findings.filter((finding) => !standing.includes(finding));
    const why = ({ detail }: RunFinding): string => doubtAbout(detail, one.outcome, one.disturbance);
    const doubts = new Map(doubted.flatMap((finding) => (finding.watcher ? [[finding.watcher, why(finding)] as const] : [])));
    const error = one.outcome.ending?.error;
    const doubtedOwn = doubted.filter(({ isOwn }) => isOwn);
    const ending = doubtedOwn.length > 0 && (error instanceof Violation || isAssertion(error)) ? undefined : one.outcome.ending;
    const outcome = doubted.length > 0 ? { ...one.outcome, findings: standing, ending } : one.outcome;
    const result = doubted.length > 0 ? judge(this.subject, outcome, this.#isStrict) : one.result;
    const message = result.verdict === "fail" ? undefined : (doubtedOwn.map(why)[0] ?? this.#doubtAboutEnd(one));
    return { outcome, doubts, result: message ? { ...result, verdict: "inconclusive", message, findings: [] } : result };
  }

  #noted(settled: Settled, telling: Try): Settled {
    if (this.#tries.length === 1) return settled;
    const others = this.#tries.filter((one) => one !== telling).map(({ result }) => [result.verdict, result.message]);
    const gave = [...new Set(others.map((words) => words.filter(Boolean).join(": ")))].join("; ");
    const note = `it was tried ${this.#tries.length} times, as the machine was busy; it also gave ${gave}`;
    return { ...settled, result: { ...settled.result, notes: [...settled.result.notes, note] } };
  }
}

/** Runs a case again at once, for as long as a busy machine leaves its verdict in doubt. */
export async function untilSettled(subject: Case, options: ExecuteOptions & { strict?: boolean }): Promise<Settled> {
  const tries = new Tries(subject, options);
  for (;;) {
    const settled = tries.add(await execute(subject, options));
    if (settled) return settled;
  }
}
