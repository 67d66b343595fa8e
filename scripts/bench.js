// Measures whole runs of the built command line. docs/performance.md explains the figures.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";
import pLimit from "p-limit";
import { reservePorts } from "../dist/src/net/reserve.js";
import { UdpNetwork } from "../dist/src/net/udp.js";
import { encode } from "../dist/src/ns/encode.js";
import { table } from "../dist/src/report/markdown.js";
import { jobCount } from "../dist/src/schedule/jobs.js";
import { resolveSettings } from "../dist/src/settings/settings.js";
import { Log } from "../dist/src/targets/log.js";
import { OsmoPcuProcess } from "../dist/src/targets/osmo/process.js";
import { measuredRun } from "./lib/measured-run.js";

const ROUNDS = 3;
const HOST = "127.0.0.1";
const out = mkdtempSync(join(tmpdir(), "gbspec-bench-"));
const settings = resolveSettings();

/** Starts one OsmoPCU, acknowledges its reset and its unblocking, and stops it. There is no peer, no fake clock and no report. */
async function bareStart() {
  const {
    ports: [pcuPort],
    release,
  } = await reservePorts(HOST, 1);
  const answers = { 0x02: encode("NS-RESET-ACK", { nsvci: 101, nsei: settings.nsei }), 0x06: encode("NS-UNBLOCK-ACK") };
  let markUp;
  const isUp = new Promise((resolve) => (markUp = resolve));
  const port = await new UdpNetwork().open({ host: HOST, port: 0 }, ([type], from) =>
    type === 0x00 ? markUp() : answers[type] && port.send(answers[type], from),
  );
  const pcu = new OsmoPcuProcess({ binary: "osmo-pcu", settings, log: new Log(), onCrash: () => {} });
  await pcu.start({ nsei: settings.nsei, bvci: settings.bvci[0], nsvcs: [{ nsvci: 101, pcuPort, sgsn: port.address }] });
  await isUp;
  await pcu.stop();
  await port.close();
  release();
}

async function floor(count) {
  const limit = pLimit(jobCount({ isParallel: true, clock: "stepped" }));
  const began = performance.now();
  await Promise.all(Array.from({ length: count }, () => limit(bareStart)));
  return { seconds: (performance.now() - began) / 1000 };
}

const median = (runs) => runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];

const run = (args, copies) => measuredRun([...args, "--out", out], { copies });
const rounds = { builtin: [], stepped: [], scripts: [], floor: [] };
// In turns, so that a slow spell of the machine falls on all three alike.
for (let round = 0; round < ROUNDS; round++) {
  rounds.builtin.push(await run([]));
  rounds.stepped.push(await run(["--target", "osmo-pcu"]));
  rounds.scripts.push(await run(["--target", "osmo-pcu", "--exclude", "watch"]));
  rounds.floor.push(await floor(rounds.scripts[0].report.cases.length));
}
const [builtin, stepped, scripts, bare] = Object.values(rounds).map(median);
const [builtinTenfold, steppedTenfold] = [await run([], 10), await run(["--target", "osmo-pcu"], 10)];
const real = await run(["--target", "osmo-pcu", "--clock", "real"]);
rmSync(out, { recursive: true });

const ratio = (a, b) => `${(a / b).toFixed(2)} x`;
const row = (name, { seconds, megabytes, report }, remark = "") => {
  const { cases } = report ?? scripts.report;
  const minutes = cases.reduce((sum, { protocolMs }) => sum + protocolMs, 0) / 60_000;
  return [
    name,
    cases.length,
    `${seconds.toFixed(1)} s`,
    `${((1000 * seconds) / cases.length).toFixed(0)} ms`,
    report ? `${minutes.toFixed(0)} min` : "",
    report ? `${megabytes.toFixed(0)} MB` : "",
    remark,
  ];
};
const tenfold = (many, once) =>
  `${ratio(many.seconds, once.seconds)} the time, ${ratio(many.megabytes, once.megabytes)} the memory`;
const longest = Math.max(...real.report.cases.map(({ wallMs }) => wallMs)) / 1000;
console.log(`osmo-pcu ${stepped.report.target.version}, Node ${process.versions.node}, ${availableParallelism()} cores\n`);
console.log(
  table(
    ["Run", "Cases", "Time", "Each case", "Protocol time", "Peak memory", "Compared"],
    [
      row("Floor", bare),
      row("OsmoPCU, stepped, without watch", scripts, `${ratio(scripts.seconds, bare.seconds)} the floor`),
      row("OsmoPCU, stepped", stepped, `${ratio(stepped.seconds, scripts.seconds)} the run without watch`),
      row("OsmoPCU, real clock", real, `${ratio(real.seconds, longest)} its longest case (${longest.toFixed(1)} s)`),
      row("Built-in PCU", builtin),
      row("OsmoPCU, stepped, tenfold", steppedTenfold, tenfold(steppedTenfold, stepped)),
      row("Built-in PCU, tenfold", builtinTenfold, tenfold(builtinTenfold, builtin)),
    ],
  ),
);
