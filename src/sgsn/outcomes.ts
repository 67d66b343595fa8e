import type { Grounds } from "../protocol/ns/time-limits.js";
import type { Message } from "../protocol/ns/message.js";

/** One way in which the PCU departed from what is asked of it. */
export interface Finding extends Grounds {
  message: string;
  /** The requirement that was broken; by default the first that the case checks. */
  rule?: string;
  /** Overrides the weight that the requirement would give it. */
  weight?: "tolerable" | "fatal";
  expected?: string;
  actual?: string;
  offending?: Message;
  /** The watcher that found it, when, and after how many steps of a history. */
  watched?: { name: string; at: number; steps: number };
  /** Its stack leads to the line of the case. */
  site?: Error;
}

/** One interval between two PDUs, set against the timer that should govern it. */
export interface Measurement {
  label: string;
  from: number;
  to: number;
  target: number;
  allowance: number;
}

/** Ends a case because the PCU is at fault. */
export class Violation extends Error {
  readonly finding: Finding;

  constructor(finding: Finding) {
    super(finding.message);
    this.finding = finding;
  }
}

/** Ends a case whose starting state could not be reached. */
export class Inconclusive extends Error {
  /** The case that fails for the fault which stands in the way. */
  readonly blockedBy?: string;

  constructor(message?: string, blockedBy?: string) {
    super(message);
    this.blockedBy = blockedBy;
  }
}

/** Ends a case because the whole run is being stopped. */
export class Interrupted extends Inconclusive {}

/** Ends a case that does not apply to this PCU. */
export class Skipped extends Error {}

/** A crash, a hang or a flood fails a case whatever it was about. */
export function breakdown(message: string, actual?: string): Violation {
  return new Violation({ message, weight: "fatal", expected: "the PCU keeps running and working", actual: actual ?? message });
}

/** Chai's and Node's assertions both go by this name. */
export function isAssertion(error: unknown): error is Error & { expected?: unknown; actual?: unknown } {
  return error instanceof Error && error.name === "AssertionError";
}
