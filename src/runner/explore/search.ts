import fc from "fast-check";
import pLimit from "p-limit";
import type { History } from "../../protocol/ns/histories/steps.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP, WATCHERS } from "../../protocol/ns/watchers/index.js";
import type { CaseResult } from "../../report/model/schema.js";
import type { RunFinding } from "../../sgsn/outcomes.js";
import { untilSettled, type Judged } from "../execution/tries.js";
import { weighFinding } from "../execution/weigh.js";
import { Repertoire, stepsOf } from "../histories/plan.js";
import { Shrinker } from "../histories/shrink.js";
import { historyCase } from "../histories/watcher-cases.js";
import { jobCount } from "../schedule/jobs.js";
import type { RunOptions } from "../schedule/run.js";
import { histories } from "./histories.js";
import { findingId } from "./ids.js";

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

interface Found {
  finding: RunFinding;
  verdict: "fail" | "warn";
  history: History;
}

interface Played {
  found: Found[];
  protocolTime: number;
  unjudged?: CaseResult;
}

/** Plays seeded random histories, each against a fresh PCU. */
export async function playRandomHistories(options: SearchOptions): Promise<Played[]> {
  const { settings, target, seed, runs, signal, jobs, strict } = options;
  const limit = pLimit(jobCount(target, jobs));
  const play = async (history: History): Promise<Played[]> => {
    if (signal?.aborted) return [];
    const { result, outcome } = await untilSettled(historyCase(findingId(STAYS_UP), history, settings.dialect), options);
    options.onPlayed?.();
    const found = outcome.findings.flatMap((finding): Found[] => {
      const { verdict } = weighFinding(finding, finding.watcherChecks ?? [], { ...settings, strict });
      return verdict && finding.watcher ? [{ finding, verdict, history }] : [];
    });
    const isJudged = result.verdict !== "error" && (found.length > 0 || result.verdict !== "inconclusive");
    return [{ found, protocolTime: outcome.protocolTime, unjudged: isJudged ? undefined : { ...result, trace: [] } }];
  };
  const sample = fc.sample(histories(new Repertoire(settings, target)), { seed, numRuns: runs, unbiased: true });
  return (await Promise.all(sample.map((history) => limit(play, history)))).flat();
}

/** The shortest history that can be made of what one watcher found. A failure goes before a warning. */
async function shortestOf(found: Found[], shrinker: Shrinker): Promise<History | undefined> {
  const verdict = found.some((one) => one.verdict === "fail") ? "fail" : "warn";
  const starts = found
    .filter((one) => one.verdict === verdict)
    .sort((one, other) => (one.finding.step ?? 0) - (other.finding.step ?? 0));
  const shrunk: History[] = [];
  for (const { history, finding } of starts.slice(0, SHRINK_STARTS)) {
    const replayed = await shrinker.shrink([{ id: "random", steps: history }], finding);
    shrunk.push(replayed ? stepsOf(replayed.episodes) : history);
  }
  return shrunk.sort((one, other) => one.length - other.length)[0];
}

/** Plays random histories, and shrinks one for each watcher that finds something. */
export async function search(options: SearchOptions): Promise<SearchResults> {
  const played = await playRandomHistories(options);
  const limit = pLimit(jobCount(options.target, options.jobs));
  const shrinker = new Shrinker(
    async (history) => (await untilSettled(historyCase(findingId(STAYS_UP), history, options.settings.dialect), options)).outcome,
  );
  const discover = async (watcher: Watcher): Promise<Discovery[]> => {
    const found = played.flatMap((one) => one.found).filter(({ finding }) => finding.watcher === watcher.name);
    const history = await shortestOf(found, shrinker);
    if (!history) return [];
    const { result, outcome } = await untilSettled(
      historyCase(findingId(watcher), history, options.settings.dialect, watcher),
      options,
    );
    return [{ result, outcome, watcher, history, hits: new Set(found.map((one) => one.history)).size }];
  };
  return {
    discoveries: (await Promise.all(WATCHERS.map((watcher) => limit(discover, watcher)))).flat(),
    protocolTime: played.reduce((sum, { protocolTime }) => sum + protocolTime, 0),
    clean: played.filter(({ found, unjudged }) => found.length === 0 && !unjudged).length,
    unjudged: played.flatMap(({ unjudged }) => unjudged ?? []),
  };
}
