import type { Choice } from "../monitor/choices.js";
import type { FindingKind } from "../monitor/finding.js";
import type { Finding, FindingInput } from "../protocol/ns/findings.js";
import type { Message } from "../protocol/ns/message.js";

/** A finding in a script or a history. */
export interface RunFinding extends Finding {
  /** It counts against the case. Otherwise it is reported only under the id of its watcher. */
  countsAgainstCase: boolean;
  /** The requirements of the watcher that found it. */
  watcherChecks?: readonly string[];
  /** It came on the way to the case's starting state. */
  inSetup?: boolean;
  /** How many steps of a history had been played. */
  step?: number;
  /** Its stack leads to the line of the case. */
  site?: Error;
}

export interface RunChoice extends Choice<Message> {
  /** How many steps of a history had been played. */
  step?: number;
}

/** One interval between two PDUs, with the timer value and the tolerance that it was compared with. */
export interface Measurement {
  label: string;
  from: number;
  to: number;
  target: number;
  allowance: number;
}

/** Ends a case because the PCU is at fault. */
export class Violation extends Error {
  readonly finding: FindingInput & { site?: Error };

  constructor(finding: Violation["finding"]) {
    super(finding.detail);
    this.finding = finding;
  }
}

/** Ends a case whose starting state could not be reached. */
export class Inconclusive extends Error {
  /** The id of the case that fails for the fault which prevented this one. */
  readonly blockedBy?: string;
  /** What the PCU did wrong on the way, if that is the reason. */
  readonly finding?: FindingInput;

  constructor(message?: string, blockedBy?: string, finding?: FindingInput) {
    super(message);
    this.finding = finding;
    this.blockedBy = blockedBy;
  }
}

/** Ends a case because the whole run is being stopped. */
export class Interrupted extends Inconclusive {}

/** Ends a case that does not apply to this PCU. */
export class Skipped extends Error {
  /** The setting that decides whether it runs, if one does. */
  readonly setting?: string;
  readonly reason: "not-applicable" | "no-trial" | "turned-off";

  constructor(message: string, setting?: string, reason: Skipped["reason"] = "not-applicable") {
    super(message);
    this.setting = setting;
    this.reason = reason;
  }
}

/** The error for a crash, a hang or a flood. Each of these fails a case, whatever the case is about. */
export function fatalViolation(detail: string, kind: FindingKind = "crash"): Violation {
  return new Violation({ kind, detail, expected: "the PCU keeps running and working", actual: detail });
}

/** Chai's and Node's assertions both go by this name. */
export function isAssertion(error: unknown): error is Error & { expected?: unknown; actual?: unknown } {
  return error instanceof Error && error.name === "AssertionError";
}
