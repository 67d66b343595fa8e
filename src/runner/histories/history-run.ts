// The histories of one run: it plays them, compares the PCU with itself, and hands what they show to the evidence.
import { baselineChoices } from "../../monitor/choices.js";
import { layerNamed } from "../../protocol/layers.js";
import type { History } from "../../protocol/ns/histories/steps.js";
import { SAME_AS_FRESH } from "../../protocol/ns/watchers/choices.js";
import type { HistoriesPlayed } from "../../report/model/schema.js";
import type { LayerName } from "../../settings/settings.js";
import type { RunChoice } from "../../sgsn/outcomes.js";
import type { Case } from "../catalogue/cases.js";
import type { ExecuteOptions } from "../execution/execute.js";
import type { Outcome } from "../execution/outcome.js";
import { untilSettled } from "../execution/tries.js";
import { batchCase, playBatch, type BatchOptions, type Played } from "./batch.js";
import { compareWithFresh } from "./compare.js";
import { Confirmation, type HistoryEvidence } from "./confirm.js";
import { keyOf } from "./early-end.js";
import { historiesIn, planHistories, planLayerHistories, Repertoire, type Batch, type Plan } from "./plan.js";
import { Shrinker } from "./shrink.js";
import { generatedHistoryCase } from "./watcher-cases.js";

/** More than a batch has episodes, so that each of its PCUs gets a place of its own in the order. */
const PLACES_IN_BATCH = 100;

/** The id of a history that is not made of episodes. */
const GIVEN = "given";

export interface HistoryOptions extends ExecuteOptions {
  strict?: boolean;
  /** The one history to play, in place of the generated ones. */
  history?: History;
  /** Those whose histories are to be generated. */
  layers: readonly LayerName[];
  /** Whether the user has asked for the watcher with this name. */
  isSelected: (watcher: string) => boolean;
  /** Is told of each PCU that has been put through its histories. */
  onPlayed: (played: Played) => void;
}

/** Runs the work when a PCU is free for it. */
type Limit = <Result>(work: () => Promise<Result>) => Promise<Result>;

export class HistoryRun {
  readonly #options: HistoryOptions;
  readonly #evidence: HistoryEvidence;
  readonly #depth: number;
  readonly #plan: Plan;
  readonly #confirmation: Confirmation;
  /** They wait until it is known what a fresh PCU does. */
  readonly #playedFirst: Played[] = [];
  readonly #episodeIds: ReadonlySet<string>;
  readonly #playedIds = new Set<string>();
  #fresh = new Map<string, RunChoice>();

  constructor(evidence: HistoryEvidence, options: HistoryOptions) {
    const { settings, target, history } = options;
    this.#options = options;
    this.#evidence = evidence;
    this.#depth = settings.depth ?? (target.clock === "stepped" ? 2 : 1);
    const repertoire = new Repertoire(settings, target);
    const ofLayers = options.layers.flatMap((name) => layerNamed(name)?.episodesOf(settings.dialect) ?? []);
    this.#episodeIds = new Set([...repertoire.episodes, ...ofLayers].map(({ id }) => id));
    this.#plan = history ? this.#planFor(history, repertoire) : this.#generate(repertoire);
    // On the real clock each replay takes its full protocol time, so the user has to ask for more than the default.
    const hasTime = target.clock === "stepped" || this.#depth > 1 || history !== undefined;
    const whyNotShrunk = target.lacks("restart") ? "no-restart" : hasTime ? undefined : "real-clock";
    this.#confirmation = new Confirmation(evidence, options, whyNotShrunk);
  }

  /** The batches that can go beside the scripts. Each comes with the case that it begins with, which tells how long it takes. */
  get firstBatches(): Map<Case, () => Promise<void>> {
    const options = { ...this.#options, knownFindings: [] };
    return new Map(
      this.#plan.first.map((batch, index) => [
        batchCase(batch, 0, options),
        () => playBatch(batch, index * PLACES_IN_BATCH, options, (played) => this.#keepFirst(played)),
      ]),
    );
  }

