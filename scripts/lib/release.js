// Builds an earlier release from the git history, so that the benchmark can run it beside today's code.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../src/version.js";

export const RELEASE = "b236940";

/** The path of the release's command. */
export function releaseMain() {
  const folder = join(PACKAGE_ROOT, ".cache", `release-${RELEASE}`);
  const main = join(folder, "dist/src/cli/main.js");
  if (existsSync(main)) return main;
  mkdirSync(folder, { recursive: true });
  const archive = execFileSync("git", ["archive", RELEASE], { cwd: PACKAGE_ROOT, maxBuffer: Infinity });
  execFileSync("tar", ["-x"], { cwd: folder, input: archive });
  execFileSync("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], { cwd: folder });
  execFileSync("npm", ["run", "build"], { cwd: folder });
  return main;
}

/** The ids of the scripts that the release has in the dialect reset-block. */
export function scriptsOfRelease() {
  const listing = execFileSync(process.execPath, [releaseMain(), "list", "--exclude", "watch"], { encoding: "utf8" });
  return listing.match(/^[\w-]+\/\S+/gm);
}
