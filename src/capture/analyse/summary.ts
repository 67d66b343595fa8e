// Builds the `capture` section of report.json: the files, and each PCU with its links and timers.
import { formatAddress } from "../../platform/address.js";
import type { Capture, CapturedLink } from "../../report/model/capture-schema.js";
import type { CaptureFacts } from "../read/read.js";
import { diagnose } from "./diagnosis.js";
import type { FrameLocator } from "./frame-locator.js";
import type { Link } from "./link.js";
import type { WatchedPcu } from "./pcu.js";
import { timersOf } from "./timer-findings.js";

export function nameOf({ nsei, links }: WatchedPcu): string {
  const [first] = links.values();
  const address = first ? formatAddress(first.path.pcu) : "";
  return nsei === undefined ? `the PCU at ${address}` : `NSEI ${nsei} at ${address}`;
}

function summaryOfLink(link: Link, locator: FrameLocator): CapturedLink {
  const { path, timeline, areSidesSure } = link;
  const diagnosis = diagnose(link);
  return {
    pcu: formatAddress(path.pcu),
    sgsn: formatAddress(path.sgsn),
    nsvci: timeline.nsvci,
    areSidesSure,
    diagnosis: diagnosis?.text,
    diagnosisKind: diagnosis?.kind,
    inServiceMs: Math.round(timeline.inService),
    spans: timeline.spans.map(({ from, to, standing }) => ({
      fromMs: locator.sinceStart(from),
      toMs: locator.sinceStart(to),
      standing,
    })),
    events: timeline.events
      .toSorted((a, b) => a.at - b.at)
      .map(({ kind, text, count, ...place }) => ({
        atMs: locator.sinceStart(place.at),
        ...locator.numberOf(place),
        kind,
        text,
        count,
      })),
    eventsLeftOut: timeline.eventsLeftOut,
  };
}

export function summaryOf(facts: CaptureFacts, pdus: number, pcus: readonly WatchedPcu[], locator: FrameLocator): Capture {
  const { files, frames, firstAt, lastAt } = facts;
  const date = new Date(firstAt ?? NaN);
  return {
    files: files.map(({ name, format, frames: own }) => ({ name, format, frames: own })),
    frames,
    pdus,
    firstFrameAt: Number.isNaN(date.getTime()) ? undefined : date.toISOString(),
    durationMs: lastAt === undefined ? 0 : locator.sinceStart(lastAt),
    pcus: pcus.map((pcu) => ({
      name: nameOf(pcu),
      nsei: pcu.nsei,
      dialect: pcu.dialect,
      isDeclared: pcu.hasDeclaredTimers,
      timers: timersOf(pcu),
      links: [...pcu.links.values()].map((link) => summaryOfLink(link, locator)),
      traffic: pcu.traffic.result(pcu.endedAt, firstAt),
    })),
  };
}
