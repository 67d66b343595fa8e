// Weighs what the watchers say against what a capture may have lost.
import type { Breach } from "../../protocol/ns/watcher-set.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import type { Frame } from "./frame.js";
import { standsAlone, type Confirmation } from "./proofs.js";

/** For each watcher, of each kind. More are only counted. */
const MAX_KEPT = 8;
const MAX_OPEN = 64;

/** A breach, with the frames around it. */
export interface CapturedFinding {
  breach: Breach;
  trace: Frame[];
  /** It is about a request of the SGSN's that went unanswered. */
  isOfAnswer: boolean;
  confirmation?: Confirmation;
  /** A later frame that loss cannot square with a sound PCU, and what it shows. */
  proof?: { frame: Frame; shows: string };
}

export interface Tally {
  trials: number;
  /** Those that stand whatever was lost. */
  proven: CapturedFinding[];
  /** Those that stand only if nothing was lost. The first ones are kept. */
  doubtful: CapturedFinding[];
  provenCount: number;
  doubtfulCount: number;
}

/** How one PCU stands with each watcher. */
export class PendingFindings {
  readonly tallies = new Map<Watcher, Tally>();
  /** Those that a later frame may prove. */
  #open: CapturedFinding[] = [];

  tallyOf(watcher: Watcher): Tally {
    const tally = this.tallies.get(watcher) ?? { trials: 0, proven: [], doubtful: [], provenCount: 0, doubtfulCount: 0 };
    this.tallies.set(watcher, tally);
    return tally;
  }

  add(captured: CapturedFinding): void {
    const { breach, confirmation } = captured;
    const tally = this.tallyOf(breach.watcher);
    if (standsAlone(breach)) return prove(tally, captured);
    if (tally.doubtfulCount++ < MAX_KEPT) tally.doubtful.push(captured);
    if (confirmation) this.#open = [...this.#open.slice(1 - MAX_OPEN), captured];
  }

  see(frame: Frame): void {
    if (this.#open.length === 0) return;
    this.#open = this.#open.filter((captured) => {
      const shows = captured.confirmation?.(frame);
      if (typeof shows !== "string") return shows;
      const tally = this.tallyOf(captured.breach.watcher);
      tally.doubtful = tally.doubtful.filter((other) => other !== captured);
      tally.doubtfulCount--;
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
  if (tally.provenCount++ < MAX_KEPT) tally.proven.push(captured);
}
