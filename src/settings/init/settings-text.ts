import { Document, isScalar, visit } from "yaml";
import { formatAddress, sameAddress } from "../../platform/address.js";
import { formatDuration } from "../../platform/clock/clock.js";
import { counted, plain } from "../../report/formats/text.js";
import { reconnectTimeout, resolveSettings, type Settings, type SettingsInput } from "../settings.js";
import type { Learned } from "./learn.js";
import { holdsTimes, MEASURED_SECTIONS, type MeasuredSection, type ReadingName } from "./measurements.js";
import { extended, type PlaceholderCounts } from "./starting-point.js";

const UNCHECKED = "measured, not checked";
const SEEN = "seen on the wire";
/** Room for a PCU that takes a little longer to start over next time. */
const RECONNECT_MARGIN = 1.2;

export interface Sources {
  learned: Learned;
  /** The settings that the user gave, with paths relative to the new file's folder. */
  given: SettingsInput;
  /** What the PCU was started with. */
  start: Settings;
  placeholders: PlaceholderCounts;
  /** The line that runs the cases with this file. */
  usage: string;
  /** Why the PCU has to run on the real clock, if stepping was tried and failed. */
  notStepped?: string;
}

type Line = [name: string, value: unknown, comment: string];

const oneOrList = <Item>(list: Item[]): Item | Item[] | undefined => (list.length === 1 ? list[0] : list);

function nsvcLines({ learned: { dialect, links }, start, placeholders }: Sources): Line[] {
  if (dialect === "sns")
    return start.nsvci.length > 1 ? [["nsvci", start.nsvci, "IP-SNS has no NS-VCIs; only the length of this list matters"]] : [];
  const count = Math.max(links.length, placeholders.nsvcs);
  const heard = links.flatMap(({ nsvci }) => nsvci ?? []);
  const unused = start.nsvci.filter((nsvci) => !heard.includes(nsvci));
  // With placeholders, the position in the list decides which NS-VC is which.
  const isOurs =
    heard.every((nsvci) => start.nsvci.includes(nsvci)) &&
    start.nsvci.length === count &&
    !start.listen?.some(({ port }) => port);
  const nsvcis = isOurs ? start.nsvci : extended([...heard, ...unused], count).slice(0, count);
  const unheard = count > links.length ? `; ${count} have placeholders, but only ${links.length} sent anything` : "";
  const origin = dialect === "static" ? "not on the wire in this dialect; one for each path" : SEEN;
  const lines: Line[] = [["nsvci", oneOrList(nsvcis), origin + unheard]];
  const listen = links.flatMap(({ place }) => start.listen?.[place] ?? []);
  if (listen.length === count && listen.some(({ port }) => port > 0))
    lines.push(["listen", oneOrList(listen.map(formatAddress)), "where the PCU sends, for each NS-VC"]);
  if (start.pcuAddress && links.some(({ remote }) => start.pcuAddress?.some((address) => sameAddress(address, remote))))
    lines.push(["pcuAddress", oneOrList(links.map(({ remote }) => formatAddress(remote))), "the PCU's end of each NS-VC"]);
  return lines;
}

function identityLines(sources: Sources): Line[] {
  const { learned, start, placeholders } = sources;
  const { nsei, cells } = learned;
  const known = start.bvci.filter(
    (bvci, index) => cells.includes(bvci) || (index < placeholders.cells && cells.length < placeholders.cells),
  );
  const bvcis = [...new Set([...known, ...cells])];
  const bssgp = {
    answers: "it answers a BVC-RESET for BVCI 0",
    "ignores-reset": `${UNCHECKED}: it sends BSSGP, but does not answer a BVC-RESET for BVCI 0, which the cases on data need`,
    none: `${UNCHECKED}: it sent no data, and did not answer a BVC-RESET for BVCI 0`,
  };
  const passive: Line = [
    "passive",
    learned.isPassive,
    learned.isPassive ? `${UNCHECKED}: it waited for the SGSN's NS-RESET` : SEEN,
  ];
  return [
    ["dialect", learned.dialect, SEEN],
    ["nsei", nsei ?? start.nsei, nsei === undefined ? "could not be measured, as no PDU named it" : SEEN],
    ...nsvcLines(sources),
    [
      "bvci",
      oneOrList(cells.length > 0 ? bvcis : start.bvci),
      cells.length > 0 ? SEEN : "could not be measured, as no cell sent anything",
    ],
    ["bssgp", learned.bssgp === "answers", bssgp[learned.bssgp]],
    ...(learned.isPassive || start.passive ? [passive] : []),
  ];
}

