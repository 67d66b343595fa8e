// Runs OsmoPCUs against OsmoSGSN through relays that damage the line, and has `check` judge what each end saw.
// OsmoSGSN's ports are fixed, so give it a loopback of its own:
//   unshare -rn sh -c 'ip link set lo up && node --import tsx scripts/damaged-line.js FOLDER'
// The captures stay in FOLDER. If it has them already, they are only judged.
import { spawn } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { decode } from "../src/protocol/ns/codec/decode.js";
import { encode } from "../src/protocol/ns/codec/encode.js";
import { table } from "../src/report/formats/markdown.js";
import { resolveSettings } from "../src/settings/settings.js";
import { createTarget } from "../src/targets/index.js";
import { pcapOf } from "../test/support/capture-file.js";
import { checked, declaring, randomFrom, UNDECLARED } from "../test/support/check.js";
import { damagedLine } from "../test/support/line.js";

const DURATION = 300_000;
const SGSN = { address: "127.0.0.20", port: 23000 };
const SGSN_VTY = 4245;
const DECLARED = { timers: { test: 10 }, retries: { reset: "unlimited" } };
const LINES = {
  clean: {},
  "loss-5": { loss: 0.05 },
  "loss-30": { loss: 0.3 },
  jitter: { delay: 100, jitter: 700 },
  copies: { jitter: 200, copies: 0.3 },
  cut: { cuts: [{ from: 25_000, to: 95_000 }] },
  "downlink-cut": { cuts: [{ from: 25_000, to: 95_000, direction: "down" }] },
  "uplink-cut": { cuts: [{ from: 25_000, to: 95_000, direction: "up" }] },
  everything: { loss: 0.2, delay: 50, jitter: 400, copies: 0.1, cuts: [{ from: 100_000, to: 150_000 }] },
};
const TRIALS = ["reset-block", "sns"]
  .flatMap((dialect) => Object.keys(LINES).map((line) => ({ dialect, line })))
  .map((trial, index) => ({ ...trial, id: 100 + index }));
const ENDS = ["pcu", "sgsn"];
const SGSN_CONFIG = `line vty
 no login
sgsn
 gtp local-ip ${SGSN.address}
 ggsn 0 remote-ip 127.0.0.21
 auth-policy accept-all
ns
 timer tns-test 12
 bind udp local
  listen ${SGSN.address} ${SGSN.port}
  accept-ipaccess
  accept-dynamic-ip-sns
 ip-sns-default bind local
`;

const folder = resolve(process.argv[2] ?? "reports/damaged-line");
const pathOf = ({ dialect, line }, end) => join(folder, `${dialect}-${line}-at-${end}.pcap`);

async function bound(address) {
  const socket = createSocket("udp4").bind(0, address);
  await once(socket, "listening");
  return socket;
}

/** IP-SNS names endpoints, so the relay puts its own in their place. */
function naming({ address, port }, bytes) {
  const { type, end, nsei, ip4 } = decode(bytes);
  if (type !== "SNS-CONFIG" || !ip4) return bytes;
  return Buffer.from(encode(type, { end, nsei, ip4: [{ ...ip4[0], host: address, port }] }));
}

async function relayed(trial) {
  const { dialect, id } = trial;
  const settings = resolveSettings({ ...DECLARED, dialect, nsei: id, nsvci: id, bvci: id });
  const target = await createTarget("osmo-pcu", { settings, clock: "real" });
  const pcu = await target.prepare({ nsvcCount: 1, log: { add() {} }, abort: console.error });
  const sockets = { pcu: await bound("127.0.0.30"), sgsn: await bound("127.0.0.31") };
  const [peers, seen] = [{ sgsn: SGSN }, { pcu: [], sgsn: [] }];
  const line = damagedLine(LINES[trial.line], randomFrom(id * 7919));
  const began = Date.now();
  let isOver = false;
  for (const [near, far] of [ENDS, ENDS.toReversed()]) {
    const deliver = (payload) => {
      if (isOver) return;
      seen[far].push({ at: Date.now(), from: sockets[far].address(), to: peers[far], payload });
      sockets[far].send(payload, peers[far].port, peers[far].address);
    };
    sockets[near].on("message", (payload, from) => {
      peers[near] = from;
      seen[near].push({ at: Date.now(), from, to: sockets[near].address(), payload });
      for (const delay of line(Date.now() - began, near === "pcu" ? "up" : "down"))
        setTimeout(deliver, delay, naming(sockets[far].address(), payload));
    });
  }
  await pcu.start([{ host: "127.0.0.30", port: sockets.pcu.address().port }]);
  await sleep(DURATION);
  isOver = true;
  await pcu.stop([]);
  for (const end of ENDS) {
    sockets[end].close();
    writeFileSync(pathOf(trial, end), pcapOf(seen[end]));
  }
}

async function operateSgsn() {
  await sleep(DURATION * 0.6);
  const vty = connect(SGSN_VTY, "127.0.0.1").resume();
  vty.write("enable\r\n");
  for (const command of ["block", "unblock", "reset"]) {
    for (const { id, dialect } of TRIALS) if (dialect === "reset-block") vty.write(`nsvc ${id} ${command}\r\n`);
    await sleep(DURATION * 0.07);
  }
  vty.destroy();
}

async function record() {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "sgsn.cfg"), SGSN_CONFIG);
  const sgsn = spawn("osmo-sgsn", ["-c", "sgsn.cfg"], { cwd: folder, stdio: "ignore" });
  try {
    await sleep(2000);
    await Promise.all([operateSgsn(), ...TRIALS.map((trial, index) => sleep(300 * index).then(() => relayed(trial)))]);
  } finally {
    sgsn.kill("SIGKILL");
  }
}

async function judged(path) {
  const outcomes = [];
  for (const declaration of [UNDECLARED, declaring(DECLARED)]) {
    const { cases, incompleteReason } = await checked([readFileSync(path)], declaration);
    const found = cases.filter(({ findings }) => findings.length > 0).map(({ id, verdict }) => `${verdict} ${id}`);
    outcomes.push([...found, ...(incompleteReason ? ["incomplete"] : [])].join(", ") || "nothing");
  }
  return outcomes;
}

if (!TRIALS.every((trial) => existsSync(pathOf(trial, "sgsn")))) await record();
const rows = [];
for (const trial of TRIALS)
  for (const end of ENDS) rows.push([trial.dialect, trial.line, end, ...(await judged(pathOf(trial, end)))]);
console.log(table(["Dialect", "Line", "Taken at", "Without settings", "With settings"], rows));
