import { octets, readUnsigned, unsigned } from "../octets.js";
import { readExtent, tlv } from "../tlv.js";

/** The part of TS 48.018 that brings a PCU's BVCs up and shows whether data flows. */
const TYPES = {
  "DL-UNITDATA": 0x00,
  "UL-UNITDATA": 0x01,
  "BVC-BLOCK": 0x20,
  "BVC-BLOCK-ACK": 0x21,
  "BVC-RESET": 0x22,
  "BVC-RESET-ACK": 0x23,
  "BVC-UNBLOCK": 0x24,
  "BVC-UNBLOCK-ACK": 0x25,
  "FLOW-CONTROL-BVC": 0x26,
  "FLOW-CONTROL-BVC-ACK": 0x27,
  STATUS: 0x41,
} as const;

export type BssgpType = keyof typeof TYPES;

export interface Bssgp {
  type: BssgpType | "OTHER";
  bvci?: number;
  cause?: number;
  tag?: number;
}

export const SIGNALLING_BVCI = 0;
export const BSSGP_CAUSES = { bvciUnknown: 0x05, omIntervention: 0x08, protocolError: 0x27 } as const;

/** In wire order, which in STATUS alone has the cause first. */
const FIELDS = [
  { name: "bvci", tag: 0x04, size: 2 },
  { name: "cause", tag: 0x07, size: 1 },
  { name: "tag", tag: 0x1e, size: 1 },
] as const;

const NAMES = new Map<number, BssgpType>(Object.entries(TYPES).map(([name, code]) => [code, name as BssgpType]));

/** Builds an NS SDU. `more` holds further IEs, ready-made. */
export function encodeBssgp(type: BssgpType, fields: Omit<Bssgp, "type"> = {}, ...more: Uint8Array[]): Uint8Array {
  const ies = FIELDS.flatMap(({ name, tag, size }) => {
    const value = fields[name];
    return value === undefined ? [] : [tlv(tag, unsigned(value, size))];
  });
  return octets(TYPES[type], ...(type === "STATUS" ? ies.reverse() : ies), ...more);
}

/** Reads what it knows of an NS SDU. It never throws. */
export function decodeBssgp(sdu: Uint8Array): Bssgp {
  const pdu: Bssgp = { type: NAMES.get(sdu[0] ?? -1) ?? "OTHER" };
  // These start with bare values, so they cannot be read as a run of TLVs.
  if (pdu.type === "OTHER" || pdu.type.endsWith("UNITDATA")) return pdu;
  for (let offset = 1; ;) {
    const extent = readExtent(sdu, offset + 1);
    if (!extent || extent.end > sdu.length) return pdu;
    const field = FIELDS.find(({ tag, size }) => tag === sdu[offset] && size === extent.end - extent.start);
    if (field) pdu[field.name] ??= readUnsigned(sdu.subarray(extent.start, extent.end));
    offset = extent.end;
  }
}
