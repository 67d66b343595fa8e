/** Hex digits (spaces allowed), one octet, or ready bytes. */
export type OctetSource = string | number | Uint8Array;

/** Joins its parts into one datagram: `octets("02 00 81 01", 0xff, more)`. */
export function octets(...parts: OctetSource[]): Uint8Array {
  return Buffer.concat(parts.map(toBytes));
}

function toBytes(part: OctetSource): Uint8Array {
  if (typeof part === "number") return unsigned(part, 1);
  if (typeof part !== "string") return part;
  const digits = part.replace(/\s/g, "");
  if (!/^([0-9a-f]{2})*$/i.test(digits)) throw new RangeError(`"${part}" is not a run of hex octets`);
  return Buffer.from(digits, "hex");
}

export function toHex(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
}

const MAX_OCTETS_SHOWN = 16;

export function formatOctets(bytes: Uint8Array): string {
  const shown = toHex(bytes.subarray(0, MAX_OCTETS_SHOWN));
  return bytes.length > MAX_OCTETS_SHOWN ? `${shown}...(${bytes.length} octets)` : shown;
}

/** Hides private data. It shows only the length and the first octet, which is the PDU type in both NS and BSSGP. */
export function formatWithheld(bytes: Uint8Array): string {
  return toHex(bytes.subarray(0, 1)) + (bytes.length > 1 ? `...(${bytes.length} octets)` : "");
}

export function hexOctet(value: number): string {
  return `0x${value.toString(16).padStart(2, "0")}`;
}

export function unsigned(value: number, size: 1 | 2): Uint8Array {
  if (!Number.isInteger(value) || value < 0 || value >= 256 ** size) {
    throw new RangeError(`${value} does not fit into ${size * 8} bits`);
  }
  return size === 1 ? Uint8Array.of(value) : Uint8Array.of(value >> 8, value & 0xff);
}

export function readUnsigned(bytes: Uint8Array): number {
  return bytes.reduce((sum, octet) => sum * 256 + octet, 0);
}

export function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return Buffer.compare(bytes.subarray(0, prefix.length), prefix) === 0;
}
