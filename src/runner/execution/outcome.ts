import { TargetError } from "../../errors.js";
import { isFatal } from "../../monitor/finding.js";
import { TrialLog } from "../../monitor/trials.js";
import type { GivenCommand, GivenUplink } from "../../protocol/exported-pdu.js";
import type { Message } from "../../protocol/ns/message.js";
import type { Settings } from "../../settings/settings.js";
import type { Exchange } from "../../sgsn/exchange.js";
import { Violation, type Measurement, type RunChoice, type RunFinding } from "../../sgsn/outcomes.js";
import type { Entry, Remark } from "../../sgsn/trace.js";
import { Log } from "../../targets/log.js";
import type { Script } from "../catalogue/cases.js";
import { review, reviewFatalEnding } from "./review.js";

/** What a script threw, or what cut it short. */
export interface Ending {
  error: unknown;
}

/** All that one execution showed, before any verdict is given. */
export interface Outcome {
  ending?: Ending;
  findings: RunFinding[];
  /** `lag` is the tester's own at either end of the interval. */
  measurements: (Measurement & { lag: number })[];
  trials: TrialLog<Message>;
  choices: RunChoice[];
  /** For a history: how many of its steps were played. */
  stepsPlayed?: number;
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
  /** The operator commands that the script gave. */
  commands?: GivenCommand[];
  uplink?: GivenUplink[];
  settings?: Settings;
}

export function emptyOutcome(ending: Ending | undefined): Outcome {
  return {
    ending,
    findings: [],
    measurements: [],
    trials: new TrialLog(),
    choices: [],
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

export function isFatalEnding(ending: Ending | undefined): ending is { error: Violation } {
  return ending?.error instanceof Violation && isFatal(ending.error.finding);
}

export function hasHeardPcu({ entries }: Pick<Outcome, "entries">): boolean {
  return entries.some(({ origin }) => origin === "pcu");
}

/** Why the PCU never got going, if that is what ended the case. */
export function startFailure(outcome: Pick<Outcome, "ending" | "entries">): string | undefined {
  const { ending } = outcome;
  if (ending?.error instanceof TargetError) return ending.error.message;
  return isFatalEnding(ending) && !hasHeardPcu(outcome) ? `${ending.error.message} before it sent anything` : undefined;
}

/** The execution as it stood when a watcher had made this finding, as if that had ended it. */
export function upTo(outcome: Outcome, finding: RunFinding): Outcome {
  const at = finding.offending && finding.due ? finding.at + finding.due.waited : finding.at;
  return {
    ...outcome,
    ending: { error: new Violation(finding) },
    findings: [{ ...finding, countsAgainstCase: true }],
    entries: outcome.entries.filter(({ message }) => message.at <= at),
    remarks: outcome.remarks.filter((remark) => remark.at <= at),
    uplink: outcome.uplink?.filter((given) => given.at <= at),
    protocolTime: Math.min(at, outcome.protocolTime),
  };
}

function findingsOf(exchange: Exchange, script: Script, ending: Ending | undefined): RunFinding[] {
  if (!isFatalEnding(ending)) return review(exchange, script, ending);
  return startFailure({ ending, entries: exchange.trace.entries })
    ? []
    : reviewFatalEnding(exchange, script, ending.error.finding);
}

/** A step that nothing waited for may have caused whatever else went wrong, unless that was a crash. */
function withForgottenStep({ journal }: Exchange, ending: Ending | undefined): Ending | undefined {
  const step = journal.unawaitedStep ?? (ending ? undefined : journal.unfinishedStep);
  if (!step || isFatalEnding(ending)) return ending;
  return { error: Object.assign(new Error(`the case did not await ${step.name}()`), { stack: step.site.stack }) };
}

export function outcomeOf(exchange: Exchange, script: Script, scriptEnding: Ending | undefined): Outcome {
  const { clock, journal, trace } = exchange;
  const ending = withForgottenStep(exchange, scriptEnding);
  const lagAt = (time: number): number => clock.lagBetween(time, time);
  exchange.wire.advance(clock.now());
  return {
    ...emptyOutcome(ending),
    settings: exchange.settings,
    findings: findingsOf(exchange, script, ending),
    measurements: journal.measurements.map((measured) => ({
      ...measured,
      lag: Math.max(lagAt(measured.from), lagAt(measured.to)),
    })),
    trials: journal.closeTrials(),
    choices: [...journal.choices],
    stepsPlayed: journal.stepsPlayed,
    notes: [...journal.notes],
    entries: [...trace.entries],
    remarks: [...trace.remarks],
    uplink: [...trace.uplink],
    protocolTime: clock.now(),
    lag: clock.lagBetween(trace.entries[0]?.message.at ?? 0, clock.now()),
  };
}
