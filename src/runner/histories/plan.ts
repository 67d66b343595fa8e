// Makes the histories of a depth from the episodes and the interruptions, and says which of them share a PCU.
import { chunks, groupBy } from "../../lists.js";
import type { Layer } from "../../protocol/layer.js";
import { layerStepOf } from "../../protocol/layers.js";
import { episodesOf, type Episode } from "../../protocol/ns/histories/episodes.js";
import {
  interruptionsOf,
  pendingProceduresOf,
  type Interruption,
  type PendingProcedure,
} from "../../protocol/ns/histories/interruptions.js";
import { formatHistory } from "../../protocol/ns/histories/notation.js";
import { COME_UP, COMPLETE, DATA, WAIT_OUT } from "../../protocol/ns/histories/phrases.js";
import { hasStart, isUnusualPdu, needsOf, type History, type HistoryStep } from "../../protocol/ns/histories/steps.js";
import type { DialectName, Settings } from "../../settings/settings.js";
import type { Need, Target } from "../../targets/target.js";

/** This many interruptions fit into a series before its last repeat: one of four requests, and one of eleven NS-ALIVEs. */
const IN_ONE_SERIES = { usual: 4, test: 16 };
/** This many episodes share a PCU. On the real clock, a batch at depth 1 must not outlast the longest script. */
const IN_ONE_BATCH = { atDepthOne: 5, deeper: 24 };

/** Histories that are played one after another on one PCU. Each `size` episodes in a row, after the head, make one history. */
export interface Batch {
  head?: Episode;
  episodes: readonly Episode[];
  size: number;
}

export interface Plan {
  /** Each episode on a fresh PCU, and each interruption. */
  first: Batch[];
  /** The pairs or the triples. */
  deeper: Batch[];
}

export const idOf = (episodes: readonly Episode[]): string => episodes.map(({ id }) => id).join(" ");
export const stepsOf = (episodes: readonly Episode[]): History => episodes.flatMap(({ steps }) => steps);

/** The ids of the histories in a batch. */
export function historiesIn({ head, episodes, size }: Batch): string[] {
  const runs = episodes.slice(size - 1).map((_last, index) => episodes.slice(index, index + size));
  return (head ? [[head], ...runs.map((run) => [head, ...run])] : runs).map(idOf);
}

/** The episodes, procedures and interruptions that this PCU can play. */
export class Repertoire {
  readonly dialect: DialectName;
  readonly episodes: Episode[];
  readonly procedures: PendingProcedure[];
  readonly interruptions: Interruption[];

  constructor(settings: Settings, target: Target) {
    const { dialect } = settings;
    const canPlay = (steps: History): boolean => needsOf(steps, dialect).every((need) => !target.lacks(need));
    const isAllowed = (steps: History): History =>
      steps.filter((step) => !(avoidsCrashes(settings, target) && isUnusualPdu(step)));
    this.dialect = dialect;
    this.episodes = episodesOf(dialect)
      .map((episode) => ({ ...episode, steps: isAllowed(episode.steps) }))
      .filter(({ steps, insteadOf }) => steps.length > 0 && canPlay(steps) && (!insteadOf || target.lacks(insteadOf)))
      .map(backInService);
    this.procedures = pendingProceduresOf(dialect).filter(({ steps }) => canPlay(steps));
    this.interruptions = interruptionsOf(dialect).filter(({ step }) => isAllowed([step]).length > 0 && canPlay([step]));
  }
}

/** An external PCU gets nothing that may crash it, unless the user allows that. */
export function avoidsCrashes({ allowCrashes }: Settings, { isExternal }: Target): boolean {
  return isExternal && !allowCrashes;
}

function backInService(episode: Episode): Episode {
  return { ...episode, steps: [...episode.steps, COME_UP, DATA] };
}

/** The procedure is interrupted, and then either gets its answer or runs out of tries. */
export function interrupted(procedure: PendingProcedure, interruptions: readonly Interruption[], runsOut = false): Episode {
  const name = formatHistory(interruptions.slice(0, 1).map(({ step }) => step)).replace(/:\w+=/g, "-");
  return backInService({
    id: `${procedure.id}${runsOut ? "-runs-out" : ""}/${name}`,
    steps: [...procedure.steps, ...interruptions.map(({ step }) => step), runsOut ? WAIT_OUT : COMPLETE],
    isSlow: procedure.isSlow,
  });
}

/** Each interruption gets a series of its own, unless it is one of many alike, or a series takes long. */
function interruptedInEveryWay(
  procedure: PendingProcedure,
  all: readonly Interruption[],
  { runsOut = false, isBrief = false } = {},
): Episode[] {
  const { request, isSlow } = procedure;
  const mayEnd = (one: Interruption): boolean => one.mayEnd === "any" || one.mayEnd.includes(request);
  const sharesSeries = (one: Interruption): boolean =>
    one.isOdd === true || ((isSlow === true || runsOut || isBrief) && !mayEnd(one));
  const [alone, sharing] = [all.filter((one) => !sharesSeries(one)), all.filter(sharesSeries)];
  const harmless = chunks(
    sharing.filter((one) => !mayEnd(one)),
    request === "NS-ALIVE" ? IN_ONE_SERIES.test : IN_ONE_SERIES.usual,
  );
  const ending = groupBy(sharing.filter(mayEnd), ({ step }) => step.do).map(([, alike]) => alike);
  const groups = runsOut ? harmless : [...alone.map((one) => [one]), ...harmless, ...ending];
  return groups.map((group) => interrupted(procedure, group, runsOut));
}

