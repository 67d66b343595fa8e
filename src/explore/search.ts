import fc from "fast-check";
import pLimit from "p-limit";
import { casesFor, type Case } from "../catalogue/cases.js";
import { withdrawnForLag } from "../judge/doubt.js";
import { execute } from "../judge/execute.js";
import { judge } from "../judge/judge.js";
import { isBreakdown, type Outcome } from "../judge/outcome.js";
import type { CaseResult } from "../results/schema.js";
import { jobCount } from "../schedule/jobs.js";
import type { RunOptions } from "../schedule/run.js";
import type { DialectName } from "../settings/settings.js";
import { histories, type History } from "./histories.js";
import { findingId, INVARIANTS, SYMPTOMS, type Symptom } from "./invariants.js";
import { playHistory } from "./play.js";
import { STEP_REMARK } from "./steps.js";

/** Shrinking can end in a local minimum, so it starts from several histories of a symptom. */
const SHRINK_STARTS = 3;

export interface SearchOptions extends Omit<RunOptions, "onResult"> {
  seed: number;
  runs: number;
  onPlayed?: () => void;
}

export interface Discovery {
  symptom: Symptom;
  /** The shortest history that was found to show it. */
  history: History;
  /** How many of the random histories showed it. */
  hits: number;
  result: CaseResult;
  outcome: Outcome;
}

export interface SearchResults {
  discoveries: Discovery[];
  /** Histories that broke no invariant. */
  clean: number;
  /** The results of those that could not be judged. */
  unjudged: CaseResult[];
  /** Of all the random histories together. */
  protocolTime: number;
}

interface Trial {
  result: CaseResult;
  outcome: Outcome;
  symptom?: Symptom;
}

export function caseOf(history: History, dialect: DialectName, symptom: Symptom = "crash"): Case {
  const { title, rules } = INVARIANTS[symptom];
  const whole: Case = {
    id: findingId(symptom),
    title,
    checks: rules,
    needs: [],
    dialects: [dialect],
    body: (context) => playHistory(context, history),
  };
  return casesFor(dialect, [whole])[0] ?? whole;
}

async function attempt(history: History, options: SearchOptions, as?: Symptom): Promise<Trial> {
  const subject = caseOf(history, options.settings.dialect, as);
  const outcome = await execute(subject, options);
  const result = judge(subject, outcome, options.strict);
  const doubted = withdrawnForLag(result, outcome, options.settings);
  if (doubted) return { outcome, result: doubted };
  if (result.verdict !== "fail") return { outcome, result };
  const named = SYMPTOMS.find((symptom) => symptom !== "crash" && result.message.startsWith(INVARIANTS[symptom].breach));
  return { outcome, result, symptom: isBreakdown(outcome.ending) ? "crash" : named };
}

/** A history ends at its first breach, so the steps after that were never played. */
function playedPart(history: History, { remarks }: Outcome): History {
  return history.slice(0, remarks.filter(({ text }) => text.startsWith(STEP_REMARK)).length);
}

async function shrink(start: History, symptom: Symptom, options: SearchOptions): Promise<History> {
  const tried = new Map<string, boolean>([[JSON.stringify(start), false]]);
  const holds = async (history: History): Promise<boolean> => {
    const key = JSON.stringify(history);
    if (!tried.has(key))
      tried.set(key, options.signal?.aborted === true || (await attempt(history, options)).symptom !== symptom);
    return tried.get(key) === true;
  };
  const property = fc.asyncProperty(histories(options.settings, options.target), holds);
  const { counterexample } = await fc.check(property, { seed: options.seed, examples: [[start]], numRuns: 1 });
  return withoutNeedlessSteps(counterexample?.[0] ?? start, holds);
}

/** Fast-check can leave a step in that does nothing. This ends only when no step, and no pair of steps, can go. */
async function withoutNeedlessSteps(history: History, holds: (history: History) => Promise<boolean>): Promise<History> {
  const places = [...history.keys()];
  const pairs = places.flatMap((first) => places.slice(first + 1).map((second) => [first, second]));
  for (const dropped of [...places.map((place) => [place]), ...pairs]) {
    const shorter = history.filter((_step, place) => !dropped.includes(place));
    if (!(await holds(shorter))) return withoutNeedlessSteps(shorter, holds);
  }
  return history;
}

const shortestFirst = (list: readonly History[]): History[] => list.toSorted((a, b) => a.length - b.length);

/** Plays seeded random histories, each against a fresh PCU, and shrinks one for each symptom. */
export async function search(options: SearchOptions): Promise<SearchResults> {
  const { settings, target, seed, runs, signal, jobs } = options;
  const limit = pLimit(jobCount(target, jobs));
  let protocolTime = 0;
  const play = async (history: History): Promise<{ history: History; symptom?: Symptom; unjudged?: CaseResult } | undefined> => {
    if (signal?.aborted) return undefined;
    const { result, outcome, symptom } = await attempt(history, options);
    options.onPlayed?.();
    protocolTime += outcome.protocolTime;
    const isJudged = symptom !== undefined || result.verdict === "pass" || result.verdict === "warn";
    return { history: playedPart(history, outcome), symptom, unjudged: isJudged ? undefined : { ...result, trace: [] } };
  };
  const sample = fc.sample(histories(settings, target), { seed, numRuns: runs, unbiased: true });
  const played = (await Promise.all(sample.map((history) => limit(play, history)))).filter((trial) => trial !== undefined);

  const discover = async (symptom: Symptom): Promise<Discovery[]> => {
    const showing = shortestFirst(played.filter((trial) => trial.symptom === symptom).map(({ history }) => history));
    const [history] = shortestFirst(
      await Promise.all(showing.slice(0, SHRINK_STARTS).map((start) => limit(shrink, start, symptom, options))),
    );
    return history ? [{ ...(await limit(attempt, history, options, symptom)), symptom, history, hits: showing.length }] : [];
  };
  return {
    discoveries: (await Promise.all(SYMPTOMS.map(discover))).flat(),
    protocolTime,
    clean: played.filter(({ symptom, unjudged }) => !symptom && !unjudged).length,
    unjudged: played.flatMap(({ unjudged }) => unjudged ?? []),
  };
}