function mobileLines({ learned: { mobiles }, start }: Sources): Line[] {
  if (mobiles.count === 0) return start.mobiles ? [["mobiles", false, "no mobile sent anything"]] : [];
  const heard = `${counted(mobiles.count, "mobile")} sent data`;
  return [
    ["mobiles", mobiles.areSteady, mobiles.areSteady ? `${heard}, and kept sending` : `${heard}, but not all kept sending`],
  ];
}

function measuredLines({ learned: { readings }, start }: Sources): Line[] {
  const defaults = resolveSettings();
  const ofSection = (section: MeasuredSection): Line[] =>
    Object.entries({ ...(section === "bssgpTimers" && { t1: undefined, t2: undefined }), ...start[section] }).flatMap(
      ([key, starting]): Line[] => {
        const name = `${section}.${key}` as ReadingName;
        const reading = readings[name];
        // A timer that has no default is left out of the file if it could not be measured.
        if (!reading || ("missing" in reading && starting === undefined)) return [];
        const written = (value: unknown): unknown => (holdsTimes(section) ? Number(value) / 1000 : value);
        const usual = (defaults[section] as Record<string, number | string | undefined>)[key];
        if ("missing" in reading) {
          const origin = starting === usual ? "the default" : "as given";
          return [[name, written(starting), `${origin}; could not be measured, as ${reading.missing}`]];
        }
        const ofDefault = usual === undefined ? "" : `; the default is ${String(written(usual))}`;
        const mark = reading.value === usual ? "measured, and the default" : UNCHECKED + ofDefault;
        return [[name, written(reading.value), reading.remark ? `${mark} (${reading.remark})` : mark]];
      },
    );
  return MEASURED_SECTIONS.flatMap(ofSection);
}

function reconnectLines({ learned: { readings }, start }: Sources): Line[] {
  const timer = (name: "test" | "reset"): number => {
    const reading = readings[`timers.${name}`];
    return reading && "value" in reading ? Number(reading.value) : start.timers[name];
  };
  const allowed = reconnectTimeout({ ...start, timers: { ...start.timers, test: timer("test"), reset: timer("reset") } });
  const reading = readings.reconnectTimeout;
  if (!reading) return [];
  if ("missing" in reading) return [["reconnectTimeout", allowed / 1000, `could not be measured, as ${reading.missing}`]];
  const took = Number(reading.value);
  if (took < allowed * 0.95) return [];
  const comment = `${UNCHECKED}: it started over ${formatDuration(Math.round(took / 100) * 100)} after losing the link`;
  return [["reconnectTimeout", Math.ceil((took * RECONNECT_MARGIN) / 1000), comment]];
}

const TIMERS_WAITED_FOR = {
  "reset-block": ["test", "alive", "reset", "block"],
  static: ["test", "alive"],
  sns: ["test", "alive", "snsProv"],
} as const;

function clockLines({ learned, notStepped }: Sources): Line[] {
  if (notStepped === undefined) return [];
  const timers = TIMERS_WAITED_FOR[learned.dialect].map((name) => `timers.${name}`).join(", ");
  const advice = `For a quick run, shorten these in the PCU and here, especially the first: ${timers}`;
  return [["clock", "real", `${notStepped}. ${advice}`]];
}

/** The settings file: what was given, overlaid with what was learned, and where each value comes from. */
export function settingsText(sources: Sources): string {
  const document = new Document(sources.given, { aliasDuplicateObjects: false });
  document.commentBefore = [
    ` Written by gbspec init. To judge the PCU: ${plain(sources.usage)}`,
    " Times are in seconds. A measured value is what the PCU did, which proves nothing about what it should do:",
    ` compare each one marked "${UNCHECKED}" with what you intended, or the run will accept a wrong value.`,
  ].join("\n");
  const lines = [clockLines, identityLines, mobileLines, measuredLines, reconnectLines].flatMap((linesOf) => linesOf(sources));
  for (const [name, value, comment] of lines) {
    const path = name.split(".");
    const node = document.createNode(value);
    node.comment = ` ${plain(comment)}`;
    document.deleteIn(path.length > 1 && !document.has(path[0]) ? [name] : path);
    document.setIn(path, node);
  }
  visit(document, {
    Seq(_key, list) {
      list.flow = true;
      for (const item of list.items) if (isScalar(item) && typeof item.value === "string") item.type = "QUOTE_DOUBLE";
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
}
