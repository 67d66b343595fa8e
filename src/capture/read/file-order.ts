// The order in which several files are read.
import { CaptureFile } from "./capture-file.js";
import type { Input } from "./input.js";

export interface Part {
  input: Input;
  index: number;
  /** Stays open after its first frame has been looked at, if the input cannot be read twice. */
  opened?: CaptureFile;
}

/** Each file once, where it is first named. */
export function distinctParts(inputs: readonly Input[]): Part[] {
  const parts = new Map<string, Part>();
  for (const [index, input] of inputs.entries()) {
    if (!parts.has(input.identity)) parts.set(input.identity, { input, index });
  }
  return [...parts.values()];
}

/** Sorts by time, not by name: a shell sorts file10 before file2, and a ring buffer overwrites its first file. */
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
