import type { RunFinding } from "../../sgsn/outcomes.js";
import type { ExecuteOptions } from "../execution/execute.js";
import type { Outcome } from "../execution/outcome.js";
import { untilSettled } from "../execution/tries.js";
import type { History } from "./steps.js";
import { historyCase } from "./watcher-cases.js";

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

/** An unusual PDU may be needed only for the time that it takes, and would then be blamed in the headline. */
function* plainerThan(history: History): Generator<History> {
  for (const [place, step] of history.entries())
    if (step.do === "stray" || step.do === "malformed") yield history.with(place, { do: "wait", seconds: 3 });
}

/** Leaves steps out for as long as the history still shows what it did. */
export async function shrink(history: History, stillShows: (shorter: History) => Promise<boolean>): Promise<History> {
  for (const shorter of [...shorterThan(history), ...plainerThan(history)])
    if (await stillShows(shorter)) return shrink(shorter, stillShows);
  return history;
}

export interface Replayed {
  history: History;
  outcome: Outcome;
  finding: RunFinding;
}

const isSame = (one: RunFinding, other: RunFinding): boolean =>
  one.watcher === other.watcher && one.rule === other.rule && one.weight === other.weight && one.symptom === other.symptom;

/** Plays a history on a fresh PCU until its watcher finds the same again, and then takes steps away. Undefined if it never does. */
export async function shrinkFinding(whole: History, finding: RunFinding, options: ExecuteOptions): Promise<Replayed | undefined> {
  const { dialect } = options.settings;
  const played = new Map<string, Replayed | undefined>();
  const replay = async (history: History): Promise<Replayed | undefined> => {
    const key = JSON.stringify(history);
    if (played.has(key) || options.signal?.aborted) return played.get(key);
    const { outcome } = await untilSettled(historyCase("watch/replay", history, dialect), options);
    const again = outcome.findings.find((other) => isSame(finding, other));
    played.set(key, again && { history, outcome, finding: again });
    return played.get(key);
  };
  // The later steps may be all that gives the PCU its second NS-VC.
  const start = (await replay(whole.slice(0, finding.step))) ?? (await replay(whole));
  return start && replay(await shrink(start.history, async (shorter) => (await replay(shorter)) !== undefined));
}
