import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Jiti } from "jiti";
import { causeOf, messageOf, UsageError } from "../../errors.js";
import { decodeText } from "../../platform/files/read-text.js";
import { allCases, type Case } from "./cases.js";
import { locate } from "./location.js";

const SCRIPT = /(?<!\.d)\.[cm]?[jt]s$/;

/** It names its file already. */
class LoadError extends UsageError {}

function filesOf(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    return readdirSync(path)
      .filter((name) => SCRIPT.test(name))
      .sort()
      .map((name) => join(path, name));
  } catch (error) {
    throw new UsageError(`cannot read the suite ${path}: ${causeOf(error)}`);
  }
}

function explain(error: unknown, file: string): string {
  const [, problem, place] = /^\w*ParseError: ([^]*?)\s*\n\s*(.+:\d+):\d+\s*$/.exec(messageOf(error)) ?? [];
  return place
    ? `${place}: syntax error: ${problem?.replace(/^.*?\.[cm]?[jt]s: /, "")}`
    : `${locate(error) ?? file}: ${messageOf(error).split("\nRequire stack")[0]}`;
}

/** The user's own scripts that a file imports. They are read from the compiled code, which has no imports of types. */
function importsOf(jiti: Jiti, filename: string, source: string): string[] {
  if (!/["']\.\.?\//.test(source)) return [];
  const code = jiti.transform({ source, filename, ts: /ts$/.test(filename), async: true });
  return [...code.matchAll(/await jitiImport\(["'](\.\.?\/[^"']+)["']\)/g)]
    .flatMap(([, name = ""]) => jiti.esmResolve(name, { parentURL: pathToFileURL(filename).href, try: true }) ?? [])
    .map((found) => (found.startsWith("file:") ? fileURLToPath(found) : found))
    .filter((path) => SCRIPT.test(path) && !path.endsWith(".cjs"));
}

/** Imports are loaded first. Left to jiti, an ES module would go to Node, whose cache is another, and so run twice. */
async function loadOnce(jiti: Jiti, file: string, seen: Set<string>): Promise<void> {
  try {
    const filename = realpathSync(file);
    if (seen.has(filename) || filename in jiti.cache) return;
    seen.add(filename);
    const source = decodeText(readFileSync(file));
    for (const imported of importsOf(jiti, filename, source)) await loadOnce(jiti, imported, seen);
    if (!(filename in jiti.cache)) await jiti.evalModule(source, { filename, async: true, forceTranspile: true });
  } catch (error) {
    throw error instanceof LoadError ? error : new LoadError(explain(error, file));
  }
}

/** Loads the user's TypeScript or JavaScript files, or folders of them, and returns the cases that they declare. They import `api` as "gbspec". */
export async function loadSuites(paths: readonly string[], api: object): Promise<Case[]> {
  const before = allCases().length;
  const [{ createJiti }, chai] = await Promise.all([import("jiti"), import("chai")]);
  // Wherever the file lies, it gets this very gbspec, and so this run's registry of cases.
  const jiti = createJiti(import.meta.url, { fsCache: false, virtualModules: { gbspec: api, chai } });
  const seen = new Set<string>();
  for (const file of paths.flatMap(filesOf)) await loadOnce(jiti, file, seen);
  const own = allCases().slice(before);
  if (own.length === 0) throw new UsageError(`${paths.join(", ")} declares no case; import { test } from "gbspec" and call it`);
  return own;
}
