import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { causeOf, UsageError } from "../../errors.js";

export const partialName = (path: string): string => `${path}.gbspec-partial`;

/** Runs `write`, and turns its failure into a message that names the file. */
export function writing(path: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${causeOf(error)}`);
  }
}

/** A reader finds the old file or the whole new one, never a part. */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  writing(path, () => {
    mkdirSync(dirname(path), { recursive: true });
    try {
      writeFileSync(partialName(path), data);
      renameSync(partialName(path), path);
    } catch (error) {
      rmSync(partialName(path), { force: true });
      throw error;
    }
  });
}
