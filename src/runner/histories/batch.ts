// Plays the histories of one batch on as few PCUs as will do.
import type { Episode } from "../../protocol/ns/histories/episodes.js";
import type { Case } from "../catalogue/cases.js";
import type { ExecuteOptions } from "../execution/execute.js";
import { untilSettled, type Settled } from "../execution/tries.js";
import { hasNewFinding } from "./early-end.js";
import { type Batch } from "./plan.js";
import { generatedHistoryCase } from "./watcher-cases.js";

export interface BatchOptions extends ExecuteOptions {
  strict?: boolean;
  /** The keys of the findings after which a PCU may go on to its next history. Without the list, it goes on after any. */
  knownFindings?: readonly string[];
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
  const earlyEnd = { minEpisodes: head ? size + 1 : size, knownFindings: head ? undefined : options.knownFindings };
  const isRestartable = !options.target.lacks("restart");
  return generatedHistoryCase(
    { order, episodes: head ? [head, ...episodes] : episodes, earlyEnd: isRestartable ? earlyEnd : undefined },
    options.settings.dialect,
  );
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
    const playsLastAgain = isRestartable && !head && hasNewFinding(findings, options.knownFindings);
    from += Math.max(1, count - size + (playsLastAgain ? 0 : 1));
  }
}
