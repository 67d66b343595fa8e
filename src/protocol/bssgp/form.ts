// Classifies a BSSGP PDU by the problems in its coding.
import type { Bssgp, BssgpProblem } from "./codec.js";
import { isManagementType, isMandatory } from "./layouts.js";

const UNUSABLE: readonly BssgpProblem["kind"][] = ["missing", "too-short", "cut-off"];

export function isUnusable({ kind }: BssgpProblem): boolean {
  return UNUSABLE.includes(kind);
}

/** The problems that make a mandatory IE unusable. A PDU with any of them has to be discarded (clause 9). */
export function faultsOf({ type, problems = [] }: Bssgp): BssgpProblem[] {
  return problems.filter(
    (problem) => isUnusable(problem) && problem.ie && isManagementType(type) && isMandatory(type, problem.ie),
  );
}

/** Whether a receiver must ignore all of the PDU's problems: unknown IEs, repeated IEs, and extra octets in an IE. */
export function isAcceptable({ problems = [] }: Bssgp): boolean {
  return problems.every(({ kind }) => kind === "unknown-ie" || kind === "repeated" || kind === "too-long");
}
