// The two BSSGP PDUs that carry a mobile's data. Both begin with the TLLI, which serves as the link selector.
import { octets } from "../octets.js";
import { readExtent, tlv } from "../tlv.js";

const [DL_UNITDATA, UL_UNITDATA] = [0x00, 0x01];
const LLC_PDU = 0x0e;
/** The type, the TLLI and the QoS profile. */
const FIXED_PART = 8;
const QOS_PROFILE = "00 00 04";

/** The maximum length of an LLC frame, in octets. */
export const MAX_LLC = 1520;

/** One LLC frame of one mobile. */
export interface UplinkFrame {
  readonly tlli: number;
  readonly llc: Uint8Array;
}

export const formatTlli = (tlli: number): string => tlli.toString(16).padStart(8, "0");

function tlliIn(type: number, bytes: Uint8Array, start: number): number | undefined {
  if (bytes[start] !== type || bytes.length < start + 5) return undefined;
  let tlli = 0;
  for (let index = start + 1; index < start + 5; index++) tlli = tlli * 256 + (bytes[index] ?? 0);
  return tlli;
}

/** Undefined unless UL-UNITDATA begins at `start`. */
export const uplinkTlli = (bytes: Uint8Array, start = 0): number | undefined => tlliIn(UL_UNITDATA, bytes, start);

export const downlinkTlli = (sdu: Uint8Array): number | undefined => tlliIn(DL_UNITDATA, sdu, 0);

/** Undefined if the SDU has no whole LLC-PDU. */
export function llcOf(sdu: Uint8Array): Uint8Array | undefined {
  for (let offset = FIXED_PART; ;) {
    const extent = readExtent(sdu, offset + 1);
    if (!extent || extent.end > sdu.length) return undefined;
    if (sdu[offset] === LLC_PDU) return sdu.subarray(extent.start, extent.end);
    offset = extent.end;
  }
}

/** `cellIdentifier` is the whole IE. */
export function encodeUplink({ tlli, llc }: UplinkFrame, cellIdentifier: Uint8Array): Uint8Array {
  return octets(UL_UNITDATA, formatTlli(tlli), QOS_PROFILE, cellIdentifier, tlv(LLC_PDU, llc));
}
