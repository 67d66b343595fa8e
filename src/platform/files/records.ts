// A file of values that only grows. Each is one line with a checksum, so a crash or a bad block costs only the lines that it hits.
import { createHash } from "node:crypto";
import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname } from "node:path";
import { deserialize, serialize } from "node:v8";
import { deflateSync, inflateSync } from "node:zlib";
import { causeOf, codeOf, UsageError } from "../../errors.js";
import { writing } from "./write.js";

const checksumOf = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 16);

/** It begins with the line break, which also ends a line that was cut off. */
function lineOf(value: unknown): string {
  const text = deflateSync(serialize(value), { level: 1 }).toString("base64");
  return `\n${checksumOf(text)} ${text}`;
}

/** Undefined if there is no such file. */
export function readRecords<Value>(path: string): { records: Value[]; damaged: number } | undefined {
  try {
    const lines = readFileSync(path, "latin1").split("\n").filter(Boolean);
    const records = lines.flatMap((line) => {
      const [checksum, text = ""] = line.split(" ");
      return checksum === checksumOf(text) ? [deserialize(inflateSync(Buffer.from(text, "base64"))) as Value] : [];
    });
    return { records, damaged: lines.length - records.length };
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    throw new UsageError(`cannot read ${path}: ${causeOf(error)}`);
  }
}

async function flush(path: string): Promise<void> {
  const handle = await open(path);
  await handle.sync().finally(() => handle.close());
}

export class RecordFile {
  readonly #path: string;
  #head: unknown;

  /** With a `head`, the first value that is added begins the file anew, behind that. */
  constructor(path: string, head?: unknown) {
    this.#path = path;
    this.#head = head;
  }

  get isBegun(): boolean {
    return this.#head === undefined;
  }

  /** The value is written at once. Only the wait for the disk is left to the promise, so that it holds up no case. */
  async add(value: unknown, isDurable: boolean): Promise<void> {
    writing(this.#path, () => {
      if (!this.isBegun) writeFileSync(this.#path, lineOf(this.#head));
      this.#head = undefined;
      appendFileSync(this.#path, lineOf(value));
    });
    // Some file systems cannot flush a folder.
    if (isDurable) await Promise.allSettled([this.#path, dirname(this.#path)].map(flush));
  }

  remove(): void {
    writing(this.#path, () => rmSync(this.#path, { force: true }));
  }
}
