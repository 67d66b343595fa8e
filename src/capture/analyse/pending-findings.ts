// Decides which of the watchers' findings remain once loss and delay, on the line or in the capture, are allowed for.
import { TrialLog, type Trial } from "../../monitor/trials.js";
import type { Message } from "../../protocol/ns/message.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { LOSS_LOOKS_THE_SAME, subjectOf, type CapturedFinding } from "./captured-finding.js";
import type { Frame } from "./frame.js";
import { chanceOfLoss, FRAMES_TO_HIDE_A_CHANGE, type LineQuality } from "./line-quality.js";
import { confirmationOf, isIndependentOfLoss, type Confirmation } from "./proofs.js";
import type { RequestSeries } from "./requests.js";
import { RuleStatistics } from "./rule-statistics.js";

/** How many findings of one watcher are kept, for each symptom. */
const MAX_KEPT = 8;
const MAX_OPEN = 64;
/** If a proof is not conclusive, a warning needs the probability of loss to be below this. */
const UNLIKELY = 0.05;
/** On a line that loses PDUs, it takes this many conclusive proofs to fail a PCU. On a line without loss, one is enough. */
const PROOFS_NEEDED = 3;

interface WatcherFindings {
  /** Findings that hold whatever was lost. */
  proven: CapturedFinding[];
  /** Findings that hold only if nothing was lost. */
  doubtful: CapturedFinding[];
  /** Doubtful findings that a later frame confirms. */
  confirmed: CapturedFinding[];
}

/** The findings and trials of one PCU, by watcher. */
export class PendingFindings {
  readonly trials = new TrialLog<Message>();
  readonly statistics: RuleStatistics;
  readonly #byWatcher = new Map<Watcher, WatcherFindings>();
  readonly #line: LineQuality;
  /** Findings that a later frame may still confirm. */
  #open: [CapturedFinding, Confirmation][] = [];

  constructor(line: LineQuality) {
    this.#line = line;
    this.statistics = new RuleStatistics(line);
  }

  addTrial(trial: Trial<Message>): void {
    this.trials.add(trial);
    if (trial.hasPassed) this.statistics.pass(trial);
  }

  /** `changedAt` is the time of the last PDU of a procedure, and `nsvci` that of the offending PDU's link. */
  add(captured: CapturedFinding, changedAt: number, nsvci: number | undefined): void {
    const { finding, watcher } = captured;
    const { proven, doubtful } = this.#findingsOf(watcher);
    if (isIndependentOfLoss(finding, watcher)) return keep(proven, captured);
    keep(doubtful, captured);
    const confirm = confirmationOf(finding, changedAt, nsvci);
    if (confirm) this.#open = [...this.#open.slice(1 - MAX_OPEN), [captured, confirm]];
    this.statistics.fail(captured, changedAt);
  }

  /** Call this after the watchers have seen the frame. */
  see(frame: Frame, series: RequestSeries | undefined): void {
    if (this.#open.length > 0) this.#open = this.#open.filter((open) => this.#confirm(...open, frame));
    this.statistics.see(frame, series);
  }

  doubtfulOf(watcher: Watcher): CapturedFinding[] {
    return this.#byWatcher.get(watcher)?.doubtful ?? [];
  }

  /** The findings that count against the PCU. */
  counted(isComplete: boolean): CapturedFinding[] {
    const all = [...this.#byWatcher.values()];
    if (isComplete) return all.flatMap(({ proven, doubtful }) => [...proven, ...doubtful]);
    const shown = all.flatMap(({ proven, confirmed }) => [...proven, ...this.#weighConfirmed(confirmed)]);
    const isShown = ({ watcher }: CapturedFinding): boolean => shown.some((other) => other.watcher === watcher);
    return [...shown, ...this.statistics.likelyFindings().filter((captured) => !isShown(captured))];
  }

  #findingsOf(watcher: Watcher): WatcherFindings {
    const own = this.#byWatcher.get(watcher) ?? { proven: [], doubtful: [], confirmed: [] };
    this.#byWatcher.set(watcher, own);
    return own;
  }

  /** Checks the frame against an open finding. Returns whether the finding stays open, for a proof or a better one. */
  #confirm(captured: CapturedFinding, confirm: Confirmation, frame: Frame): boolean {
    if (frame.link !== captured.finding.offending?.link) return true;
    const proof = confirm(frame);
    if (typeof proof === "boolean") return proof;
    const own = this.#findingsOf(captured.watcher);
    if (proof === "refuted") {
      own.confirmed = own.confirmed.filter((other) => other !== captured);
      captured.proof = undefined;
      return false;
    }
    if (!captured.proof) keep(own.confirmed, captured);
    if (!captured.proof || proof.isConclusive) captured.proof = proof;
    return !proof.isConclusive;
  }

  /** Several findings may be confirmed by the same frame, which then counts as one proof. */
  #weighConfirmed(confirmed: readonly CapturedFinding[]): CapturedFinding[] {
    const conclusive = confirmed.filter(({ proof }) => proof?.isConclusive);
    const proofs = new Set(conclusive.map(({ proof }) => proof?.frame)).size;
    return (proofs > 0 ? conclusive : confirmed).flatMap((captured) => {
      const others = this.#line.apartFrom(subjectOf(captured.finding));
      if (proofs >= (others.lost > 0 ? PROOFS_NEEDED : 1)) return captured;
      const isLikely = proofs > 0 || chanceOfLoss(others, FRAMES_TO_HIDE_A_CHANGE, FRAMES_TO_HIDE_A_CHANGE) < UNLIKELY;
      return isLikely ? { ...captured, doubt: LOSS_LOOKS_THE_SAME } : [];
    });
  }
}

function keep(list: CapturedFinding[], captured: CapturedFinding): void {
  const alike = list.filter(({ finding }) => finding.symptom === captured.finding.symptom);
  if (alike.length < MAX_KEPT && list.length < MAX_OPEN) list.push(captured);
}
