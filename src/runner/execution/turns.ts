import { availableParallelism } from "node:os";
import pLimit from "p-limit";

const starting = pLimit(availableParallelism());

/** PCUs that start all at once would starve those that are being timed. Resolves with the function that lets the next one start. */
export function awaitTurnToStart(): Promise<() => void> {
  return new Promise((begin) => void starting(() => new Promise<void>((end) => begin(() => end()))));
}
