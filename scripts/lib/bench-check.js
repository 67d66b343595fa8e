// Measures `gbspec check` beside `tshark -r` on the same file.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { writeBigCapture } from "./big-capture.js";
import { measuredRun, median } from "./measured-run.js";

const MILLION = 1_000_000;

export const CHECK_ROWS = [
  { name: "check, a million packets", frames: MILLION, hasTshark: true },
  { name: "check, ten million packets", frames: 10 * MILLION, rounds: 1 },
];

async function tshark(path) {
  const began = performance.now();
  const [code] = await once(spawn("tshark", ["-r", path], { stdio: "ignore" }), "exit");
  if (code !== 0) throw new Error(`tshark exited with ${code}`);
  return { seconds: (performance.now() - began) / 1000 };
}

export async function measureCheck({ name, frames, hasTshark, rounds }, folder) {
  const path = join(folder, "big.pcap");
  writeBigCapture(path, frames);
  const [runs, others] = [[], []];
  for (let round = 0; round < rounds; round++) {
    runs.push(await measuredRun([path, "--out", join(folder, "out")], { command: "check" }));
    if (hasTshark) others.push(await tshark(path));
  }
  const [{ seconds, megabytes, report }, other] = [median(runs), median(others)];
  if (report.capture.pdus !== frames) throw new Error(`only ${report.capture.pdus} of ${frames} frames were read as NS`);
  const size = statSync(path).size / MILLION;
  rmSync(path);
  const compared = other ? `${(seconds / other.seconds).toFixed(2)} x tshark -r (${other.seconds.toFixed(1)} s)` : "";
  return [name, `${size.toFixed(0)} MB`, `${seconds.toFixed(1)} s`, `${megabytes.toFixed(0)} MB`, compared];
}
