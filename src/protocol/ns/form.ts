// What the form of a PDU means, for the one who sent it and for the one who gets it.
import type { Pdu, Problem, ProblemKind } from "./codec/decode.js";

/** `faulty` must not be acted on. `odd` should be, but whether it was is open until the receiver shows it. */
export type Form = "sound" | "odd" | "faulty";

const UNUSABLE: readonly ProblemKind[] = ["missing", "too-short", "cut-off"];

/** Whether it leaves an essential IE unusable. Cause is not essential (clause 8.2.1). */
export function isUnusable({ kind, ie }: Problem): boolean {
  return UNUSABLE.includes(kind) && ie !== undefined && ie !== "cause";
}

export function formOf({ problems }: Pdu): Form {
  if (problems.length === 0) return "sound";
  return problems.some(isUnusable) ? "faulty" : "odd";
}

/** The most that a Gb link has to carry. A longer PDU may be dropped unread. */
export const LONGEST_CARRIED = 1600;
