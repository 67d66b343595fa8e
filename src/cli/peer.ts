import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { didYouMean, UsageError } from "../errors.js";
import { formatAddress } from "../platform/address.js";
import { RealClock } from "../platform/clock/real.js";
import { timestamp } from "../platform/clock/wall.js";
import { writing } from "../platform/files/write.js";
import { UdpNetwork } from "../platform/net/udp.js";
import { PDU_TYPES } from "../protocol/ns/codec/layouts.js";
import type { Finding } from "../protocol/ns/findings.js";
import { isRequest } from "../protocol/ns/procedures.js";
import { WatcherSet } from "../protocol/ns/watcher-set.js";
import type { Watcher } from "../protocol/ns/watcher.js";
import { WATCHERS } from "../protocol/ns/watchers/index.js";
import { CAPTURE_HEADER, capturePackets } from "../report/formats/capture.js";
import { chalk, inColourOf } from "../report/formats/colour.js";
import { ladderLine } from "../report/formats/ladder.js";
import { plain } from "../report/formats/text.js";
import { seconds } from "../report/formats/wording.js";
import { headlineOf } from "../report/model/headline.js";
import { watcherId } from "../report/model/terms.js";
import { requirementOf, withKnownRules } from "../runner/catalogue/requirements.js";
import { lineOf, PcuEndpoints } from "../runner/execution/trace-lines.js";
import { weighFinding } from "../runner/execution/weigh.js";
import type { Settings } from "../settings/settings.js";
import { duration } from "../settings/values.js";
import { StandAlonePeer, type StandAloneOptions } from "../sgsn/stand-alone.js";
import type { Entry } from "../sgsn/trace.js";
import "../shipped.js";
import { watchSignals } from "./interrupt.js";
import { settingsFrom, withUsualPorts, type SettingsFlags } from "./settings.js";

export interface PeerFlags extends SettingsFlags {
  withhold?: string[];
  capture?: string;
  duration?: string;
}

const REQUESTS = PDU_TYPES.filter((type) => isRequest(type) || type === "NS-UNITDATA");

function readWithheld(text: string): StandAloneOptions["withhold"][number] {
  const [, name = "", count] = /^([^]*?)(?::(\d+))?$/.exec(text.trim().toUpperCase()) ?? [];
  const type = REQUESTS.find((candidate) => candidate === name || candidate === `NS-${name}`);
  if (type) return { type, next: count === undefined ? undefined : Number(count) };
  throw new UsageError(
    `--withhold takes the PDU to leave unanswered, not "${text}"${didYouMean(name, REQUESTS) || `; the choices are ${REQUESTS.join(", ")}`}`,
  );
}

function readDuration(text: string | undefined): number {
  const { data, error } = text === undefined ? { data: Infinity, error: undefined } : duration().safeParse(text);
  if (data === undefined) throw new UsageError(`--duration ${error?.issues[0]?.message}`);
  return data;
}

function findingLines(finding: Finding, { name, checks }: Watcher, settings: Settings): string {
  const { verdict, rule: id } = weighFinding(finding, checks, settings);
  if (!verdict) return "";
  const rule = id === undefined ? undefined : requirementOf(id);
  const head = `${seconds(finding.at).padStart(8)}  ${inColourOf(verdict, `${verdict.toUpperCase()} ${watcherId(name)}`)}`;
  return `${head}  ${plain(headlineOf(finding))}\n${rule ? chalk.dim(`${" ".repeat(10)}${rule.text} (${rule.id})\n`) : ""}`;
}

export async function peer(flags: PeerFlags): Promise<number> {
  const settings = withKnownRules(await settingsFrom(flags));
  const { capture } = flags;
  const [withhold, lifetime] = [flags.withhold?.map(readWithheld) ?? [], readDuration(flags.duration)];
  const nsvcs = withUsualPorts(settings, settings.listen);
  const [clock, epoch] = [new RealClock(), Date.parse(timestamp())];
  const named = (["nsei", "nsvci"] as const).filter((name) => settings.source?.lines.has(name));
  const onNotice = (text: string): void =>
    void process.stdout.write(`${seconds(clock.now()).padStart(8)}  ${chalk.yellow(text)}\n`);
  const links = new Set<string>();
  const endpoints = new PcuEndpoints();
  const onEntry = (entry: Entry): void => {
    endpoints.see(entry);
    const text = ladderLine(endpoints.named(entry, lineOf(entry)), links.add(entry.message.link).size > 1 || nsvcs.length > 1);
    process.stdout.write(`${entry.treatment ? chalk.yellow(text) : entry.isBackground ? chalk.dim(text) : text}\n`);
    // Packet by packet, so that the file is whole whenever the peer is stopped.
    if (capture) writing(capture, () => appendFileSync(capture, capturePackets([entry.message], { epoch })));
  };

  const { signal } = watchSignals();
  signal.addEventListener("abort", () => clock.stop(signal.reason as Error));
  const sgsn = await StandAlonePeer.open({
    settings,
    clock,
    network: new UdpNetwork(),
    nsvcs,
    withhold,
    onEntry,
    named,
    onNotice,
  });
  new WatcherSet(sgsn.wire, WATCHERS, {
    onFinding: (finding, watcher) => process.stdout.write(findingLines(finding, watcher, settings)),
  });
  try {
    if (capture) {
      writing(capture, () => {
        mkdirSync(dirname(capture), { recursive: true });
        writeFileSync(capture, CAPTURE_HEADER);
      });
    }
    process.stdout.write(
      `SGSN on ${sgsn.addresses.map(formatAddress).join(" and ")}: dialect ${settings.dialect}${named.includes("nsei") ? `, NSEI ${settings.nsei}` : ""}. Ctrl-C stops it.\n`,
    );
    await sgsn.serve(lifetime);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await sgsn.close();
  }
  return 0;
}
