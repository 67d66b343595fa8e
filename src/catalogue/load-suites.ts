import { readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { causeOf, messageOf, UsageError } from "../errors.js";
import { decodeText } from "../files/read-text.js";
import { allCases, type Case } from "./cases.js";
import { locate } from "./location.js";

const SCRIPT = /(?<!\.d)\.[cm]?[jt]s$/;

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

/** Loads the user's TypeScript or JavaScript files, or folders of them, and returns the cases that they declare. They import `api` as "gbspec". */
export async function loadSuites(paths: readonly string[], api: object): Promise<Case[]> {
  const before = allCases().length;
  const [{ createJiti }, chai] = await Promise.all([import("jiti"), import("chai")]);
  // Wherever the file lies, it gets this very gbspec, and so this run's registry of cases.
  const jiti = createJiti(import.meta.url, { fsCache: false, virtualModules: { gbspec: api, chai } });
  for (const path of paths) {
    for (const file of filesOf(path)) {
      const filename = resolve(file);
      if (filename in jiti.cache) continue;
      try {
        await jiti.evalModule(decodeText(readFileSync(file)), { filename, async: true, forceTranspile: true });
      } catch (error) {
        throw new UsageError(explain(error, file));
      }
    }
  }
  const own = allCases().slice(before);
  if (own.length === 0) throw new UsageError(`${paths.join(", ")} declares no case; import { test } from "gbspec" and call it`);
  return own;
}
