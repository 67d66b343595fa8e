import { realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { attempt } from "../../platform/attempt.js";

/** Resolves symbolic links as far as the folder exists, because ".." leads out of the real folder. */
function realFolder(folder: string): string {
  const parent = dirname(folder);
  return attempt(() => realpathSync(folder)) ?? (parent === folder ? folder : join(realFolder(parent), basename(folder)));
}

/** The relative path from a folder to a file. */
export function pathFrom(folder: string, file: string): string {
  return relative(realFolder(resolve(folder)), join(realFolder(dirname(resolve(file))), basename(file)));
}

/** Wraps a command so that, started in `folder`, it runs in `origin`. We cannot tell which of its words are paths. */
export function commandFrom(folder: string, origin: string, command: readonly string[]): string[] {
  const path = relative(realFolder(resolve(folder)), realFolder(resolve(origin)));
  return path === "" ? [...command] : ["sh", "-c", 'cd "$0" && exec "$@"', `./${path}`, ...command];
}
