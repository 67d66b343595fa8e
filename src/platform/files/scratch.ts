import { randomUUID } from "node:crypto";
import { mkdtempSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { causeOf, TargetError } from "../../errors.js";
import { removeAtExit } from "./leftovers.js";

export interface Scratch {
  path: string;
  remove: () => void;
}

/** A private temporary folder, which is gone at the latest when this process exits. */
export function makeScratch(parent = tmpdir()): Scratch {
  try {
    const path = mkdtempSync(join(parent, "gbspec-"));
    return { path, remove: removeAtExit(() => rmSync(path, { recursive: true, force: true })) };
  } catch (error) {
    throw new TargetError(`cannot make a temporary folder in ${parent}: ${causeOf(error)}`);
  }
}

/** Opens a temporary file that has no name, so that nothing can leave it behind. */
export function openUnnamedFile(): number {
  const path = join(tmpdir(), `gbspec-${randomUUID()}`);
  try {
    const file = openSync(path, "wx+", 0o600);
    rmSync(path);
    return file;
  } catch (error) {
    throw new TargetError(`cannot make a temporary file in ${tmpdir()}: ${causeOf(error)}`);
  }
}
