import { existsSync } from "node:fs";
import { Document, isMap, isScalar, YAMLMap } from "yaml";
import { didYouMean } from "../../errors.js";
import { KIB } from "../../platform/files/read-text.js";
import { writeAtomically } from "../../platform/files/write.js";
import { YamlFile, type YamlEntry } from "../../platform/files/yaml-file.js";
import type { KnownFailure, KnownFailures } from "./gate.js";
import type { CaseResult } from "./schema.js";

const MAX_SIZE = 256 * KIB;
const SHAPE = 'one "case/id: reason" on each line';

const open = (path: string): YamlFile => new YamlFile(path, "file of known failures", MAX_SIZE);

function textOf(file: YamlFile, entry: YamlEntry): string {
  const value = file.valueOf(entry) ?? "";
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return String(value).trim();
  throw file.error(entry.line, `${entry.key} needs a line of text; put it in quotes`);
}

function readEntry(file: YamlFile, entry: YamlEntry): KnownFailure {
  const fields = file.isMapping(entry.node)
    ? file.knownEntries(entry.node, ["reason", "symptom"], "field", " of a known failure")
    : [{ ...entry, key: "reason" }];
  const { reason, symptom } = Object.fromEntries(fields.map((field) => [field.key, textOf(file, { ...field, key: entry.key })]));
  return { reason: reason || "no reason given", symptom: symptom || undefined };
}

/** An id that is not among `ids` is an error, as it would silently excuse nothing. */
export function readKnownFailures(path: string, ids: readonly string[]): KnownFailures {
  const file = open(path);
  const byLowerCase = new Map(ids.map((id) => [id.toLowerCase(), id]));
  const known = new Map<string, KnownFailure>();
  for (const entry of file.entries(file.document.contents, SHAPE)) {
    const id = byLowerCase.get(entry.key.toLowerCase());
    if (id === undefined)
      throw file.error(entry.line, `there is no case "${entry.key.slice(0, 200)}"${didYouMean(entry.key, ids)}`);
    if (known.has(id)) throw file.error(entry.line, `${id} is listed twice`);
    known.set(id, readEntry(file, entry));
  }
  return known;
}

/** Reads the file for editing, or makes an empty document if there is no file. */
export function openKnownFailures(path: string): Document {
  if (!existsSync(path))
    return Object.assign(new Document(), { commentBefore: " Known failures for gbspec: a case's id, and why it fails." });
  const file = open(path);
  file.entries(file.document.contents, SHAPE);
  file.requireLegible();
  return file.document;
}

/** Adds the cases that fail, and removes those that no longer do. Comments, reasons and all other entries are kept. */
export function writeKnownFailures(path: string, document: Document, results: readonly CaseResult[]): void {
  const map = isMap(document.contents) ? document.contents : (document.contents = new YAMLMap());
  for (const { id, verdict, message, known, findings } of results) {
    const index = map.items.findIndex(({ key }) => String(key).trim().toLowerCase() === id.toLowerCase());
    // A failure that a watcher saw during a script is covered by the script's entry.
    const isExcused = known !== undefined && findings.some(({ seenIn }) => seenIn);
    if (verdict === "fail" && index < 0 && !isExcused) map.add(document.createPair(id, message));
    if (index < 0 || (verdict !== "pass" && verdict !== "warn")) continue;
    // The comment above an entry may also apply to the entries after it, so it moves to the next one.
    const gone = map.items.splice(index, 1)[0]?.key;
    const next = map.items[index]?.key;
    if (isScalar(gone) && isScalar(next) && gone.commentBefore) next.commentBefore ??= gone.commentBefore;
  }
  writeAtomically(path, document.toString({ lineWidth: 0 }));
}
