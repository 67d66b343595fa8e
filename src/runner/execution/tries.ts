import { isSameFinding } from "../../monitor/finding.js";
import type { CaseResult } from "../../report/model/schema.js";
import type { Settings } from "../../settings/settings.js";
import { Inconclusive, Interrupted, isAssertion, Violation, type RunFinding } from "../../sgsn/outcomes.js";
import { NotStepped } from "../../targets/stepping/refusals.js";
import type { Target } from "../../targets/target.js";
import type { Case } from "../catalogue/cases.js";
import { closeCall, disturbanceOf, doubtAbout, faultsOfContent, type Disturbance } from "./doubt.js";
import { execute, type ExecuteOptions } from "./execute.js";
import { checksFor, judge } from "./judge.js";
import { isFatalEnding, startFailure, type Outcome } from "./outcome.js";
import { weighFinding } from "./weigh.js";

const MAX_TRIES = 3;
const MAX_STEPPED_TRIES = 2;

export interface Judged {
  result: CaseResult;
  outcome: Outcome;
}

/** A final result. Its outcome holds only the findings that are confirmed. */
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

function withNote(settled: Settled, note: string): Settled {
  return { ...settled, result: { ...settled.result, notes: [...settled.result.notes, note] } };
}

/** The tries of one case, until its verdict no longer depends on how busy the machine was, or on one stepped execution. */
export class Tries {
  readonly subject: Case;
  readonly #settings: Settings;
  readonly #isStrict: boolean;
  readonly #tries: Try[] = [];
  #target: Target;
  /** Set while the PCU is a process on the stepped clock. */
  #onRealClock?: Target;
  /** The stepped try that made the case take the real clock. */
  #refused?: Judged & { reason: string };

  constructor(subject: Case, { target, settings, strict = false }: { target: Target; settings: Settings; strict?: boolean }) {
    this.subject = subject;
    this.#settings = settings;
    this.#isStrict = strict;
    this.#target = target;
    this.#onRealClock = target.onRealClock?.();
  }

  /** The one for the next try. */
  get target(): Target {
    return this.#target;
  }

