// Measures whole runs of the built command line. docs/performance.md explains the figures.
// Arguments choose rows by a regular expression; ROUNDS=1 makes it quicker and noisier.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import { table } from "../src/report/formats/markdown.js";
import { resolveSettings } from "../src/settings/settings.js";
import { createTarget } from "../src/targets/index.js";
import { CHECK_ROWS, measureCheck } from "./lib/bench-check.js";
import { floor } from "./lib/floor.js";
import { measuredRun, median } from "./lib/measured-run.js";
import { EXAMPLE } from "./lib/own-pcus.js";
import { RELEASE, releaseMain, scriptsOfRelease } from "./lib/release.js";

const ROUNDS = Number(process.env.ROUNDS ?? 3);
const folder = mkdtempSync(join(tmpdir(), "gbspec-bench-"));

const FIXED = { listen: [23_451, 23_451] };

/** `hasRelease` also runs the release with the same arguments, and `hasFloor` the bare starts of the PCU. */
const ROWS = [
  { name: "OsmoPCU", target: "osmo-pcu", hasRelease: true },
  { name: "OsmoPCU, one worker", target: "osmo-pcu", args: ["--workers", "1"] },
  { name: "OsmoPCU, sns", target: "osmo-pcu", args: ["--dialect", "sns"], hasRelease: true },
  {
    name: "OsmoPCU, the release's scripts",
    target: "osmo-pcu",
    selectors: scriptsOfRelease,
    hasRelease: true,
    hasFloor: true,
    rounds: 7,
  },
  { name: "OsmoPCU, one case", target: "osmo-pcu", args: ["alive/answered"], hasRelease: true, rounds: 9 },
  { name: "OsmoPCU, tenfold, one worker", target: "osmo-pcu", args: ["--workers", "1"], copies: 10, rounds: 1 },
  { name: "OsmoPCU, real clock", target: "osmo-pcu", args: ["--clock", "real"], rounds: 1 },
  { name: "Built-in PCU", target: "builtin" },
  { name: "Built-in PCU, one case", target: "builtin", args: ["alive/answered"], hasRelease: true, rounds: 9 },
  { name: "Built-in PCU, tenfold, one worker", target: "builtin", args: ["--workers", "1"], copies: 10, rounds: 1 },
  { name: "Example PCU", input: EXAMPLE, rounds: 1 },
  { name: "Example PCU, fixed ports", input: { ...EXAMPLE, ...FIXED }, rounds: 1 },
];

const secondsText = (seconds) => `${seconds.toFixed(seconds < 2 ? 2 : 1)} s`;

async function measure({ name, target: kind, input = {}, args = [], selectors, copies, hasRelease, hasFloor, rounds = ROUNDS }) {
  const config = join(folder, "pcu.json");
  writeFileSync(config, JSON.stringify({ nsei: 1234, ...input }));
  const ids = selectors?.() ?? [];
  const words = [...ids, ...args, ...(kind ? ["--target", kind] : ["--config", config])];
  // A folder of its own for each run, as deleting the last run's files takes long on some disks.
  const run = (options) => measuredRun([...words, "--out", mkdtempSync(join(folder, "out-"))], options);
  const settings = resolveSettings(input);
  const bareTarget = hasFloor && (await createTarget(kind, { settings, clock: "real" }));
  const [runs, releases, floors] = [[], [], []];
  // In turns, so that a slow spell of the machine falls on all alike.
  for (let round = 0; round < rounds; round++) {
    runs.push(await run({ copies }));
    if (hasRelease) releases.push(await run({ main: releaseMain() }));
    if (hasFloor) floors.push(await floor(bareTarget, settings, ids.length));
  }
  const { seconds, megabytes, report } = median(runs);
  const beside = (other) => (other ? `${(seconds / other.seconds).toFixed(2)} x ${secondsText(other.seconds)}` : "");
  const size = [report.cases.length, report.histories?.played ?? 0];
  return [name, ...size, secondsText(seconds), `${megabytes.toFixed(0)} MB`, beside(median(releases)), beside(median(floors))];
}

const wanted = process.argv.slice(2);
const isWanted = ({ name }) => wanted.length === 0 || wanted.some((part) => new RegExp(part).test(name));
const [runs, checks] = [[], []];
for (const row of ROWS.filter(isWanted)) runs.push(await measure(row));
for (const row of CHECK_ROWS.filter(isWanted)) checks.push(await measureCheck({ rounds: ROUNDS, ...row }, folder));
rmSync(folder, { recursive: true });
console.log(`Node ${process.versions.node}, ${availableParallelism()} cores`);
if (runs.length > 0)
  console.log(`\n${table(["Run", "Cases", "Histories", "Time", "Peak memory", `Release ${RELEASE}`, "Floor"], runs)}`);
if (checks.length > 0) console.log(`\n${table(["Run", "File", "Time", "Peak memory", "Compared"], checks)}`);
