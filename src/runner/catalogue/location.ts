import { existsSync, readFileSync } from "node:fs";
import { SourceMap, type SourceMapPayload } from "node:module";
import { dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { PACKAGE_ROOT } from "../../version.js";

interface Frame {
  file: string;
  line: number;
  column: number;
}

const OWN_CODE = ["src", join("dist", "src")].map((folder) => join(PACKAGE_ROOT, folder) + sep);
const COMPILED_SUITES = join(PACKAGE_ROOT, "dist", "suites") + sep;

function framesOf(error: unknown): Frame[] {
  const stack = error instanceof Error ? (error.stack ?? "") : "";
  return [...stack.matchAll(/^\s+at (?:.*? \(|async )?((?:file:\/\/|\/).+):(\d+):(\d+)\)?$/gm)]
    .map(([, name = "", line, column]) => ({
      file: name.startsWith("file:") ? fileURLToPath(name) : name,
      line: Number(line),
      column: Number(column),
    }))
    .filter(({ file }) => !OWN_CODE.some((folder) => file.startsWith(folder)))
    .filter(({ file }) => file.startsWith(COMPILED_SUITES) || !file.includes(`${sep}node_modules${sep}`));
}

const sourceMaps = new Map<string, SourceMap>();

function sourceMapIn(path: string): SourceMap {
  const map = sourceMaps.get(path) ?? new SourceMap(JSON.parse(readFileSync(path, "utf8")) as SourceMapPayload);
  sourceMaps.set(path, map);
  return map;
}

function inSource(frame: Frame): Frame {
  const mapFile = `${frame.file}.map`;
  if (!frame.file.startsWith(COMPILED_SUITES) || !existsSync(mapFile)) return frame;
  const entry = sourceMapIn(mapFile).findEntry(frame.line - 1, frame.column - 1);
  return "originalSource" in entry
    ? { file: resolve(dirname(mapFile), entry.originalSource), line: entry.originalLine + 1, column: 0 }
    : frame;
}

/** `suites/reset.ts:24`: the line of a script that `error` came from. A line in the file of `declaration` is preferred to one in a helper. */
export function locate(error: unknown, declaration?: Error): string | undefined {
  const frames = framesOf(error).map(inSource);
  const [declared] = framesOf(declaration).map(inSource);
  const frame = frames.find(({ file }) => file === declared?.file) ?? frames[0] ?? declared;
  if (!frame) return undefined;
  const { file, line } = frame;
  const base = file.startsWith(join(PACKAGE_ROOT, "suites") + sep) ? PACKAGE_ROOT : process.cwd();
  return `${file.startsWith(base + sep) ? relative(base, file) : file}:${line}`;
}
