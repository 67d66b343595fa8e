import { coverageOf } from "../catalogue/coverage.js";
import { wallTime } from "../clock/wall.js";
import {
  countExcused,
  exitCodeOf,
  summarise,
  withKnownFailures,
  withObstacleChecked,
  type KnownFailures,
} from "../results/gate.js";
import type { Report } from "../results/schema.js";
import { toSettingsInput } from "../settings/settings.js";
import { VERSION } from "../version.js";
import type { RunOptions, RunResults } from "./run.js";

export interface RunFacts extends Pick<RunOptions, "target" | "settings" | "strict"> {
  startedAt: string;
  command?: readonly string[];
  knownFailures: KnownFailures;
}

/** The one value of which every report is a function. */
export function assembleReport({ cases: results, incompleteReason }: RunResults, facts: RunFacts): Report {
  const { target, settings, command } = facts;
  const cases = results
    .map((result) => withKnownFailures(result, facts.knownFailures))
    .map((result, _index, all) => withObstacleChecked(result, all));
  const summary = summarise(cases);
  const complete = incompleteReason === undefined;
  return {
    formatVersion: 1,
    gbspecVersion: VERSION,
    startedAt: facts.startedAt,
    wallMs: Math.round(wallTime()),
    target: { name: target.name, version: target.version, command: command && [...command] },
    dialect: settings.dialect,
    clock: target.clock,
    strict: facts.strict ?? false,
    settings: toSettingsInput(settings),
    complete,
    incompleteReason,
    exitCode: exitCodeOf(summary, complete, countExcused(cases)),
    summary,
    notes: [...target.notes],
    cases,
    requirements: coverageOf(settings.dialect),
  };
}
