import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../src/version.js";

export const inProject = (...parts) => join(PACKAGE_ROOT, ...parts);
export const GBSPEC = [process.execPath, inProject("dist/src/cli/main.js")];
export const badPcu = (mode) => [process.execPath, inProject("test/fixtures/bad-pcu.js"), mode];

/** Gives each test of a suite an empty folder, in which it writes files and runs programs. */
export function workspace() {
  const running = new Set();
  const space = {
    at: (...parts) => join(space.path, ...parts),
    has: (name) => existsSync(space.at(name)),
    read: (name) => readFileSync(space.at(name), "utf8"),
    report: (folder = "reports/latest") => JSON.parse(space.read(`${folder}/report.json`)),
    write(name, content, options) {
      writeFileSync(space.at(name), content, options);
      return space.at(name);
    },
    start([program, ...args], env = {}) {
      const child = spawn(program, args, { cwd: space.path, env: { ...process.env, FORCE_COLOR: undefined, ...env } });
      const output = { stdout: "", stderr: "" };
      for (const name of Object.keys(output)) child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
      const done = once(child, "close").then(([code]) => ({ ...output, code, all: output.stdout + output.stderr }));
      const job = {
        child,
        done,
        async printed(pattern) {
          while (!pattern.test(output.stdout)) {
            if ((await Promise.race([once(child.stdout, "data"), done])).all !== undefined) break;
          }
          return (
            pattern.exec(output.stdout) ?? Promise.reject(new Error(`never printed ${pattern}: ${output.stdout}${output.stderr}`))
          );
        },
      };
      running.add(job);
      return job;
    },
    gbspec: (args, env) => space.start([...GBSPEC, ...(typeof args === "string" ? args.split(" ") : args)], env).done,
  };
  beforeEach(() => void (space.path = mkdtempSync(join(tmpdir(), "gb-test-"))));
  afterEach(async () => {
    for (const { child } of running) child.kill();
    await Promise.all([...running].map(({ done }) => done));
    running.clear();
    rmSync(space.path, { recursive: true, force: true });
  });
  return space;
}

export const verdictsOf = (report) => Object.fromEntries(report.cases.map(({ id, verdict }) => [id, verdict]));

/** A process that has ended but is not yet reaped counts as gone. */
export function isAlive(pid) {
  try {
    return !/\) [ZX] /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}
