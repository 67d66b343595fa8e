import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

export const MAIN = fileURLToPath(new URL("../../dist/src/cli/main.js", import.meta.url));
const PROBE = new URL("probe.js", import.meta.url).href;

export const median = (runs) => runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];

/** Runs gbspec as a process, from its start to its exit. `args` ends with --out and its folder. */
export async function measuredRun(args, { command = "run", copies = 1, main = MAIN, uid } = {}) {
  const began = performance.now();
  const probe = main === MAIN ? ["--import", PROBE] : [];
  const child = spawn(process.execPath, [...probe, main, command, ...args], {
    stdio: ["ignore", "ignore", "pipe"],
    env: { ...process.env, COPIES: copies },
    uid,
    gid: uid,
  });
  const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, "exit")]);
  const seconds = (performance.now() - began) / 1000;
  if (code === 2) throw new Error(stderr);
  const report = JSON.parse(readFileSync(join(args.at(-1), "report.json"), "utf8"));
  if (!report.complete) throw new Error(report.incompleteReason);
  return { seconds, megabytes: Number(/peak (\d+)/.exec(stderr)?.[1]) / 1000, report };
}
