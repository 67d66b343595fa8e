import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { causeOf, UsageError } from "../errors.js";

export const partialName = (path: string): string => `${path}.gbspec-partial`;

/** A reader finds the old file or the whole new one, never a part. */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  let isBegun = false;
  try {
    mkdirSync(dirname(path), { recursive: true });
    isBegun = true;
    writeFileSync(partialName(path), data);
    renameSync(partialName(path), path);
  } catch (error) {
    if (isBegun) rmSync(partialName(path), { force: true });
    throw new UsageError(`cannot write ${path}: ${causeOf(error)}`);
  }
}
