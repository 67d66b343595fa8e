// The order in which several files are read.
import { CaptureFile } from "./capture-file.js";
import type { Input } from "./input.js";

export interface Part {
  input: Input;
  index: number;
  /** Kept from the look at its first frame, if it cannot be read again. */
  opened?: CaptureFile;
}

/** Each file once, where it is first named. */
export function distinctParts(inputs: readonly Input[]): Part[] {
  const parts = new Map<string, Part>();
  inputs.forEach((input, index) => parts.has(input.identity) || parts.set(input.identity, { input, index }));
  return [...parts.values()];
}

/** Names say nothing: a shell sorts file10 before file2, and a ring overwrites its first file. */
export async function byFirstFrame(parts: readonly Part[], signal: AbortSignal | undefined): Promise<Part[]> {
  if (parts.length === 1) return [...parts];
  const timed = [];
  for (const part of parts) {
    const file = (part.opened = new CaptureFile(part.input, part.index, signal));
    timed.push({ part, at: (await file.peek()) ?? 0 });
    if (part.input.size === undefined) continue;
    await file.close();
    part.opened = undefined;
  }
  return timed.sort((a, b) => a.at - b.at).map(({ part }) => part);
}
