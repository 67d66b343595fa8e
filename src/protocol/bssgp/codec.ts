import { hexOctet, octets } from "../octets.js";
import { readExtent, tlv, type TlvOptions } from "../tlv.js";
import { bssgpCauseCode, type BssgpCause } from "./causes.js";
import { BSSGP_IE_NAMES, BSSGP_IES, type BssgpIeName, type BssgpValues } from "./ies.js";
import { BSSGP_LAYOUTS, iesOf, isManagementType, MANAGEMENT_TYPES, type ManagementType } from "./layouts.js";

/** These start with bare values, so they cannot be read as a run of TLVs. */
const DATA_TYPES = { "DL-UNITDATA": 0x00, "UL-UNITDATA": 0x01 } as const;

export type BssgpType = ManagementType | keyof typeof DATA_TYPES;

/** One way in which the coding of a PDU differs from its table in the specification. */
export interface BssgpProblem {
  kind: "missing" | "too-short" | "cut-off" | "too-long" | "repeated" | "out-of-order" | "unknown-ie";
  ie?: BssgpIeName;
  message: string;
}

export interface Bssgp extends Partial<BssgpValues> {
  type: BssgpType | "OTHER";
  /** Absent if there are none. At most 8 are listed, plus those about missing IEs. */
  problems?: BssgpProblem[];
  /** A length takes two octets where one would do. */
  hasLongLengths?: boolean;
}

/** Fields to send. `undefined` leaves an IE out, and a `Uint8Array` is used as its value unchanged. */
export type BssgpFields = { [Name in BssgpIeName]?: (Name extends "cause" ? BssgpCause : BssgpValues[Name]) | Uint8Array };

export const SIGNALLING_BVCI = 0;
export const BSSGP_CAUSES = { bvciUnknown: 0x05, omIntervention: 0x08, protocolError: 0x27 } as const;

const MAX_PROBLEMS = 8;

const CODES = new Map<BssgpType, number>([
  ...(Object.entries(DATA_TYPES) as [BssgpType, number][]),
  ...MANAGEMENT_TYPES.map((type): [BssgpType, number] => [type, BSSGP_LAYOUTS[type].code]),
]);
const NAMES = new Map([...CODES].map(([type, code]) => [code, type]));

/** BVCI 0 is for signalling, and 1 for point-to-multipoint. */
export function isCell(bvci: number | undefined): bvci is number {
  return bvci !== undefined && bvci > 1;
}

function valueBytes<Name extends BssgpIeName>(name: Name, value: NonNullable<BssgpFields[Name]>): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const plain = name === "cause" ? bssgpCauseCode(value as BssgpCause) : value;
  return BSSGP_IES[name].encode(plain as BssgpValues[Name]);
}

/** One IE as tag, length and value. */
export function bssgpIe<Name extends BssgpIeName>(
  name: Name,
  value: NonNullable<BssgpFields[Name]>,
  options?: TlvOptions,
): Uint8Array {
  return tlv(BSSGP_IES[name].tag, valueBytes(name, value), options);
}

/** Builds an NS SDU from just the fields given, so that broken PDUs are easy to make. */
export function encodeFields(type: BssgpType, fields: BssgpFields, options?: TlvOptions): Uint8Array {
  const code = CODES.get(type);
  if (code === undefined) throw new RangeError(`unknown BSSGP PDU type "${type}"; the types are ${[...CODES.keys()].join(", ")}`);
  const ies = (type === "STATUS" ? iesOf(type) : BSSGP_IE_NAMES).flatMap((name) => {
    const value = fields[name];
    return value === undefined ? [] : [bssgpIe(name, value, options)];
  });
  return octets(code, ...ies);
}

/** Builds an NS SDU. `more` holds further IEs, ready-made. */
export function encodeBssgp(type: BssgpType, fields: BssgpFields = {}, ...more: Uint8Array[]): Uint8Array {
  return octets(encodeFields(type, fields), ...more);
}

/** Reads what it knows of an NS SDU. It never throws. */
export function decodeBssgp(sdu: Uint8Array): Bssgp {
  const type = NAMES.get(sdu[0] ?? -1) ?? "OTHER";
  return isManagementType(type) ? decodeManagement(type, sdu) : { type };
}

function decodeManagement(type: ManagementType, sdu: Uint8Array): Bssgp {
  const pdu: Bssgp = { type };
  const own = iesOf(type);
  const seen: BssgpIeName[] = [];
  const problems: BssgpProblem[] = [];
  const report = (kind: BssgpProblem["kind"], ie: BssgpIeName | undefined, message: string): void => {
    if (problems.length < MAX_PROBLEMS) problems.push({ kind, ie, message });
  };

  for (let offset = 1; offset < sdu.length;) {
    const tag = sdu[offset] ?? 0;
    const name = own.find((candidate) => BSSGP_IES[candidate].tag === tag);
    const label = name ? BSSGP_IES[name].label : `IE ${hexOctet(tag)}`;
    const extent = readExtent(sdu, offset + 1);
    const isFirst = name !== undefined && !seen.includes(name);
    if (!extent || extent.end > sdu.length) {
      report("cut-off", isFirst ? name : undefined, `${label} runs past the end of the PDU`);
    } else if (!isFirst) {
      report(name ? "repeated" : "unknown-ie", name, `${label} ${name ? "is repeated" : "is unknown"}`);
    } else {
      const value = sdu.subarray(extent.start, extent.end);
      const { size = value.length, decode } = BSSGP_IES[name];
      const later = seen.find((other) => own.indexOf(other) > own.indexOf(name));
      if (later) report("out-of-order", name, `${label} comes after ${BSSGP_IES[later].label}`);
      if (value.length > size) report("too-long", name, `${label} has ${value.length} octets, not ${size}`);
      if (value.length < size) report("too-short", name, `${label} has ${value.length} of ${size} octets`);
      else Object.assign(pdu, { [name]: decode(value.subarray(0, size)) });
      if (sdu[offset + 1] === 0 && value.length < 0x80) pdu.hasLongLengths = true;
    }
    if (isFirst) seen.push(name);
    offset = extent?.end ?? sdu.length;
  }

  for (const ie of BSSGP_LAYOUTS[type].mandatory)
    if (!seen.includes(ie)) problems.push({ kind: "missing", ie, message: `${BSSGP_IES[ie].label} is missing` });
  if (problems.length > 0) pdu.problems = problems;
  return pdu;
}
