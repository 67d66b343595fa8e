// The parts of gbspec that are in C ship as source, and are compiled on first use.
import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { accessSync, constants, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { codeOf, messageOf } from "../errors.js";
import { attempt } from "../platform/attempt.js";
import { removeAtExit } from "../platform/files/leftovers.js";
import { makeScratch } from "../platform/files/scratch.js";
import { PACKAGE_ROOT } from "../version.js";

const FLAGS = ["-O1", "-std=gnu11"];
const COMPILE_TIMEOUT = 120_000;
const INSTALL_COMPILER = "sudo apt-get install --no-install-recommends gcc libc6-dev";

export interface Product {
  /** The folder of its sources, in the package. */
  sources: string;
  flags: readonly string[];
  fileName: (hash: string) => string;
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

/** The content of this machine's C library, as machines with different ones may share a cache. */
function cLibrary(): Buffer | undefined {
  const path = attempt(() => /\/.*\/(libc[.-]|ld-musl)[^/\n]*$/m.exec(readFileSync("/proc/self/maps", "utf8"))?.[0]);
  return path === undefined ? undefined : attempt(() => readFileSync(path));
}

/** Gives the product's path. It is kept under a name made from all that it depends on. A rejection says what the machine lacks. */
export async function compile({ sources, flags, fileName }: Product): Promise<string> {
  const files = readdirSync(join(PACKAGE_ROOT, sources))
    .filter((name) => /\.[ch]$/.test(name))
    .sort()
    .map((name) => join(PACKAGE_ROOT, sources, name));
  const hash = createHash("sha256").update([process.arch, ...FLAGS, ...flags].join(" "));
  for (const content of [cLibrary() ?? "", ...files.map((file) => readFileSync(file))]) hash.update(content);
  const name = fileName(hash.digest("hex").slice(0, 16));
  const product = join(folderFor(name), name);
  if (existsSync(product)) return product;

  // Under a name of its own, so that two runs at once each find the whole file or none.
  const partial = `${product}.${randomUUID()}`;
  const removePartial = removeAtExit(() => rmSync(partial, { force: true }));
  try {
    const args = [...FLAGS, "-o", partial, ...files.filter((file) => file.endsWith(".c")), ...flags];
    await promisify(execFile)("cc", args, { timeout: COMPILE_TIMEOUT });
    renameSync(partial, product);
    return product;
  } catch (error) {
    const cause =
      codeOf(error) === "ENOENT" ? "there is no cc" : (/^.*(error|not found).*$/im.exec(messageOf(error))?.[0] ?? "cc failed");
    throw new Error(`a C compiler with its headers, but ${cause}. Install one (${INSTALL_COMPILER})`, { cause: error });
  } finally {
    removePartial();
  }
}
