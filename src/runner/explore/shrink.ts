import type { History } from "../histories/steps.js";

/** Up to this length, every pair of steps is tried for dropping too. */
const MAX_FOR_PAIRS = 6;

/** The ways to leave steps out, the boldest first: halves, quarters and so on down to single steps, and then pairs. */
function* shorterThan(history: History): Generator<History> {
  for (let size = history.length; size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2))
    for (let from = 0; from < history.length; from += size) yield history.toSpliced(from, size);
  if (history.length > MAX_FOR_PAIRS) return;
  for (const first of history.keys())
    for (let second = first + 1; second < history.length; second++)
      yield history.filter((_step, place) => place !== first && place !== second);
}

/** Leaves steps out for as long as the history still shows what it did. */
export async function shrink(history: History, stillShows: (shorter: History) => Promise<boolean>): Promise<History> {
  for (const shorter of shorterThan(history)) if (await stillShows(shorter)) return shrink(shorter, stillShows);
  return history;
}
