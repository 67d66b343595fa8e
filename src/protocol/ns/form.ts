// Classifies a PDU by the problems in its coding.
import type { Pdu, Problem, ProblemKind } from "./codec/decode.js";

/** A receiver must not act on a `faulty` PDU. It should accept an `odd` one, but only its reaction shows whether it did. */
export type Form = "sound" | "odd" | "faulty";

const UNUSABLE: readonly ProblemKind[] = ["missing", "too-short", "cut-off"];

/** Whether this problem makes an essential IE unusable. Cause is not essential (clause 8.2.1). */
export function isUnusable({ kind, ie }: Problem): boolean {
  return UNUSABLE.includes(kind) && ie !== undefined && ie !== "cause";
}

export function formOf({ problems }: Pdu): Form {
  if (problems.length === 0) return "sound";
  return problems.some(isUnusable) ? "faulty" : "odd";
}

/** The longest PDU, in octets, that a Gb link has to carry. A longer one may be dropped unread. */
export const MAX_PDU_LENGTH = 1600;
