import { createGunzip } from "node:zlib";
import { codeOf, messageOf } from "../../errors.js";
import { KIB } from "../../platform/files/read-text.js";
import { FormatError } from "./container.js";

/** Deflate expands a thousandfold at most, so this bounds what is in memory at once. */
const SLICE = 32 * KIB;

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** Unlike a piped stream, this yields everything that it has unpacked before it reports truncated or damaged data. */
export async function* gunzip(chunks: AsyncIterable<Buffer>, onCutOff: () => void): AsyncGenerator<Buffer, void> {
  const stream = createGunzip({ chunkSize: 256 * KIB });
  const unpacked: Buffer[] = [];
  let wake = (): void => {};
  let failure: unknown;
  let isOver = false;
  const end = (error?: unknown): void => {
    failure ??= error;
    isOver = true;
    wake();
  };
  stream.on("data", (chunk: Buffer) => unpacked.push(chunk));
  stream.on("error", end).on("end", end);

  /** Without a slice, it ends the input. */
  const feed = (slice?: Buffer): Promise<void> =>
    new Promise((resolve) => {
      wake = resolve;
      if (isOver) resolve();
      else if (slice) stream.write(slice, () => resolve());
      else stream.end();
    });

  try {
    for await (const chunk of chunks) {
      for (let offset = 0; offset < chunk.length && !isOver; offset += SLICE) {
        await feed(chunk.subarray(offset, offset + SLICE));
        yield* unpacked.splice(0);
      }
      if (isOver) break;
    }
    await feed();
    yield* unpacked;
    if (codeOf(failure) === "Z_BUF_ERROR") onCutOff();
    else if (failure) throw new FormatError(`its gzip data cannot be unpacked (${messageOf(failure)})`);
  } finally {
    stream.destroy();
  }
}
