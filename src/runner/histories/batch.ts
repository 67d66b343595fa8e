// Plays the histories of one batch on as few PCUs as will do.
import type { Episode } from "../../protocol/ns/histories/episodes.js";
import type { RunFinding } from "../../sgsn/outcomes.js";
import type { Case } from "../catalogue/cases.js";
import type { ExecuteOptions } from "../execution/execute.js";
import { untilSettled, type Settled } from "../execution/tries.js";
import { stepsOf, type Batch } from "./plan.js";
import type { Progress } from "./play.js";
import { episodesCase } from "./watcher-cases.js";

/** A PCU gets no further history after so many PDUs, which keeps a trace readable and far from a flood. */
const MAX_PDUS = 1500;

export interface BatchOptions extends ExecuteOptions {
  strict?: boolean;
  /** Whether a finding may have left the PCU in a state that hides other faults. */
  isNew: (finding: RunFinding) => boolean;
}

export interface Played extends Settled {
  subject: Case;
  /** The part of the batch that this PCU was put through. */
  part: Batch;
}

/** Those of the episodes of which a step is among the first `stepCount`, cut off after that step. */
export function episodesUpTo(episodes: readonly Episode[], stepCount = Infinity): Episode[] {
  const begun: Episode[] = [];
  let left = stepCount;
  for (const episode of episodes) {
    if (left > 0) begun.push({ ...episode, steps: episode.steps.slice(0, left) });
    left -= episode.steps.length;
  }
  return begun;
}

/** `order` places it among the others, whichever ends first. */
export function batchCase({ head, episodes, size }: Batch, order: number, options: BatchOptions): Case {
  const all = head ? [head, ...episodes] : episodes;
  const ends = all.map((_episode, index) => stepsOf(all.slice(0, index + 1)).length);
  const endsHere = ({ stepsPlayed, isInService, findings, pduCount }: Progress): boolean => {
    const played = ends.indexOf(stepsPlayed) + 1;
    if (played === 0 || options.target.lacks("restart")) return false;
    const isWhole = played >= size + Number(head !== undefined);
    return !isInService || (isWhole && (pduCount > MAX_PDUS || (!head && findings.some(options.isNew))));
  };
  return episodesCase(all, order, options.settings.dialect, endsHere);
}

/** After a new finding, the last history is played again on a fresh PCU, which then takes the rest. */
export async function playBatch(
  batch: Batch,
  order: number,
  options: BatchOptions,
  onPlayed: (played: Played) => void,
): Promise<void> {
  const { head, size } = batch;
  const isRestartable = !options.target.lacks("restart");
  for (let from = 0; from + size <= batch.episodes.length && !options.signal?.aborted;) {
    const episodes = batch.episodes.slice(from);
    const subject = batchCase({ head, episodes, size }, order + from, options);
    const settled = await untilSettled(subject, options);
    const { stepsPlayed = 0, findings } = settled.outcome;
    const count = episodesUpTo(episodes, stepsPlayed - (head?.steps.length ?? 0)).length;
    onPlayed({
      ...settled,
      subject,
      part: { head: stepsPlayed > 0 ? head : undefined, episodes: episodes.slice(0, count), size },
    });
    if (count === 0) return;
    const playsLastAgain = isRestartable && !head && findings.some(options.isNew);
    from += Math.max(1, count - size + (playsLastAgain ? 0 : 1));
  }
}
