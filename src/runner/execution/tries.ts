import type { Case } from "../catalogue/cases.js";
import { Interrupted, isAssertion, Violation, type Finding } from "../../sgsn/outcomes.js";
import type { CaseResult } from "../../report/model/schema.js";
import type { Settings } from "../../settings/settings.js";
import { closeCall, disturbanceOf, doubtAbout, faultsOfContent, type Disturbance } from "./doubt.js";
import { findingsOf, judge, weigh } from "./judge.js";
import { isBreakdown, type Outcome } from "./outcome.js";

const MAX_TRIES = 3;

export interface Settled {
  result: CaseResult;
  /** It holds only the findings that stand. */
  outcome: Outcome;
  /** By watcher, why what it found could not be trusted. */
  doubts: ReadonlyMap<string, string>;
}

interface Try {
  outcome: Outcome;
  result: CaseResult;
  findings: Finding[];
  disturbance: Disturbance;
}

/** Times, ports and Transaction IDs differ from try to try. */
const wording = (message: string): string => message.replace(/[\d.]+( m?s\b)?/g, "#");

const isSame = (one: Finding, other: Finding): boolean =>
  wording(one.message) === wording(other.message) &&
  one.rule === other.rule &&
  one.watched?.name === other.watched?.name &&
  one.watched?.steps === other.watched?.steps;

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
    const latest = { outcome, result, findings: findingsOf(outcome), disturbance: disturbanceOf(outcome, this.#settings) };
    this.#tries.push(latest);
    const isFinal = result.verdict === "error" || result.verdict === "skip" || isBreakdown(outcome.ending);
    if (isFinal) return this.#noted({ result, outcome, doubts: new Map() }, latest);
    const mayGoOn = this.#tries.length < MAX_TRIES && !(outcome.ending?.error instanceof Interrupted);
    if (mayGoOn && this.#isOpen(latest)) return undefined;
    // A later try does not take back a failure that stands.
    const isLost = (finding: Finding): boolean => !this.#standing(latest).some((again) => isSame(finding, again));
    const telling = this.#tries.find((one) => one.result.verdict === "fail" && this.#failures(one).some(isLost)) ?? latest;
    return this.#noted(this.#settle(telling), telling);
  }

  #isOpen(one: Try): boolean {
    const standing = this.#standing(one);
    const doubted = one.findings.filter((finding) => !standing.includes(finding));
    // In a history each watcher has a verdict of its own.
    if (doubted.some(({ watched }) => watched)) return true;
    if (this.#failures(one).some(({ watched }) => !watched)) return false;
    return doubted.length > 0 || this.#doubtAboutEnd(one) !== undefined;
  }

  #standing(one: Try): Finding[] {
    const firm = faultsOfContent(one.findings);
    return one.findings.filter(
      (finding) =>
        firm.includes(finding) ||
        (one.disturbance === "busy" && !this.#fails(finding, one)) ||
        this.#isConfirmed((other) => other.findings.some((again) => isSame(finding, again))),
    );
  }

  #failures(one: Try): Finding[] {
    return this.#standing(one).filter((finding) => this.#fails(finding, one));
  }

  #fails(finding: Finding, { outcome }: Try): boolean {
    return weigh(finding, this.subject, outcome, this.#isStrict).verdict === "fail";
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
  #doubtAboutEnd({ result, outcome, disturbance }: Try): string | undefined {
    if (result.verdict !== "inconclusive") return result.verdict === "fail" ? undefined : closeCall(outcome);
    const isAlike = (other: Try): boolean => wording(other.result.message) === wording(result.message);
    const stands = outcome.ending?.error instanceof Interrupted || this.#isConfirmed(isAlike);
    return stands ? undefined : doubtAbout(result.message, outcome, disturbance);
  }

  #settle(one: Try): Settled {
    const standing = this.#standing(one);
    const doubted = one.findings.filter((finding) => !standing.includes(finding));
    const why = ({ message }: Finding): string => doubtAbout(message, one.outcome, one.disturbance);
    const doubts = new Map(
      doubted.flatMap((finding) => (finding.watched ? [[finding.watched.name, why(finding)] as const] : [])),
    );
    const error = one.outcome.ending?.error;
    const ending = error instanceof Violation || isAssertion(error) ? undefined : one.outcome.ending;
    const outcome = doubted.length > 0 ? { ...one.outcome, findings: standing, ending } : one.outcome;
    const result = doubted.length > 0 ? judge(this.subject, outcome, this.#isStrict) : one.result;
    const message = result.verdict === "fail" ? undefined : (doubted.map(why)[0] ?? this.#doubtAboutEnd(one));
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
