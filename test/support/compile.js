import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { makeScratch } from "../../src/platform/files/scratch.js";
import { inProject } from "./cli.js";

/** Compiles a C file of test/fixtures into a program that lasts as long as this process. */
export function compile(name, ...flags) {
  const program = join(makeScratch().path, name);
  const source = inProject(`test/fixtures/${name}.c`);
  execFileSync("cc", ["-std=gnu11", "-Wall", "-Wextra", "-Werror", ...flags, "-o", program, source, "-pthread"]);
  return program;
}
