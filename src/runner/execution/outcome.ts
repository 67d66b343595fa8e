import type { Script } from "../catalogue/cases.js";
import type { Exchange } from "../../sgsn/exchange.js";
import { Violation, type Finding, type Measurement } from "../../sgsn/outcomes.js";
import { review } from "../../sgsn/review.js";
import type { Entry, Remark } from "../../sgsn/trace.js";
import type { Settings } from "../../settings/settings.js";
import { Log } from "../../targets/log.js";

/** What a script threw, or what cut it short. */
export interface Ending {
  error: unknown;
}

/** All that one execution showed, not yet weighed. */
export interface Outcome {
  ending?: Ending;
  findings: Finding[];
  /** `lag` is the tester's own at either end of the interval. */
  measurements: (Measurement & { lag: number })[];
  /** How often each watcher put the PCU to the test. */
  trials: ReadonlyMap<string, number>;
  notes: string[];
  entries: Entry[];
  remarks: Remark[];
  log: Log;
  protocolTime: number;
  wallTime: number;
  /** The longest that the tester was unable to react. */
  lag: number;
  /** The longest that the PCU was kept from a processor, where that can be seen. */
  pcuWait: number;
  /** It ran on the real clock, under a high load. */
  wasBusy: boolean;
  /** The script gave a command of the operator. */
  hasOperator?: boolean;
  settings?: Settings;
}

export function emptyOutcome(ending: Ending | undefined): Outcome {
  return {
    ending,
    findings: [],
    measurements: [],
    trials: new Map(),
    notes: [],
    entries: [],
    remarks: [],
    log: new Log(),
    protocolTime: 0,
    wallTime: 0,
    lag: 0,
    pcuWait: 0,
    wasBusy: false,
  };
}

export function isBreakdown(ending: Ending | undefined): ending is { error: Violation } {
  return ending?.error instanceof Violation && ending.error.finding.weight === "fatal";
}

export function hasHeardPcu({ entries }: Outcome): boolean {
  return entries.some(({ origin }) => origin === "pcu");
}

/** A step that nothing waited for may have caused whatever else went wrong, unless that was a crash. */
function withForgottenStep({ journal }: Exchange, ending: Ending | undefined): Ending | undefined {
  const step = journal.unawaitedStep ?? (ending ? undefined : journal.unfinishedStep);
  if (!step || isBreakdown(ending)) return ending;
  return { error: Object.assign(new Error(`the case did not await ${step.name}()`), { stack: step.site.stack }) };
}

export function outcomeOf(exchange: Exchange, script: Script, scriptEnding: Ending | undefined): Outcome {
  const { clock, journal, trace } = exchange;
  const ending = withForgottenStep(exchange, scriptEnding);
  const lagAt = (time: number): number => clock.lagBetween(time, time);
  // A watcher may have found the same.
  const isNew = ({ message }: Finding): boolean => !journal.findings.some((found) => found.watched && found.message === message);
  return {
    ...emptyOutcome(ending),
    settings: exchange.settings,
    findings: [...journal.findings, ...review(exchange, script.checks, ending === undefined).filter(isNew)],
    measurements: journal.measurements.map((measured) => ({
      ...measured,
      lag: Math.max(lagAt(measured.from), lagAt(measured.to)),
    })),
    trials: new Map(journal.trials),
    notes: [...journal.notes],
    entries: [...trace.entries],
    remarks: [...trace.remarks],
    protocolTime: clock.now(),
    lag: clock.lagBetween(trace.entries[0]?.message.at ?? 0, clock.now()),
  };
}