  get summary(): HistoriesPlayed {
    if (this.#options.history) return { planned: 1, played: Number(this.#playedIds.has(GIVEN)) };
    const planned = new Set([...this.#plan.first, ...this.#plan.deeper].flatMap(historiesIn));
    return { depth: this.#depth, planned: planned.size, played: this.#playedIds.size };
  }

  /** Once the first batches and the scripts are over: plays the pairs or triples, and shrinks what only a history shows. */
  async finish(limit: Limit): Promise<void> {
    const first = this.#playedFirst.splice(0).sort((one, other) => orderOf(one) - orderOf(other));
    const isFresh = !this.#options.target.lacks("restart");
    this.#fresh = baselineChoices(isFresh ? first.flatMap((played) => inFirstEpisode(played, played.outcome.choices)) : []);
    // What an episode shows on a fresh PCU is no reason to give the next history another PCU.
    const alone = first.filter(({ subject }) =>
      subject.history?.episodes.slice(0, 1).every(({ id }) => this.#episodeIds.has(id)),
    );
    const known = new Set(alone.flatMap((played) => inFirstEpisode(played, played.outcome.findings)).map(keyOf));
    for (const played of first) if (!this.#options.history || orderOf(played) === 0) this.#takeIn(played);

    const options: BatchOptions = { ...this.#options, knownFindings: [...known].sort() };
    const play = (batch: Batch, index: number): Promise<void> =>
      playBatch(batch, (this.#plan.first.length + index) * PLACES_IN_BATCH, options, (played) => {
        this.#options.onPlayed(played);
        this.#takeIn(played);
      });
    await Promise.all(this.#plan.deeper.map((batch, index) => limit(() => play(batch, index))));

    const replay = async (steps: History): Promise<Outcome> => {
      const subject = generatedHistoryCase({ order: 0, episodes: [{ id: GIVEN, steps }] }, options.settings.dialect);
      return compareWithFresh((await limit(() => untilSettled(subject, options))).outcome, this.#fresh);
    };
    await this.#confirmation.confirmAll(new Shrinker(replay));
  }

  #generate(repertoire: Repertoire): Plan {
    const { settings, target, layers } = this.#options;
    const plans = layers.map((name) => {
      const layer = layerNamed(name);
      return layer
        ? planLayerHistories(layer, settings, target, this.#depth)
        : planHistories(repertoire, this.#depth, target.isParallel);
    });
    return { first: plans.flatMap(({ first }) => first), deeper: plans.flatMap(({ deeper }) => deeper) };
  }

  /** The episodes are played beside it only to learn what a fresh PCU does. */
  #planFor(steps: History, { episodes }: Repertoire): Plan {
    const all = [{ id: GIVEN, steps }, ...(this.#options.isSelected(SAME_AS_FRESH.name) ? episodes : [])];
    return { first: all.map((episode) => ({ episodes: [episode], size: 1 })), deeper: [] };
  }

  #keepFirst(played: Played): void {
    this.#options.onPlayed(played);
    this.#playedFirst.push(played);
  }

  #takeIn({ subject, part, ...settled }: Played): void {
    const outcome = compareWithFresh(settled.outcome, this.#fresh);
    if (settled.result.verdict === "error") return;
    for (const id of historiesIn(part)) this.#playedIds.add(id);
    this.#evidence.addTrials(subject, { ...settled, outcome });
    this.#confirmation.add(subject, outcome);
  }
}

const orderOf = ({ subject }: Played): number => subject.history?.order ?? 0;

function inFirstEpisode<Seen extends { step?: number }>({ subject }: Played, seen: readonly Seen[]): Seen[] {
  const [episode] = subject.history?.episodes ?? [];
  return seen.filter(({ step = 0 }) => step <= (episode?.steps.length ?? 0));
}
