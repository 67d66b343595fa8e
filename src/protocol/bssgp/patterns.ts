// BSSGP PDUs as a script or a watcher names them: to send, and to wait for.
import { startsWith } from "../octets.js";
import type { TlvOptions } from "../tlv.js";
import { bssgpCauseCode, type BssgpCause } from "./causes.js";
import { encodeFields, SIGNALLING_BVCI, type Bssgp, type BssgpFields } from "./codec.js";
import type { BssgpIeName, BssgpValues } from "./ies.js";
import { BSSGP_LAYOUTS, iesOf, type ManagementType } from "./layouts.js";
import { bssgpTypeName, formatBssgpValue } from "./notation.js";

interface Carried {
  /** The BVCI in the header of the NS-UNITDATA. `bvci` is the IE inside the BSSGP PDU. */
  nsBvci?: number;
}

export type BssgpToSend = BssgpFields & Carried;

/** Fields that are not named may hold anything; one given as `undefined` must be absent. */
export interface BssgpFieldPattern extends Partial<Omit<BssgpValues, "cause">>, Carried {
  /** One cause, or any of several. */
  cause?: BssgpCause | readonly BssgpCause[];
}

export type BssgpPattern = BssgpFieldPattern & { type: ManagementType };

const USUAL: BssgpFields = { cause: "om-intervention", tag: 0, bucketSize: 0, leakRate: 0, msBucketSize: 0, msLeakRate: 0 };

function checkNames(type: ManagementType, fields: object): void {
  const known: string[] = [...iesOf(type), "nsBvci"];
  const unknownField = Object.keys(fields).find((key) => !known.includes(key));
  if (unknownField !== undefined)
    throw new RangeError(`"${unknownField}" is not a field of ${type}; its fields are ${known.join(", ")}`);
}

/** The fields of the NS-UNITDATA that carries this PDU. Mandatory fields default to what fits the BVC of `cell`. */
export function asNsData(
  type: ManagementType,
  given: BssgpToSend,
  cell: number,
  options?: TlvOptions,
): { bvci: number; sdu: Uint8Array } {
  checkNames(type, given);
  const { carrier, mandatory } = BSSGP_LAYOUTS[type];
  const { nsBvci = carrier === "cell" ? cell : SIGNALLING_BVCI, ...fields } = given;
  const defaults = Object.fromEntries(mandatory.map((name) => [name, name === "bvci" ? cell : USUAL[name]]));
  return { bvci: nsBvci, sdu: encodeFields(type, { ...defaults, ...fields }, options) };
}

const causesOf = ({ cause = [] }: BssgpPattern): number[] => [cause].flat().map(bssgpCauseCode);
const namedIn = (pattern: BssgpPattern): BssgpIeName[] => iesOf(pattern.type).filter((name) => name in pattern);

/** Throws for a mistyped field or cause, because such a pattern would silently match nothing, or everything. */
export function checkBssgpPattern(pattern: BssgpPattern): void {
  const { type, ...fields } = pattern;
  checkNames(type, fields);
  causesOf(pattern);
}

function holds(pdu: Bssgp, pattern: BssgpPattern, name: BssgpIeName): boolean {
  const [wanted, value] = [pattern[name], pdu[name]];
  if (wanted === undefined || value === undefined) return wanted === value;
  if (name === "cause") return causesOf(pattern).includes(Number(value));
  // STATUS may quote only the beginning of a PDU.
  return wanted instanceof Uint8Array && value instanceof Uint8Array ? startsWith(wanted, value) : wanted === value;
}

/** The fields that keep a PDU of the pattern's type from matching it. */
export function bssgpDifferences(pdu: Bssgp, nsBvci: number | undefined, pattern: BssgpPattern): string[] {
  const wrong = namedIn(pattern).filter((name) => !holds(pdu, pattern, name));
  return (pattern.nsBvci ?? nsBvci) === nsBvci ? wrong : [...wrong, "nsBvci"];
}

export function formatBssgpPattern(pattern: BssgpPattern): string {
  const words = namedIn(pattern).map((name) => {
    if (pattern[name] === undefined) return `without ${name}`;
    const values = name === "cause" ? causesOf(pattern) : [pattern[name]];
    return `${name}=${values.map((value) => formatBssgpValue(name, value)).join("|")}`;
  });
  if (pattern.nsBvci !== undefined) words.push(`on BVCI ${pattern.nsBvci}`);
  return [bssgpTypeName(pattern.type), ...words].join(" ");
}
