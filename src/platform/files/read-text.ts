import { closeSync, openSync, readSync } from "node:fs";
import { causeOf, UsageError } from "../../errors.js";

export const KIB = 1024;
export const MIB = KIB * KIB;

/** Reads no further than the limit, so that an endless file is refused as quickly as a large one. */
function readAtMost(path: string, limit: number): Buffer {
  const file = openSync(path, "r");
  try {
    const buffer = Buffer.allocUnsafe(limit);
    let length = 0;
    for (let count = -1; count !== 0 && length < limit; length += count)
      count = readSync(file, buffer, length, limit - length, null);
    return buffer.subarray(0, length);
  } finally {
    closeSync(file);
  }
}

/** Without a byte-order mark, UTF-16 shows in the NUL half of the first character. */
export function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** What is neither UTF-8 nor UTF-16 becomes U+FFFD: the code page cannot be known, and in a comment it does no harm. */
export function decodeText(bytes: Buffer): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes);
}

export function readBytes(path: string, what: string, limit: number): Buffer {
  let bytes: Buffer;
  try {
    bytes = readAtMost(path, limit + 1);
  } catch (error) {
    throw new UsageError(`cannot read the ${what} ${path}: ${causeOf(error)}`);
  }
  if (bytes.length > limit)
    throw new UsageError(`${path}: a ${what} may have at most ${limit >= MIB ? `${limit / MIB} MiB` : `${limit / KIB} KiB`}`);
  return bytes;
}

/** A user's file as text with LF line ends. */
export function readText(path: string, what: string, limit: number): string {
  return decodeText(readBytes(path, what, limit))
    .replace(/^\ufeff+/, "")
    .replace(/\r+\n?/g, "\n");
}
