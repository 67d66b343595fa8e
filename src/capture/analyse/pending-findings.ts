// Weighs what the watchers say against what the line and the tap may have done.
import { TrialLog, type Trial } from "../../monitor/trials.js";
import type { Message } from "../../protocol/ns/message.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { LOSS_LOOKS_THE_SAME, subjectOf, type CapturedFinding } from "./captured-finding.js";
import type { Frame } from "./frame.js";
import { chanceOfLoss, FRAMES_OF_A_CHANGE, type Line } from "./line.js";
import { confirmationOf, standsAlone, type Confirmation } from "./proofs.js";
import type { Asking } from "./requests.js";
import { RuleRecords } from "./rule-records.js";

/** For each watcher, of each kind.  */
const MAX_KEPT = 8;
const MAX_OPEN = 64;
/** With a proof that is not conclusive, loss must be less likely than this for a warning. */
const UNLIKELY = 0.05;
/** So many conclusive proofs fail a PCU on a line that loses PDUs. On one that loses none, one does. */
const PROOFS_NEEDED = 3;

interface Tally {
  /** Those that stand whatever was lost. */
  proven: CapturedFinding[];
  /** Those that stand only if nothing was lost. The first ones are kept. */
  doubtful: CapturedFinding[];
  /** Those of them that a later frame bears out. */
  confirmed: CapturedFinding[];
}

/** How one PCU stands with each watcher. */
export class PendingFindings {
  readonly trials = new TrialLog<Message>();
  readonly records: RuleRecords;
  readonly #tallies = new Map<Watcher, Tally>();
  readonly #line: Line;
  /** Those that a later frame may prove. */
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

  /** Comes after the watchers have seen the frame. */
  see(frame: Frame, asking: Asking | undefined): void {
    if (this.#open.length > 0) this.#open = this.#open.filter((open) => this.#confirm(...open, frame));
    this.records.see(frame, asking);
  }

  doubtfulOf(watcher: Watcher): CapturedFinding[] {
    return this.#tallies.get(watcher)?.doubtful ?? [];
  }

  /** Those that count against the PCU. */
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

  /** Says whether a proof, or a better one, may yet come. */
  #confirm(captured: CapturedFinding, confirm: Confirmation, frame: Frame): boolean {
    const proof = frame.link !== captured.finding.offending?.link || confirm(frame);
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

  /** Several PDUs in one wrong state have one proof between them. */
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
