// Weighs what the watchers say against what a capture may have lost.
import { TrialLog } from "../../monitor/trials.js";
import type { Finding } from "../../protocol/ns/findings.js";
import type { Message } from "../../protocol/ns/message.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import type { Frame, Place } from "./frame.js";
import { standsAlone, type Confirmation } from "./proofs.js";

/** For each watcher, of each kind.  */
const MAX_KEPT = 8;
const MAX_OPEN = 64;

/** A finding, with the frames around it. */
export interface CapturedFinding {
  finding: Finding;
  watcher: Watcher;
  /** Where the capture shows it, if not at the PDUs that it names. */
  places?: Place[];
  trace: Frame[];
  /** It is about a request of the SGSN's that went unanswered. */
  isOfAnswer: boolean;
  confirmation?: Confirmation;
  /** A later frame that loss cannot square with a sound PCU, and what it shows. */
  proof?: { frame: Frame; shows: string };
}

export interface Tally {
  /** Those that stand whatever was lost. */
  proven: CapturedFinding[];
  /** Those that stand only if nothing was lost. The first ones are kept. */
  doubtful: CapturedFinding[];
}

/** How one PCU stands with each watcher. */
export class PendingFindings {
  readonly trials = new TrialLog<Message>();
  readonly tallies = new Map<Watcher, Tally>();
  /** Those that a later frame may prove. */
  #open: CapturedFinding[] = [];

  tallyOf(watcher: Watcher): Tally {
    const tally = this.tallies.get(watcher) ?? { proven: [], doubtful: [] };
    this.tallies.set(watcher, tally);
    return tally;
  }

  add(captured: CapturedFinding): void {
    const { watcher, confirmation } = captured;
    const tally = this.tallyOf(watcher);
    if (standsAlone(captured.finding, watcher)) return prove(tally, captured);
    if (tally.doubtful.length < MAX_KEPT) tally.doubtful.push(captured);
    if (confirmation) this.#open = [...this.#open.slice(1 - MAX_OPEN), captured];
  }

  see(frame: Frame): void {
    if (this.#open.length === 0) return;
    this.#open = this.#open.filter((captured) => {
      const shows = captured.confirmation?.(frame);
      if (typeof shows !== "string") return shows;
      const tally = this.tallyOf(captured.watcher);
      tally.doubtful = tally.doubtful.filter((other) => other !== captured);

      prove(tally, { ...captured, trace: [...captured.trace, frame], proof: { frame, shows } });
      return false;
    });
  }

  /** Nothing that went unanswered counts, as the PCU was not there to hear it. */
  dropUnanswered(): void {
    this.#open = this.#open.filter(({ isOfAnswer }) => !isOfAnswer);
  }
}

function prove(tally: Tally, captured: CapturedFinding): void {
  const alike = tally.proven.filter(({ finding }) => finding.symptom === captured.finding.symptom);
  if (alike.length < MAX_KEPT && tally.proven.length < MAX_OPEN) tally.proven.push(captured);
}
