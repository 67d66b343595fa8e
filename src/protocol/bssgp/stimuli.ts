// Describes how a BSSGP PDU from the SGSN differs from an ordinary one of its type, given the current state.
import type { Stimulus } from "../../monitor/finding.js";
import type { Bvcs } from "./bvcs.js";
import { SIGNALLING_BVCI, type Bssgp, type BssgpProblem } from "./codec.js";
import { faultsOf } from "./form.js";
import { BSSGP_IES } from "./ies.js";
import { isManagementType } from "./layouts.js";
import { bssgpTypeName } from "./notation.js";
import { requestAnsweredBy } from "./procedures.js";
import { isOnItsBvc, type BssgpMessage } from "./read.js";

/** The name of a variation, and the text that follows the PDU's type in a description. */
type Variation = [name: string, words: string];

function wordsFor({ kind, ie }: BssgpProblem): string {
  const label = ie ? BSSGP_IES[ie].label : "last IE";
  const words = {
    missing: `without ${label}`,
    "too-short": `whose ${label} is too short`,
    "cut-off": `whose ${label} is cut off`,
    "too-long": `whose ${label} is too long`,
    repeated: `with ${label} twice`,
    "out-of-order": "with its IEs out of order",
    "unknown-ie": "with an unknown IE",
  };
  return words[kind];
}

function variationInCoding(bssgp: Bssgp): Variation | undefined {
  const [fault] = faultsOf(bssgp);
  const [problem] = bssgp.problems ?? [];
  if (fault) return ["faulty", wordsFor(fault)];
  if (problem) return [problem.kind, wordsFor(problem)];
  return bssgp.hasLongLengths ? ["long-lengths", "with two-octet lengths"] : undefined;
}

function bvcText(bvci: number | undefined): string {
  return bvci === SIGNALLING_BVCI ? "BVCI 0" : "a cell";
}

function variationInProcedure(message: BssgpMessage, bvcs: Bvcs): Variation | undefined {
  const { type, bvci } = message.bssgp;
  if (bvcs.lacks(message.bvci)) return ["unknown-bvci", "on an unknown BVCI"];
  if (!isOnItsBvc(message)) return ["wrong-bvc", "on the wrong kind of BVC"];
  if (type === "STATUS" || bvci === undefined) return undefined;
  const request = requestAnsweredBy(type);
  if (request && bvcs.named(bvci).pending(request)) return undefined;
  if (bvcs.lacks(bvci)) return ["unknown-bvci", "for an unknown BVCI"];
  if (request) return ["unsolicited", `for ${bvcText(bvci)} that nothing asked for`];
  return type === "BVC-RESET" ? undefined : ["wrong-direction", "from the SGSN"];
}

/** Returns undefined for routine PDUs: data, paging, and answers to the PCU's requests. */
export function stimulusOf(message: BssgpMessage, bvcs: Bvcs): Stimulus | undefined {
  const { type, bvci } = message.bssgp;
  if (!isManagementType(type)) return undefined;
  const name = bssgpTypeName(type);
  const [variation, words] = variationInCoding(message.bssgp) ?? variationInProcedure(message, bvcs) ?? [];
  if (variation) return { type, variation, text: `${name} ${words}` };
  if (type === "STATUS") return { type, text: `the SGSN's ${name}` };
  return type === "BVC-RESET"
    ? { type: `${type} for ${bvcText(bvci)}`, text: `the SGSN's ${name} for ${bvcText(bvci)}` }
    : undefined;
}
