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

/** Up to this length, halves and quarters are not worth a try. */
const SHORT = 8;

type Shows<Item> = (items: Item[]) => Promise<boolean>;

/** Drops halves, quarters and so on down to single items, and then the pairs that can only go together, until nothing can go. */
async function withoutNeedless<Item>(
  whole: readonly Item[],
  shows: Shows<Item>,
  goTogether: (one: Item, other: Item) => boolean = () => false,
): Promise<Item[]> {
  let items = [...whole];
  for (
    let size = items.length > SHORT ? Math.ceil(items.length / 2) : 1;
    size >= 1;
    size = size === 1 ? 0 : Math.ceil(size / 2)
  ) {
    for (let from = 0; from < items.length;) {
      const shorter = items.toSpliced(from, size);
      if (await shows(shorter)) items = shorter;
      else from += size;
    }
  }
  if (items.length < whole.length) return withoutNeedless(items, shows, goTogether);
  for (const [first, one] of items.length <= SHORT ? items.entries() : []) {
    for (const [second, other] of items.entries()) {
      const shorter = items.toSpliced(second, 1).toSpliced(first, 1);
      if (second > first && goTogether(one, other) && (await shows(shorter))) return withoutNeedless(shorter, shows, goTogether);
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

/** The second undoes the first, as an unblocking does a block. */
function undoes({ step: first }: OwnedStep, { step: second }: OwnedStep): boolean {
  const isUnblocking = second.do === "unblock" || second.do === "come-up";
  if (first.do === "block" || first.do === "reset") return isUnblocking;
  return ("endpoint" in first && "endpoint" in second) || (first.do === "own-change" && second.do === "own-change");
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

    // Often the last step is enough. The later steps may be all that gives the PCU its second NS-VC.
    const cut = episodesUpTo(whole, finding.step);
    const lastStep = cut.slice(-1).map((episode) => ({ ...episode, steps: episode.steps.slice(-1) }));
    let start: Episode[] | undefined;
    for (const candidate of [lastStep, cut, episodesUpTo(whole)]) start ??= (await shows(candidate)) ? candidate : undefined;
    if (!start) return undefined;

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
      before = await withoutNeedless(steps, showsWith, undoes);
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
