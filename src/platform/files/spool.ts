import { readSync, writeSync } from "node:fs";
import { attempt } from "../attempt.js";
import { openUnnamedFile } from "./scratch.js";

let file: number | undefined;
let size = 0;

function readerOf(source: number, position: number, length: number): () => string {
  return () => {
    const bytes = Buffer.allocUnsafe(length);
    readSync(source, bytes, 0, length, position);
    return bytes.toString();
  };
}

/**
 * Moves a text that is needed only at the end of a run from memory to a temporary file, and returns the function that reads it back.
 * Undefined if the file cannot be written.
 */
export function spool(text: string): (() => string) | undefined {
  const target = (file ??= attempt(openUnnamedFile));
  const bytes = Buffer.from(text);
  if (target === undefined || attempt(() => writeSync(target, bytes, 0, bytes.length, size)) !== bytes.length) return undefined;
  size += bytes.length;
  return readerOf(target, size - bytes.length, bytes.length);
}
