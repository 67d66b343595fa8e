// Records runs of the built-in PCU, and has `gbspec check` read them.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { checkCaptures } from "../../src/capture/analyse/check.js";
import { Declaration } from "../../src/capture/analyse/declaration.js";
import { captureMetadataOf } from "../../src/cli/capture-metadata.js";
import { makeScratch } from "../../src/platform/files/scratch.js";
import { CAPTURE_HEADER, capturePackets } from "../../src/report/formats/capture.js";
import { execute } from "../../src/runner/execution/execute.js";
import { assembleReport } from "../../src/runner/schedule/assemble.js";
import { resolveSettings } from "../../src/settings/settings.js";
import { pcapOf } from "./capture-file.js";
import { historyCases } from "./histories.js";
import { builtin, shipped } from "./run.js";

export const EPOCH = Date.UTC(2024, 0, 15, 9);

/** What crossed the wire in one execution, what its capture says beside that, and what was found there. */
export function recordingOf(id, outcome, options) {
  const messages = outcome.entries.map(({ message }) => message);
  return {
    id,
    messages,
    findings: outcome.findings,
    trials: outcome.trials,
    provenance: captureMetadataOf(outcome, options, EPOCH),
  };
}

/** One recording for each case and each history. */
export async function record(input, pcu, isWanted = () => true) {
  const options = builtin(input, pcu);
  const { dialect } = options.settings;
  const histories = historyCases(options);
  const recordings = [];
  for (const script of [...shipped(dialect), ...histories].filter(isWanted))
    recordings.push(recordingOf(script.id, await execute(script, options), options));
  return recordings.filter(({ messages }) => messages.length > 0);
}

/** The file that a run writes for a case. */
export function ownCapture({ messages, provenance }) {
  return Buffer.concat([CAPTURE_HEADER, capturePackets(messages, provenance)]);
}

const endOf = ({ host, port }) => ({ address: host, port });

/** The same PDUs as a sniffer sees them. */
export function sniffed({ messages }) {
  return messages.map(({ at, from, to, bytes }) => ({
    at: EPOCH + at,
    from: endOf(from),
    to: endOf(to),
    payload: Buffer.from(bytes),
  }));
}

/** As if a file had declared all of these settings. */
export function declaring(input) {
  const settings = resolveSettings(input);
  return new Declaration({
    ...settings,
    source: { lines: new Map(Object.keys({ timers: 0, ...input }).map((name) => [name, 1])) },
  });
}

export const UNDECLARED = new Declaration(resolveSettings({}));

/** Each capture is a file's content, or datagrams for `pcapOf`. */
export async function checked(captures, declaration = UNDECLARED) {
  const folder = makeScratch();
  try {
    const paths = captures.map((capture, index) => {
      const path = join(folder.path, `${index}.pcap`);
      writeFileSync(path, Buffer.isBuffer(capture) ? capture : pcapOf(capture));
      return path;
    });
    return await checkCaptures(paths, { declaration });
  } finally {
    folder.remove();
  }
}

export function reportOf(results, { settings }) {
  const target = { name: "capture", clock: "real", notes: results.notes };
  return assembleReport(results, { ...results, target, settings, startedAt: "", knownFailures: new Map() });
}

export const findingsOf = ({ cases }) => cases.flatMap(({ id, findings }) => findings.map(({ detail }) => `${id}: ${detail}`));

/** A seeded source of numbers from 0 to 1. */
export function randomFrom(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
