import { octets, unsigned, type OctetSource } from "./octets.js";

const LAST_LENGTH_OCTET = 0x80;
const MAX_LENGTH = 0x7fff;

export interface TlvOptions {
  /** Use the two-octet length form even for a short value. */
  twoOctetLength?: boolean;
  /** Write this length into the length indicator, whatever the real length of the value is. */
  length?: number;
}

/** Tag, length indicator (TS 48.016 clause 10.1.2) and value. */
export function tlv(tag: number, value: OctetSource, options: TlvOptions = {}): Uint8Array {
  const bytes = octets(value);
  const length = options.length ?? bytes.length;
  if (length > MAX_LENGTH) throw new RangeError(`an IE holds at most ${MAX_LENGTH} octets, not ${length}`);
  const isLong = options.twoOctetLength === true || length >= LAST_LENGTH_OCTET;
  return octets(tag, isLong ? unsigned(length, 2) : LAST_LENGTH_OCTET | length, bytes);
}

/** The position of a value. `end` may be past the end of the datagram. */
export interface Extent {
  start: number;
  end: number;
}

/** Reads the length indicator at `offset`; undefined if the datagram ends inside it. */
export function readExtent(bytes: Uint8Array, offset: number): Extent | undefined {
  const first = bytes[offset];
  if (first === undefined) return undefined;
  if (first & LAST_LENGTH_OCTET) return { start: offset + 1, end: offset + 1 + first - LAST_LENGTH_OCTET };
  const second = bytes[offset + 1];
  return second === undefined ? undefined : { start: offset + 2, end: offset + 2 + first * 256 + second };
}
