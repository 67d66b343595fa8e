// What happened to each link of a capture, in words that every report shares.
import { formatDuration } from "../../platform/clock/clock.js";
import {
  framesText,
  type Capture,
  type CapturedLink,
  type CapturedPcu,
  type CapturedTimer,
  type LinkEvent,
} from "../model/capture-schema.js";
import { counted } from "./text.js";

/** To the tenth of a second, and in larger units where those read better. */
export function spanText(milliseconds: number): string {
  const seconds = Math.round(milliseconds / 1000);
  if (seconds < 300) return formatDuration(milliseconds < 1000 ? milliseconds : Math.round(milliseconds / 100) * 100);
  const minutes = Math.floor(seconds / 60);
  return minutes < 120 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function captureText({ files, frames, pdus, firstFrameAt, durationMs, pcus }: Capture): string {
  const names = files.length > 2 ? `${files[0]?.name} and ${files.length - 1} more` : files.map(({ name }) => name).join(", ");
  const since = firstFrameAt ? ` from ${firstFrameAt.slice(0, 19).replace("T", " ")} UTC` : "";
  return `${names}: ${counted(frames, "frame")} in ${spanText(durationMs)}${since}; ${pdus} hold NS, of ${counted(pcus.length, "PCU")}`;
}

/** What to call a product that the settings do not name. */
export function defaultProductName({ pcus: [first, ...others] }: Capture): string {
  if (!first) return "A capture without a PCU";
  return others.length > 0 ? `${others.length + 1} PCUs in a capture` : capitalised(first.name);
}

export function pcuTitle({ name, dialect }: CapturedPcu): string {
  return `${capitalised(name)}, ${dialect ?? "dialect unknown"}`;
}

export function linkTitle({ nsvci, pcu, sgsn }: CapturedLink): string {
  return `${nsvci === undefined ? "Link" : `NS-VC ${nsvci}`} from ${pcu} to ${sgsn}`;
}

export function serviceText({ spans, inServiceMs }: CapturedLink): string {
  const [first, last] = [spans[0], spans.at(-1)];
  if (!first || !last || spans.every(({ standing }) => standing === "unknown")) return "the capture does not show its state";
  if (spans.every(({ standing }) => standing !== "in service")) return "never in service";
  const unknown = spans.reduce((sum, { standing, fromMs, toMs }) => sum + (standing === "unknown" ? toMs - fromMs : 0), 0);
  const aside = unknown >= 1000 ? ` (unknown for ${spanText(unknown)})` : "";
  return `in service for ${spanText(inServiceMs)} of ${spanText(last.toMs - first.fromMs)}${aside}, and ${last.standing} at the end`;
}

function outagesText({ events, eventsLeftOut }: CapturedLink): string | undefined {
  const turns = events.filter(({ kind }) => kind === "up" || kind === "outage");
  const outages = turns.filter(({ kind }, index) => kind === "outage" && turns[index - 1]?.kind === "up");
  const [first] = outages;
  if (!first) return undefined;
  const count = `${eventsLeftOut > 0 ? "At least " : ""}${counted(outages.length, "outage")}`;
  return `${count}, ${outages.length > 1 ? "the first " : ""}at ${spanText(first.atMs)}: ${first.text}.`;
}

/** Why the link was out of service, for all or part of the time. */
export function problemsOf(link: CapturedLink): string[] {
  return [outagesText(link), link.diagnosis].filter((text) => text !== undefined);
}

/** The warnings that are shown above a link's events. */
export function warningsOf(link: CapturedLink): string[] {
  const { areSidesSure, pcu, sgsn } = link;
  const guess = `The wire does not show which end is the PCU. ${pcu} began, so it is shown as the PCU here; name it with --pcu-address to have it judged.`;
  return [...problemsOf(link), ...(areSidesSure || pcu === sgsn ? [] : [guess])];
}

interface EventRow {
  time: string;
  frame: string;
  text: string;
  kind?: LinkEvent["kind"];
}

/** At most `limit` events, from the beginning and the end of the list. */
export function eventRows({ events, eventsLeftOut }: CapturedLink, limit = Infinity): EventRow[] {
  const rows: EventRow[] = events.map(({ atMs, text, count, kind, ...frame }) => ({
    time: `${(atMs / 1000).toFixed(3)} s`,
    frame: framesText([frame]),
    text: count > 1 ? `${text}, ${count} times` : text,
    kind,
  }));
  const surplus = Math.max(rows.length - limit, 0);
  const gap = { time: "", frame: "", text: `... ${counted(surplus + eventsLeftOut, "more event")}` };
  return surplus + eventsLeftOut > 0 ? rows.toSpliced(Math.floor((rows.length - surplus) / 2), surplus, gap) : rows;
}

export function timerText({ name, measuredMs, intervals, attempts, declaredMs }: CapturedTimer): string {
  const asides = [
    counted(intervals, "interval"),
    attempts && `up to ${attempts} attempts in a row`,
    declaredMs && `declared ${formatDuration(declaredMs)}`,
  ];
  return `${name} ${formatDuration(measuredMs)} (${asides.filter(Boolean).join(", ")})`;
}

export function hasProblem({ diagnosis, events }: CapturedLink): boolean {
  return diagnosis !== undefined || events.some(({ kind }) => kind === "outage" || kind === "status");
}

/** Sorts the PCUs with a problem first, so that a shortened list keeps them. */
export function problemsFirst(pcus: readonly CapturedPcu[]): CapturedPcu[] {
  return pcus.toSorted((one, other) => Number(other.links.some(hasProblem)) - Number(one.links.some(hasProblem)));
}
