import { closeSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { causeOf, codeOf, UsageError } from "../../errors.js";

export const partialName = (path: string): string => `${path}.gbspec-partial`;

/** Runs `write`, and turns its failure into a message that names the file. */
export function writing(path: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    // Parts are made while they are written, and a bug in making one is no fault of the disk.
    if (codeOf(error) === undefined) throw error;
    throw new UsageError(`cannot write ${path}: ${causeOf(error)}`);
  }
}

/** The whole of a file, or its text in parts. */
export type FileContent = string | Uint8Array | Iterable<string>;

function writeInParts(path: string, parts: Iterable<string>): void {
  const file = openSync(path, "w");
  try {
    for (const part of parts) writeFileSync(file, part);
  } finally {
    closeSync(file);
  }
}

/** A reader finds the old file or the whole new one, never a part. */
export function writeAtomically(path: string, data: FileContent): void {
  writing(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    try {
      if (typeof data === "string" || data instanceof Uint8Array) writeFileSync(partialName(path), data);
      else writeInParts(partialName(path), data);
      renameSync(partialName(path), path);
    } catch (error) {
      rmSync(partialName(path), { force: true });
      throw error;
    }
  });
}
