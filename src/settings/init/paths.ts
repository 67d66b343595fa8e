import { realpathSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { attempt } from "../../platform/attempt.js";

/** With links followed as far as the folder exists, as ".." leads out of the real folder. */
function real(folder: string): string {
  const parent = dirname(folder);
  return attempt(() => realpathSync(folder)) ?? (parent === folder ? folder : join(real(parent), basename(folder)));
}

/** The way to a file from another folder. */
export function pathFrom(folder: string, file: string): string {
  return relative(real(resolve(folder)), join(real(dirname(resolve(file))), basename(file)));
}

/** A command that, run in `folder`, does what it did in `origin`. Nothing tells which words are paths, so it goes back there. */
export function commandFrom(folder: string, origin: string, command: readonly string[]): string[] {
  const way = relative(real(resolve(folder)), real(resolve(origin)));
  return way === "" ? [...command] : ["sh", "-c", 'cd "$0" && exec "$@"', `./${way}`, ...command];
}
