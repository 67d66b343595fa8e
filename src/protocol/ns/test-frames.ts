// The mobiles and the LLC frames that gbspec hands to a PCU. They can be rebuilt from the TLLIs and the length, so a capture
// records only those.
import type { UplinkFrame } from "../bssgp/uplink.js";

/** SAPI 3, and an unconfirmed frame that is marked as ciphered, so that no decoder looks further. */
const LLC_HEADER = [0x03, 0xc0, 0x03];
const FCS_LENGTH = 3;
/** The header, the frame's number and the FCS. */
export const MIN_LLC = LLC_HEADER.length + 4 + FCS_LENGTH;
export const USUAL_LLC = 14;

/** A one-to-one mixing function, so that test TLLIs look as random to a PCU's hash as real ones do. */
function scattered(value: number): number {
  const [mask, half] = [2 ** 30 - 1, 15];
  let result = value & mask;
  for (const odd of [0x2c1b3c6d, 0x297a2d39]) result = Math.imul(result ^ (result >>> half), odd) & mask;
  return result ^ (result >>> half);
}

/** A local TLLI, which has its two highest bits set. */
export const testTlli = (index: number): number => 0xc0000000 + scattered(index + 1);

/** `serial` counts all frames of a case, so that no two are alike. */
export function testFrame(tlli: number, serial: number, length: number): UplinkFrame {
  const llc = Buffer.from(Array.from({ length }, (_, index) => LLC_HEADER[index] ?? scattered(tlli + index) & 0xff));
  llc.writeUInt32BE(serial, LLC_HEADER.length);
  return { tlli, llc };
}
