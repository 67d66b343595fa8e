// An outcome as plain data, which the structured clone algorithm can store. That keeps its PDUs shared between trace and findings.
import { messageOf, TargetError } from "../../errors.js";
import { PassedSituations, TrialLog, type TrialCount } from "../../monitor/trials.js";
import type { Message } from "../../protocol/ns/message.js";
import type { Settings } from "../../settings/settings.js";
import { Inconclusive, Interrupted, Skipped, Violation } from "../../sgsn/outcomes.js";
import { Log } from "../../targets/log.js";
import { NotStepped } from "../../targets/stepping/refusals.js";
import type { Outcome } from "./outcome.js";

/** Each comes before the one that it extends. */
const ERROR_CLASSES = [Violation, Interrupted, Inconclusive, Skipped, NotStepped, TargetError];

interface StoredError {
  classIndex: number;
  fields: object;
}

type Passed = Parameters<PassedSituations["add"]>;

/** `endedAt` is the time of day, in milliseconds since 1970, which for a resumed run is long ago. */
export type DatedOutcome = Outcome & { endedAt?: number };

export interface StoredOutcome extends Omit<DatedOutcome, "ending" | "trials" | "log" | "settings"> {
  error?: StoredError;
  counts: TrialCount<Message>[];
  passed: Passed[];
  log: Log["parts"];
  timers?: Settings["timers"];
}

class ListedSituations extends PassedSituations {
  readonly list: Passed[] = [];

  override add(...passed: Passed): void {
    this.list.push(passed);
  }
}

/** What a user's case throws may hold anything, so of that only the texts are kept. */
function storeError(error: unknown): StoredError {
  const classIndex = ERROR_CLASSES.findIndex((known) => error instanceof known);
  const { name, stack } = error instanceof Error ? error : { name: undefined, stack: undefined };
  return { classIndex, fields: { ...(classIndex < 0 ? {} : (error as object)), name, stack, message: messageOf(error) } };
}

function restoreError({ classIndex, fields }: StoredError): Error {
  return Object.setPrototypeOf(Object.assign(new Error(), fields), (ERROR_CLASSES[classIndex] ?? Error).prototype) as Error;
}

export function storeOutcome({ ending, trials, log, settings, ...plain }: DatedOutcome): StoredOutcome {
  const situations = new ListedSituations();
  situations.addAll(trials.passedIn);
  return {
    ...plain,
    error: ending && storeError(ending.error),
    counts: trials.counts,
    passed: situations.list,
    log: log.parts,
    timers: settings?.timers,
  };
}

export function restoreOutcome(
  { error, counts, passed, log, timers, ...plain }: StoredOutcome,
  settings: Settings,
): DatedOutcome {
  const trials = new TrialLog<Message>();
  for (const count of counts) trials.addCount(count);
  for (const situation of passed) trials.passedIn.add(...situation);
  return {
    ...plain,
    ending: error && { error: restoreError(error) },
    trials,
    log: new Log(log),
    settings: timers && { ...settings, timers },
  };
}
