import { randomUUID } from "node:crypto";
import { openSync, readSync, rmSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import { attempt } from "../attempt.js";

/** The file has no name, so it is gone when this process ends. */
function openUnnamedFile(): number {
  const path = join(tmpdir(), `gbspec-${randomUUID()}`);
  const file = openSync(path, "wx+", 0o600);
  rmSync(path);
  return file;
}

let file: number | undefined;
let size = 0;

function readerOf<Value>(source: number, position: number, length: number): () => Value {
  return () => {
    const bytes = Buffer.allocUnsafe(length);
    readSync(source, bytes, 0, length, position);
    return deserialize(bytes) as Value;
  };
}

const keptInMemory =
  <Value>(value: Value): (() => Value) =>
  () =>
    value;

/**
 * Moves plain data that is needed only at the end of a run from memory to a temporary file. The function that is returned reads a copy back.
 * If the file cannot be written, the value stays in memory.
 */
export function spool<Value>(value: Value): () => Value {
  const bytes = serialize(value);
  file ??= attempt(openUnnamedFile);
  const target = file;
  const written = target === undefined ? 0 : attempt(() => writeSync(target, bytes, 0, bytes.length, size));
  if (target === undefined || written !== bytes.length) return keptInMemory(value);
  size += bytes.length;
  return readerOf(target, size - bytes.length, bytes.length);
}
