// Shows that OsmoPCU's verdicts depend on neither the clock, the load, a second run nor the user. It takes about 20 minutes.
import { spawn } from "node:child_process";
import { chmodSync, cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { table } from "../dist/src/report/markdown.js";
import { measuredRun } from "./lib/measured-run.js";

const DIALECTS = ["reset-block", "sns"];
const BUSY_LOOPS = 6;
const LOADED_RUNS = 20;
const NOBODY = 65534;

const folder = mkdtempSync(join(tmpdir(), "gbspec-repeat-"));
let runs = 0;
const run = async (dialect, clock, options) =>
  (
    await measuredRun(
      ["--target", "osmo-pcu", "--dialect", dialect, "--clock", clock, "--out", join(folder, `run-${runs++}`)],
      options,
    )
  ).report.cases;

const verdict = (result) => result.verdict;
const withIntervals = (result) => `${result.verdict} ${result.measurements.map(({ measuredMs }) => measuredMs)}`;
const rows = [];

/** Counts the cases in which `results` differ from `reference`, by `key`. */
function compare(name, reference, results, key, isTolerated = () => false) {
  const differing = results.flatMap((cases) => cases.filter((result, index) => key(result) !== key(reference[index])));
  for (const { id, verdict: given, message } of differing) console.error(`${name}: ${given} ${id}: ${message}`);
  if (!differing.every(isTolerated)) process.exitCode = 1;
  rows.push([name, results.flat().length, differing.length]);
}

async function underLoad(work) {
  // Each loop ends by itself if this script is killed.
  const spin = "const parent = process.ppid; for (;;) process.kill(parent, 0);";
  const loops = Array.from({ length: BUSY_LOOPS }, () => spawn(process.execPath, ["-e", spin], { stdio: "ignore" }));
  await work().finally(() => loops.forEach((loop) => loop.kill()));
}

/** Root runs a copy as nobody, since the project's own folder may be closed to that user. */
function asOrdinaryUser(dialect) {
  if (process.getuid() !== 0) return run(dialect, "stepped");
  chmodSync(folder, 0o777);
  for (const name of ["dist", "package.json", "node_modules"]) cpSync(name, join(folder, "copy", name), { recursive: true });
  return run(dialect, "stepped", { main: join(folder, "copy/dist/src/cli/main.js"), uid: NOBODY });
}

const both = (clock) => Promise.all(DIALECTS.map((dialect) => run(dialect, clock)));
const reference = [await run(DIALECTS[0], "stepped"), await run(DIALECTS[1], "stepped")];
(await both("real")).forEach((cases, index) => compare(`Real clock, ${DIALECTS[index]}`, reference[index], [cases], verdict));
compare(
  "Two stepped runs at once",
  reference[0],
  await Promise.all([1, 2].map(() => run(DIALECTS[0], "stepped"))),
  withIntervals,
);
compare("Stepped, not as root", reference[0], [await asOrdinaryUser(DIALECTS[0])], withIntervals);

await underLoad(async () => {
  const loaded = [];
  while (loaded.length < LOADED_RUNS) loaded.push(await run(DIALECTS[0], "stepped"));
  compare(`${LOADED_RUNS} stepped runs beside ${BUSY_LOOPS} busy loops`, reference[0], loaded, withIntervals);
  (await both("real")).forEach((cases, index) =>
    compare(
      `Real clock beside ${BUSY_LOOPS} busy loops, ${DIALECTS[index]}`,
      reference[index],
      [cases],
      verdict,
      (result) => result.verdict === "inconclusive",
    ),
  );
});

rmSync(folder, { recursive: true });
console.log(table(["Compared with a stepped run on an idle machine", "Verdicts", "Different"], rows));
