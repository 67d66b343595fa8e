// Plays a history again on fresh PCUs, and takes episodes and steps away for as long as it shows the same.
import { isDeepStrictEqual } from "node:util";
import type { Episode } from "../../protocol/ns/histories/episodes.js";
import { ODDLY_CODED_BLOCKS } from "../../protocol/ns/histories/interruptions.js";
import { formatHistory } from "../../protocol/ns/histories/notation.js";
import { NEXT_TEST, WAIT_OUT, bySgsn } from "../../protocol/ns/histories/phrases.js";
import { isUnusualPdu, type History, type HistoryStep } from "../../protocol/ns/histories/steps.js";
import type { RunFinding } from "../../sgsn/outcomes.js";
import type { Outcome } from "../execution/outcome.js";
import { episodesUpTo } from "./batch.js";
import { stepsOf } from "./plan.js";

/** Up to this length, every pair is tried for dropping too, as a block and its unblocking can only go together. */
const MAX_FOR_PAIRS = 6;

type Shows<Item> = (items: Item[]) => Promise<boolean>;

/** Drops halves, quarters and so on down to single items, and then pairs, until nothing can go. */
async function withoutNeedless<Item>(whole: readonly Item[], shows: Shows<Item>): Promise<Item[]> {
  let items = [...whole];
  for (let size = Math.ceil(items.length / 2); size >= 1; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let from = 0; from < items.length;) {
      const shorter = items.toSpliced(from, size);
      if (await shows(shorter)) items = shorter;
      else from += size;
    }
  }
  if (items.length < whole.length) return withoutNeedless(items, shows);
  for (const first of items.length <= MAX_FOR_PAIRS ? items.keys() : []) {
    for (let second = first + 1; second < items.length; second++) {
      const shorter = items.toSpliced(second, 1).toSpliced(first, 1);
      if (await shows(shorter)) return withoutNeedless(shorter, shows);
    }
  }
  return items;
}

export interface Replayed {
  episodes: readonly Episode[];
  outcome: Outcome;
  finding: RunFinding;
}

/** A step, and the episode that it comes from. */
interface OwnedStep {
  step: HistoryStep;
  episode: Episode;
}

function episodesWith(steps: readonly OwnedStep[]): Episode[] {
  const owners = [...new Set(steps.map(({ episode }) => episode))];
  return owners.map((owner) => ({ ...owner, steps: steps.filter(({ episode }) => episode === owner).map(({ step }) => step) }));
}

/** A PDU may be needed only for the time that it takes, or not for what is odd about it. It would then be blamed in the headline. */
function plainerThan(step: HistoryStep): HistoryStep[] {
  if (step.do === "data" || step.do === "alive") return [WAIT_OUT];
  if (!isUnusualPdu(step)) return [];
  const isBlock = ODDLY_CODED_BLOCKS.some((odd) => isDeepStrictEqual(odd, step));
  return [{ do: "wait", seconds: 3 }, ...(isBlock ? [bySgsn("block")] : [])];
}

async function withPlainerSteps(whole: OwnedStep[], shows: Shows<OwnedStep>): Promise<OwnedStep[]> {
  let steps = whole;
  for (const [place, { step, episode }] of whole.entries()) {
    for (const plainer of plainerThan(step)) {
      const changed = steps.with(place, { step: plainer, episode });
      if (!(await shows(changed))) continue;
      steps = changed;
      break;
    }
  }
  return steps;
}

const isSame = (one: RunFinding, other: RunFinding): boolean =>
  one.watcher === other.watcher && one.rule === other.rule && one.weight === other.weight && one.symptom === other.symptom;

export class Shrinker {
  readonly #play: (history: History) => Promise<Outcome>;
  /** The findings of one bug lead to many of the same histories. One that showed nothing keeps no outcome. */
  readonly #outcomes = new Map<string, Promise<Outcome | undefined>>();

  /** `play` gives each history a fresh PCU. */
  constructor(play: (history: History) => Promise<Outcome>) {
    this.#play = play;
  }

  /** Undefined if the history does not show the finding again. */
  async shrink(whole: readonly Episode[], finding: RunFinding): Promise<Replayed | undefined> {
    const replay = async (episodes: readonly Episode[]): Promise<Replayed | undefined> => {
      const outcome = await this.#outcomeOf(stepsOf(episodes));
      const again = outcome?.findings.find((other) => isSame(finding, other));
      return outcome && again && { episodes, outcome, finding: again };
    };
    const shows: Shows<Episode> = async (episodes) => (await replay(episodes)) !== undefined;
    const showsWith: Shows<OwnedStep> = (steps) => shows(episodesWith(steps));

    // The later steps may be all that gives the PCU its second NS-VC.
    const cut = episodesUpTo(whole, finding.step);
    const start = (await shows(cut)) ? cut : episodesUpTo(whole);
    if (!(await shows(start))) return undefined;

    // A test that does not come needs time to show, which any episode could give it.
    const withTime = (episodes: Episode[]): Episode[] =>
      episodes.map((episode) =>
        episode === episodes.at(-1) ? { ...episode, steps: [...episode.steps, NEXT_TEST, NEXT_TEST] } : episode,
      );
    const needsTime = finding.due?.types.includes("NS-ALIVE") === true && (await shows(withTime(start)));
    const needed = needsTime
      ? withTime(await withoutNeedless(start, (episodes) => shows(withTime(episodes))))
      : await withoutNeedless(start, shows);
    let steps = needed.flatMap((episode) => episode.steps.map((step) => ({ step, episode })));
    for (let before; steps !== before;) {
      before = await withoutNeedless(steps, showsWith);
      steps = await withPlainerSteps(before, showsWith);
    }
    return replay(episodesWith(steps));
  }

  #outcomeOf(history: History): Promise<Outcome | undefined> {
    const key = formatHistory(history);
    const known =
      this.#outcomes.get(key) ?? this.#play(history).then((outcome) => (outcome.findings.length > 0 ? outcome : undefined));
    this.#outcomes.set(key, known);
    return known;
  }
}
