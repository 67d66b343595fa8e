import { wallTime } from "../../platform/clock/wall.js";
import type { Capture } from "../../report/model/capture-schema.js";
import {
  applyKnownFailures,
  countExcused,
  exitCodeOf,
  mayMissFaults,
  summarise,
  type KnownFailures,
} from "../../report/model/gate.js";
import type { Coverage, Report, Scope } from "../../report/model/schema.js";
import { statementOf } from "../../report/model/statement.js";
import { toSettingsInput } from "../../settings/settings.js";
import type { Target } from "../../targets/target.js";
import { VERSION } from "../../version.js";
import { coverageOf } from "../catalogue/coverage.js";
import type { RunOptions, RunResults } from "./run.js";

export interface RunFacts extends Pick<RunOptions, "settings" | "strict"> {
  target: Pick<Target, "name" | "version" | "clock" | "notes">;
  startedAt: string;
  command?: readonly string[];
  knownFailures: KnownFailures;
  /** The whole catalogue by default. */
  scope?: Scope;
  /** Those of the dialect by default. */
  requirements?: Coverage[];
  capture?: Capture;
}

function notesOnTimers(cases: Report["cases"]): string[] {
  const skipped = cases.find(({ skip }) => skip?.setting === "timers");
  if (!skipped) return [];
  return [
    `a PCU that runs one procedure on another's timer would go unseen, as that check ${skipped.message}: ` +
      "give the PCU unequal ones and declare them, or use the GBSPEC_TIMER_* placeholders in its command or template",
  ];
}

/** The one value of which every report is a function. */
export function assembleReport(results: RunResults, facts: RunFacts): Report {
  const { incompleteReason, tally, trials, histories, settings = facts.settings } = results;
  const { target, command, scope, requirements = coverageOf(settings.dialect, settings.layers) } = facts;
  const cases = applyKnownFailures(results.cases, facts.knownFailures, mayMissFaults({ scope, histories }));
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
    notes: [...target.notes, ...notesOnTimers(cases)],
    histories,
    capture: facts.capture,
    ...statementOf({ cases, requirements, settings, tally, trials, target, scope }),
    cases,
  };
}
