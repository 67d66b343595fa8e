// Decides which of the watchers' findings remain once loss and delay, on the line or in the capture, are allowed for.
import { TrialLog, type Trial } from "../../monitor/trials.js";
import type { Message } from "../../protocol/ns/message.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { LOSS_LOOKS_THE_SAME, subjectOf, type CapturedFinding } from "./captured-finding.js";
import type { Frame } from "./frame.js";
import { chanceOfLoss, FRAMES_OF_A_CHANGE, type Line } from "./line.js";
import { confirmationOf, standsAlone, type Confirmation } from "./proofs.js";
import type { Asking } from "./requests.js";
import { RuleRecords } from "./rule-records.js";

/** How many findings of one watcher are kept, for each symptom. */
const MAX_KEPT = 8;
const MAX_OPEN = 64;
/** If a proof is not conclusive, a warning needs the probability of loss to be below this. */
const UNLIKELY = 0.05;
/** On a line that loses PDUs, it takes this many conclusive proofs to fail a PCU. On a line without loss, one is enough. */
const PROOFS_NEEDED = 3;

interface Tally {
  /** Findings that hold whatever was lost. */
  proven: CapturedFinding[];
  /** Findings that hold only if nothing was lost. Only the first few are kept. */
  doubtful: CapturedFinding[];
  /** Doubtful findings that a later frame confirms. */
  confirmed: CapturedFinding[];
}

/** The findings and trials of one PCU, by watcher. */
export class PendingFindings {
  readonly trials = new TrialLog<Message>();
  readonly records: RuleRecords;
  readonly #tallies = new Map<Watcher, Tally>();
  readonly #line: Line;
  /** Findings that a later frame may still confirm. */
  #open: [CapturedFinding, Confirmation][] = [];

  constructor(line: Line) {
    this.#line = line;
    this.records = new RuleRecords(line);
  }

  addTrial(trial: Trial<Message>): void {
    this.trials.add(trial);
    if (trial.hasPassed) this.records.pass(trial);
  }

  /** `changedAt` is the time of the last PDU of a procedure, and `nsvci` that of the offending PDU's link. */
  add(captured: CapturedFinding, changedAt: number, nsvci: number | undefined): void {
    const { finding, watcher } = captured;
    const { proven, doubtful } = this.#tallyOf(watcher);
    if (standsAlone(finding, watcher)) return keep(proven, captured);
    if (doubtful.length < MAX_KEPT) doubtful.push(captured);
    const confirm = confirmationOf(finding, changedAt, nsvci);
    if (confirm) this.#open = [...this.#open.slice(1 - MAX_OPEN), [captured, confirm]];
    this.records.fail(captured, changedAt);
  }

  /** Call this after the watchers have seen the frame. */
  see(frame: Frame, asking: Asking | undefined): void {
    if (this.#open.length > 0) this.#open = this.#open.filter((open) => this.#confirm(...open, frame));
    this.records.see(frame, asking);
  }

  doubtfulOf(watcher: Watcher): CapturedFinding[] {
    return this.#tallies.get(watcher)?.doubtful ?? [];
  }

  /** The findings that count against the PCU. */
  standing(isWhole: boolean): CapturedFinding[] {
    const tallies = [...this.#tallies.values()];
    if (isWhole) return tallies.flatMap(({ proven, doubtful }) => [...proven, ...doubtful]);
    const shown = tallies.flatMap(({ proven, confirmed }) => [...proven, ...this.#weighConfirmed(confirmed)]);
    const isShown = ({ watcher }: CapturedFinding): boolean => shown.some((other) => other.watcher === watcher);
    return [...shown, ...this.records.likelyFindings().filter((captured) => !isShown(captured))];
  }

  #tallyOf(watcher: Watcher): Tally {
    const tally = this.#tallies.get(watcher) ?? { proven: [], doubtful: [], confirmed: [] };
    this.#tallies.set(watcher, tally);
    return tally;
  }

  /** Checks the frame against an open finding. Returns whether the finding stays open, for a proof or a better one. */
  #confirm(captured: CapturedFinding, confirm: Confirmation, frame: Frame): boolean {
    if (frame.link !== captured.finding.offending?.link) return true;
    const proof = confirm(frame);
    if (typeof proof === "boolean") return proof;
    const tally = this.#tallyOf(captured.watcher);
    if (proof === "refuted") {
      tally.confirmed = tally.confirmed.filter((other) => other !== captured);
      captured.proof = undefined;
      return false;
    }
    if (!captured.proof) keep(tally.confirmed, captured);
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
      const isLikely = proofs > 0 || chanceOfLoss(others, FRAMES_OF_A_CHANGE, FRAMES_OF_A_CHANGE) < UNLIKELY;
      return isLikely ? { ...captured, doubt: LOSS_LOOKS_THE_SAME } : [];
    });
  }
}

function keep(list: CapturedFinding[], captured: CapturedFinding): void {
  const alike = list.filter(({ finding }) => finding.symptom === captured.finding.symptom);
  if (alike.length < MAX_KEPT && list.length < MAX_OPEN) list.push(captured);
}
