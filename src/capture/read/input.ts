// The bytes of a file, a pipe or standard input.
import { constants, fstatSync, openSync, statSync } from "node:fs";
import { open } from "node:fs/promises";
import { Socket } from "node:net";
import { addAbortSignal } from "node:stream";
import { isatty } from "node:tty";
import { causeOf, UsageError } from "../../errors.js";
import { MIB } from "../../platform/files/read-text.js";

export interface Input {
  name: string;
  /** The same for every path to one file. */
  identity: string;
  /** Known only for a regular file. Other inputs cannot be read twice. */
  size: number | undefined;
  /** Each chunk is valid until the next is asked for. An abort ends them early. */
  chunks(signal: AbortSignal | undefined): AsyncGenerator<Buffer, void>;
}

function unreadable(name: string, error: unknown): UsageError {
  return new UsageError(`cannot read the capture ${name}: ${causeOf(error)}`);
}

async function* fileChunks(path: string, size: number): AsyncGenerator<Buffer, void> {
  const file = await open(path);
  try {
    const buffer = Buffer.allocUnsafe(size);
    for (let count; (count = (await file.read(buffer, 0, size, null)).bytesRead) > 0;) yield buffer.subarray(0, count);
  } finally {
    await file.close();
  }
}

/** Read as a socket, because a blocking read of a silent pipe could not be interrupted. */
function openPipe(path: string): Socket {
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), readable: true, writable: false });
}

export function inputOf(path: string): Input {
  const isStandard = path === "-" || path === "/dev/stdin";
  const name = isStandard ? "standard input" : path;
  let stats;
  try {
    stats = isStandard ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
  } catch (error) {
    throw new UsageError(`${unreadable(name, error).message}; check the path`);
  }
  if (stats.isDirectory()) throw new UsageError(`${name} is a folder; name the capture files in it`);
  if (isStandard && isatty(0)) throw new UsageError("standard input is a terminal; pipe a capture into it, or name a file");
  const isPipe = stats.isFIFO();
  return {
    name,
    // Some file systems do not number their files.
    identity: stats.ino === 0n ? path : `${stats.dev}:${stats.ino}`,
    size: stats.isFile() && !isStandard ? Number(stats.size) : undefined,
    async *chunks(signal) {
      try {
        const stream = isStandard ? process.stdin : isPipe ? openPipe(path) : undefined;
        if (stream && signal) addAbortSignal(signal, stream);
        for await (const chunk of stream ?? fileChunks(path, MIB)) {
          if (signal?.aborted) return;
          yield chunk as Buffer;
        }
      } catch (error) {
        if (!signal?.aborted) throw unreadable(name, error);
      }
    },
  };
}
