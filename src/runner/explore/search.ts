import fc from "fast-check";
import pLimit from "p-limit";
import { breachesIn, historyCase } from "../histories/as-case.js";
import { needsOf, type History } from "../histories/steps.js";
import type { Judged } from "../histories/survey.js";
import { execute } from "../execution/execute.js";
import { judge } from "../execution/judge.js";
import { Tries, type Settled } from "../execution/tries.js";
import type { CaseResult, Verdict } from "../../report/model/schema.js";
import { jobCount } from "../schedule/jobs.js";
import type { RunOptions } from "../schedule/run.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP, WATCHERS } from "../../protocol/ns/watchers/index.js";
import { histories } from "./histories.js";
import { findingId } from "./ids.js";
import { shrink } from "./shrink.js";

/** Shrinking can end in a local minimum, so it starts from several histories of a finding. */
const SHRINK_STARTS = 3;

export interface SearchOptions extends Omit<RunOptions, "onResult"> {
  seed: number;
  runs: number;
  onPlayed?: () => void;
}

export interface Discovery extends Judged {
  watcher: Watcher;
  /** The shortest history that was found to show it. */
  history: History;
  /** How many of the random histories showed it. */
  hits: number;
}

export interface SearchResults {
  discoveries: Discovery[];
  /** Histories in which no watcher found anything. */
  clean: number;
  /** The results of those that could not be judged. */
  unjudged: CaseResult[];
  /** Of all the random histories together. */
  protocolTime: number;
}

/** A watcher's finding, with the steps that were played until then. */
interface Sighting {
  watcher: Watcher;
  verdict: Verdict;
  history: History;
}

interface Trial extends Judged {
  sightings: Sighting[];
}

/** Plays a history, judged by one watcher or by all. */
async function attempt(history: History, options: SearchOptions, only?: Watcher): Promise<Trial> {
  const { settings, strict } = options;
  const named = only ?? STAYS_UP;
  const subject = historyCase(findingId(named), named, history, settings.dialect, only !== undefined);
  const tries = new Tries(subject, options);
  let settled: Settled | undefined;
  while (!settled) settled = tries.add(await execute(subject, options));
  const { result, outcome } = settled;
  const breaches = breachesIn(history, outcome);
  const sightings = WATCHERS.flatMap((watcher) =>
    (breaches.get(watcher.name) ?? []).map((breach) => ({
      watcher,
      history: breach.history,
      verdict: judge(subject, breach.outcome, strict).verdict,
    })),
  );
  return { outcome, result, sightings };
}

const shortestFirst = (list: readonly History[]): History[] => list.toSorted((a, b) => a.length - b.length);

interface Played {
  sightings: Sighting[];
  protocolTime: number;
  unjudged?: CaseResult;
}

/** Plays seeded random histories, each against a fresh PCU. */
export async function playRandomHistories(options: SearchOptions): Promise<Played[]> {
  const { settings, target, seed, runs, signal, jobs } = options;
  const limit = pLimit(jobCount(target, jobs));
  const play = async (history: History): Promise<Played[]> => {
    if (signal?.aborted) return [];
    const { result, outcome, sightings } = await attempt(history, options);
    options.onPlayed?.();
    const isJudged =
      result.verdict !== "error" && (sightings.length > 0 || result.verdict === "pass" || result.verdict === "warn");
    const whole = sightings.map((sighting) => (needsAllOf(history, sighting) ? { ...sighting, history } : sighting));
    return [{ sightings: whole, protocolTime: outcome.protocolTime, unjudged: isJudged ? undefined : { ...result, trace: [] } }];
  };
  const sample = fc.sample(histories(settings, target), { seed, numRuns: runs, unbiased: true });
  return (await Promise.all(sample.map((history) => limit(play, history)))).flat();
}

/** The shortest history that can be made of these sightings by one watcher. A failure goes before a warning. */
async function shortestOf(watcher: Watcher, sightings: Sighting[], options: SearchOptions): Promise<History | undefined> {
  const verdict = sightings.some((sighting) => sighting.verdict === "fail") ? "fail" : "warn";
  const tried = new Map<string, boolean>();
  const stillShows = async (history: History): Promise<boolean> => {
    const key = JSON.stringify(history);
    if (!tried.has(key) && !options.signal?.aborted)
      tried.set(
        key,
        (await attempt(history, options, watcher)).sightings.some(
          (again) => again.watcher === watcher && again.verdict === verdict,
        ),
      );
    return tried.get(key) === true;
  };
  const shrunk: History[] = [];
  for (const start of shortestFirst(
    sightings.flatMap((sighting) => (sighting.verdict === verdict ? [sighting.history] : [])),
  ).slice(0, SHRINK_STARTS))
    shrunk.push(await shrink(start, stillShows));
  return shortestFirst(shrunk)[0];
}

/** Plays random histories, and shrinks one for each watcher that finds something. */
export async function search(options: SearchOptions): Promise<SearchResults> {
  const played = await playRandomHistories(options);
  const limit = pLimit(jobCount(options.target, options.jobs));
  const discover = async (watcher: Watcher): Promise<Discovery[]> => {
    const showing = played
      .map(({ sightings }) => sightings.filter((sighting) => sighting.watcher === watcher))
      .filter(({ length }) => length > 0);
    const history = await shortestOf(watcher, showing.flat(), options);
    if (!history) return [];
    const { result, outcome } = await attempt(history, options, watcher);
    return [{ result, outcome, watcher, history, hits: showing.length }];
  };
  return {
    discoveries: (await Promise.all(WATCHERS.map((watcher) => limit(discover, watcher)))).flat(),
    protocolTime: played.reduce((sum, { protocolTime }) => sum + protocolTime, 0),
    clean: played.filter(({ sightings, unjudged }) => sightings.length === 0 && !unjudged).length,
    unjudged: played.flatMap(({ unjudged }) => unjudged ?? []),
  };
}

/** Cutting the steps after a finding off would take the second NS-VC away, if only they use it. */
function needsAllOf(history: History, { history: played }: Sighting): boolean {
  const usesSecond = (steps: History): boolean => needsOf(steps, "reset-block").includes("second-nsvc");
  return usesSecond(history) && !usesSecond(played);
}
