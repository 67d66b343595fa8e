import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { accessSync, constants, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { codeOf, messageOf } from "../../errors.js";
import { removeAtExit } from "../../platform/files/leftovers.js";
import { makeScratch } from "../../platform/files/scratch.js";
import { PACKAGE_ROOT } from "../../version.js";
import { canSeeChildren } from "./process-tree.js";
import { NotStepped } from "./refusals.js";

const SOURCES = join(PACKAGE_ROOT, "preload");
const FLAGS = ["-shared", "-fPIC", "-O1", "-std=gnu11"];
const COMPILE_TIMEOUT = 120_000;

const INSTALL_COMPILER = "sudo apt-get install --no-install-recommends gcc libc6-dev";

let compiled: Promise<string> | undefined;

/** The path of the preloaded library. It is compiled on first use, and kept under a name made from all its files, headers included. */
export function steppingLibrary(): Promise<string> {
  return (compiled ??= compile());
}

/** The user's cache, or else a folder that lasts as long as this process. The loader cannot take a path with a space or a colon. */
function folderFor(name: string): string {
  try {
    const folder = resolve(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "gbspec");
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    if (existsSync(join(folder, name))) accessSync(join(folder, name), constants.R_OK);
    else accessSync(folder, constants.W_OK);
    if (!/[\s:]/.test(folder)) return folder;
  } catch {
    // Then it is compiled for each run.
  }
  return makeScratch(/[\s:]/.test(tmpdir()) ? "/tmp" : tmpdir()).path;
}

async function compile(): Promise<string> {
  if (process.platform !== "linux") throw NotStepped.needing("Linux");
  if (!canSeeChildren()) throw NotStepped.needing("a kernel with /proc/PID/task/TID/children");
  const files = readdirSync(SOURCES)
    .sort()
    .map((name) => join(SOURCES, name));
  const hash = createHash("sha256").update([process.arch, ...FLAGS].join(" "));
  for (const file of files) hash.update(readFileSync(file));
  const name = `stepped-${hash.digest("hex").slice(0, 16)}.so`;
  const library = join(folderFor(name), name);
  if (existsSync(library)) return library;

  // Under a name of its own, so that two runs at once each find the whole library or none.
  const partial = `${library}.${randomUUID()}`;
  const removePartial = removeAtExit(() => rmSync(partial, { force: true }));
  try {
    await promisify(execFile)(
      "cc",
      [...FLAGS, "-o", partial, ...files.filter((file) => file.endsWith(".c")), "-ldl", "-lpthread"],
      { timeout: COMPILE_TIMEOUT },
    );
    renameSync(partial, library);
    return library;
  } catch (error) {
    const cause =
      codeOf(error) === "ENOENT" ? "there is no cc" : (/^.*(error|not found).*$/im.exec(messageOf(error))?.[0] ?? "cc failed");
    throw NotStepped.needing(`a C compiler with its headers, but ${cause}. Install one (${INSTALL_COMPILER})`);
  } finally {
    removePartial();
  }
}