  /** Returns nothing if the case has to be tried again. */
  add(outcome: Outcome): Settled | undefined {
    const result = judge(this.subject, outcome, this.#isStrict);
    if (this.#takesRealClock({ result, outcome })) return undefined;
    const settled = this.#add({ result, outcome });
    return settled && this.#withRefusal(settled);
  }

  /** A PCU that never waits stops the stepped clock, but may well work on the real one. */
  #takesRealClock(judged: Judged): boolean {
    const { ending } = judged.outcome;
    const hang = isFatalEnding(ending) && ending.error.finding.kind === "hang" && `on the stepped clock ${ending.error.message}`;
    const refusal = ending?.error instanceof NotStepped && ending.error.problem;
    const reason = refusal || hang;
    if (!reason || !this.#onRealClock) return false;
    if (refusal) this.#target.note?.(`${refusal}. The cases in which that happened ran on the real clock`);
    [this.#target, this.#onRealClock] = [this.#onRealClock, undefined];
    this.#refused = { ...judged, reason };
    this.#tries.length = 0;
    return true;
  }

  /** A hang that the real clock confirms says more than the silence that it causes there. */
  #withRefusal(settled: Settled): Settled {
    if (!this.#refused) return settled;
    const { result, outcome, reason } = this.#refused;
    const isConfirmedHang = isFatalEnding(outcome.ending) && result.verdict === "fail" && settled.result.verdict === "fail";
    if (isConfirmedHang) return withNote({ result, outcome, doubts: new Map() }, "it failed on the real clock too");
    return withNote(settled, `it ran on the real clock, as ${reason}`);
  }

  #add({ result, outcome }: Judged): Settled | undefined {
    // What a history shows is confirmed when it is shrunk.
    const isReplayed = this.#onRealClock !== undefined && !this.subject.history;
    const disturbance = isReplayed ? "stepped" : disturbanceOf(outcome, this.#settings);
    const latest: Try = { outcome, result, findings: outcome.findings, disturbance };
    this.#tries.push(latest);
    const isFinal = result.verdict === "error" || result.verdict === "skip" || isFatalEnding(outcome.ending);
    if (isFinal) return this.#noted({ result, outcome, doubts: new Map() }, latest);
    const mayGoOn =
      this.#tries.length < (isReplayed ? MAX_STEPPED_TRIES : MAX_TRIES) && !(outcome.ending?.error instanceof Interrupted);
    if (mayGoOn && this.#needsAnotherTry(latest)) return undefined;
    // A later try does not cancel a confirmed failure.
    const isLost = (finding: RunFinding): boolean => !this.#confirmedFindings(latest).some((again) => isSame(finding, again));
    const isDisputed = (one: Try): boolean => isReplayed && this.#confirmedFindings(one).length < one.findings.length;
    const decisive =
      this.#tries.find((one) => one.result.verdict === "fail" && this.#failures(one).some(isLost)) ??
      this.#tries.find(isDisputed) ??
      latest;
    return this.#noted(this.#settle(decisive), decisive);
  }

  #needsAnotherTry(one: Try): boolean {
    const confirmed = this.#confirmedFindings(one);
    const doubted = one.findings.filter((finding) => !confirmed.includes(finding));
    // Each watcher has a verdict of its own.
    if (doubted.some(({ watcher }) => watcher)) return true;
    if (this.#failures(one).some(({ watcher }) => !watcher)) return false;
    return doubted.length > 0 || this.#doubtAboutEnd(one) !== undefined;
  }

  #confirmedFindings(one: Try): RunFinding[] {
    const independentOfTime = faultsOfContent(one.findings);
    return one.findings.filter(
      (finding) =>
        independentOfTime.includes(finding) ||
        ((one.disturbance === "busy" || one.disturbance === "stepped") && !this.#fails(finding, one)) ||
        this.#isConfirmed((other) => other.findings.some((again) => isSame(finding, again))),
    );
  }

  #failures(one: Try): RunFinding[] {
    return this.#confirmedFindings(one).filter((finding) => finding.countsAgainstCase && this.#fails(finding, one));
  }

  #fails(finding: RunFinding, { outcome }: Try): boolean {
    return (
      weighFinding(finding, checksFor(finding, this.subject), { ...outcome.settings, strict: this.#isStrict }).verdict === "fail"
    );
  }

  /** It must show in one undisturbed try; or in two, if one was stepped or merely under load; or in all three. */
  #isConfirmed(shows: (one: Try) => boolean): boolean {
    const seen = this.#tries.filter(shows).map(({ disturbance }) => disturbance);
    return (
      seen.includes("none") ||
      (seen.length > 1 && (seen.includes("busy") || seen.includes("stepped"))) ||
      (seen.length === MAX_TRIES && seen.includes("held-up"))
    );
  }

  /** For a try that ended without a finding to blame. */
  #doubtAboutEnd(one: Try): string | undefined {
    const { result, outcome, disturbance } = one;
    if (result.verdict !== "inconclusive") return result.verdict === "fail" ? undefined : closeCall(outcome);
    const isAlike = (other: Try): boolean => other.result.verdict === result.verdict && isSameEnding(one, other);
    const stands = outcome.ending?.error instanceof Interrupted || disturbance === "stepped" || this.#isConfirmed(isAlike);
    return stands ? undefined : doubtAbout(result.message, outcome, disturbance);
  }

  #settle(one: Try): Settled {
    const confirmed = this.#confirmedFindings(one);
    const doubted = one.findings.filter((finding) => !confirmed.includes(finding));
    const why = ({ detail }: RunFinding): string => doubtAbout(detail, one.outcome, one.disturbance);
    const doubts = new Map(doubted.flatMap((finding) => (finding.watcher ? [[finding.watcher, why(finding)] as const] : [])));
    const error = one.outcome.ending?.error;
    const doubtedOwn = doubted.filter(({ countsAgainstCase }) => countsAgainstCase);
    const ending = doubtedOwn.length > 0 && (error instanceof Violation || isAssertion(error)) ? undefined : one.outcome.ending;
    const outcome = doubted.length > 0 ? { ...one.outcome, findings: confirmed, ending } : one.outcome;
    const result = doubted.length > 0 ? judge(this.subject, outcome, this.#isStrict) : one.result;
    const message = result.verdict === "fail" ? undefined : (doubtedOwn.map(why)[0] ?? this.#doubtAboutEnd(one));
    return { outcome, doubts, result: message ? { ...result, verdict: "inconclusive", message, findings: [] } : result };
  }

  #noted(settled: Settled, decisive: Try): Settled {
    if (this.#tries.length === 1) return settled;
    const isStepped = decisive.disturbance === "stepped";
    if (isStepped && this.#tries.every(({ result }) => result.verdict === settled.result.verdict)) return settled;
    const others = this.#tries.filter((one) => one !== decisive).map(({ result }) => [result.verdict, result.message]);
    const gave = [...new Set(others.map((words) => words.filter(Boolean).join(": ")))].join("; ");
    const why = isStepped ? "one stepped execution is not trusted with a failure" : "the machine was busy";
    return withNote(settled, `it was tried ${this.#tries.length} times, as ${why}; it also gave ${gave}`);
  }
}

/** Runs a case again at once, for as long as its verdict is in doubt. */
export async function untilSettled(subject: Case, options: ExecuteOptions & { strict?: boolean }): Promise<Settled> {
  const tries = new Tries(subject, options);
  for (;;) {
    const settled = tries.add(await execute(subject, { ...options, target: tries.target }));
    if (settled) return settled;
  }
}