function interruptionBatches({ procedures, interruptions }: Repertoire, depth: number, isParallel: boolean): Batch[] {
  const episodes = groupBy(procedures, ({ request }) => request).flatMap(([, [quickest, ...others]]) => {
    if (!quickest) return [];
    // A run that has only one PCU at a time gets fewer series.
    const always = interruptedInEveryWay(quickest, interruptions, { isBrief: depth === 1 && !isParallel });
    if (depth === 1) return always;
    const inOtherWays = others.flatMap((procedure) => interruptedInEveryWay(procedure, interruptions, { isBrief: true }));
    return [...always, ...inOtherWays, ...interruptedInEveryWay(quickest, interruptions, { runsOut: true })];
  });
  const needsOwnPcu = ({ steps, isSlow }: Episode): boolean => hasStart(steps) || isSlow === true;
  const sharing = chunks(
    episodes.filter((episode) => !needsOwnPcu(episode)),
    IN_ONE_BATCH.atDepthOne,
  );
  return [...episodes.filter(needsOwnPcu).map((episode) => [episode]), ...sharing].map((some) => ({ episodes: some, size: 1 }));
}

/** An episode that is in no pair is followed by the hard episodes, unless that would lengthen a run that has only one PCU at a time. */
function episodeBatches({ episodes }: Repertoire, depth: number, isParallel: boolean): Batch[] {
  const hard = episodes.filter(({ usesRetries, steps }) => usesRetries && !hasStart(steps));
  const [quick, slow] = [hard.filter(({ isSlow }) => !isSlow), hard.filter(({ isSlow }) => isSlow)];
  return episodes.flatMap((episode): Batch[] => {
    const isStart = hasStart(episode.steps);
    let sequels: Episode[][] = [];
    if (depth > 1 && isStart) sequels = [hard];
    // A PCU that tests at once is through an outage at its start in half the usual time.
    else if (depth === 1 && isParallel && !episode.usesRetries)
      sequels = episode.isSlow ? (isStart ? [quick] : []) : [quick, slow];
    const batches = sequels.filter((sequel) => sequel.length > 0).map((sequel) => ({ head: episode, episodes: sequel, size: 1 }));
    return batches.length > 0 ? batches : [{ episodes: [episode], size: 1 }];
  });
}

function everyOrder(episodes: readonly Episode[], size: number): Episode[][] {
  return size === 0 ? [[]] : everyOrder(episodes, size - 1).flatMap((first) => episodes.map((last) => [...first, last]));
}

/** Lets each history begin with the end of the one before, so that it takes only one more episode. */
function overlapped(histories: readonly Episode[][], size: number): Batch[] {
  const byBeginning = new Map(groupBy(histories, (history) => idOf(history.slice(0, -1))));
  const batches: Batch[] = [];
  for (const waiting of byBeginning.values()) {
    for (let episodes = waiting.pop(); episodes; episodes = waiting.pop()) {
      while (episodes.length < IN_ONE_BATCH.deeper) {
        const next = byBeginning.get(idOf(episodes.slice(1 - size)))?.pop();
        if (!next) break;
        episodes.push(...next.slice(-1));
      }
      batches.push({ episodes, size });
    }
  }
  return batches;
}

/** The histories of a layer above NS: each of its episodes on a fresh PCU, and then their pairs or triples. */
export function planLayerHistories(layer: Layer, settings: Settings, target: Target, depth: number): Plan {
  const needsOfLayer = (steps: History): Need[] => steps.flatMap((step) => layerStepOf(step)?.needs ?? []);
  const isAllowed = (step: HistoryStep): boolean => !(avoidsCrashes(settings, target) && layerStepOf(step)?.isUnusual);
  const episodes = layer
    .episodesOf(settings.dialect)
    .map((episode) => ({ ...episode, steps: episode.steps.filter(isAllowed) }))
    .filter(({ steps }) => steps.length > 1 && needsOfLayer(steps).every((need) => !target.lacks(need)));
  return {
    first: episodes.map((episode) => ({ episodes: [episode], size: 1 })),
    deeper: depth > 1 ? overlapped(everyOrder(episodes, depth), depth) : [],
  };
}

export function planHistories(repertoire: Repertoire, depth: number, isParallel: boolean): Plan {
  const inService = repertoire.episodes.filter(({ steps }) => !hasStart(steps));
  // A second NS-VC is there from the PCU's start, and mobiles go on sending to its end. Either could hide a fault that shows without it.
  const bySetting = groupBy(depth > 1 ? everyOrder(inService, depth) : [], (history) =>
    needsOf(stepsOf(history), repertoire.dialect)
      .filter((need) => need === "second-nsvc" || need === "operator.uplink")
      .sort()
      .join(),
  );
  return {
    first: [...episodeBatches(repertoire, depth, isParallel), ...interruptionBatches(repertoire, depth, isParallel)],
    deeper: bySetting.flatMap(([, histories]) => overlapped(histories, depth)),
  };
}
