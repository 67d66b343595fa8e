import type { CapturedLink, CapturedPcu, LinkEvent } from "../model/capture-schema.js";
import type { Report } from "../model/schema.js";
import { chalk } from "./colour.js";
import { captureText, eventRows, linkTitle, pcuTitle, problemsFirst, serviceText, timerText, warningsOf } from "./links.js";
import { counted, plain } from "./text.js";
import { pathTexts, periodText } from "./traffic.js";

const MAX_PCUS = 20;
const MAX_EVENTS = 20;
const MAX_PERIODS = 4;
const PAINTS: Partial<Record<LinkEvent["kind"], (text: string) => string>> = {
  up: chalk.green,
  outage: chalk.red,
  status: chalk.yellow,
};

function linkLines(link: CapturedLink): string[] {
  const rows = eventRows(link, MAX_EVENTS);
  const width = Math.max(0, ...rows.map(({ frame }) => frame.length));
  return [
    `  ${linkTitle(link)}: ${serviceText(link)}`,
    ...warningsOf(link).map((warning) => `    ${chalk.yellow(plain(warning))}`),
    ...rows.map(({ time, frame, text, kind = "change" }) => {
      const place = chalk.dim(`${time.padStart(11)}  ${plain(frame).padEnd(width)}`);
      return `  ${place}  ${(PAINTS[kind] ?? String)(plain(text))}`;
    }),
  ];
}

function uplinkLines({ traffic }: CapturedPcu): string[] {
  const { periods = [] } = traffic ?? {};
  const lines = periods
    .slice(0, MAX_PERIODS)
    .flatMap((period) => [`  Uplink data, ${periodText(period)}`, ...pathTexts(period).map((text) => `    ${plain(text)}`)]);
  const surplus = periods.length - MAX_PERIODS;
  return surplus > 0 ? [...lines, `  ...and ${counted(surplus, "more period")}, in report.html`] : lines;
}

function pcuLines(pcu: CapturedPcu): string[] {
  return [
    "",
    chalk.bold(pcuTitle(pcu)),
    ...pcu.links.flatMap(linkLines),
    ...uplinkLines(pcu),
    ...pcu.timers.map((timer) => `  ${timerText(timer)}`),
  ];
}

/** What happened to each link of a capture. */
export function linkSections({ capture, notes }: Report): string[] {
  if (!capture) return [];
  const surplus = capture.pcus.length - MAX_PCUS;
  return [
    plain(captureText(capture)),
    ...problemsFirst(capture.pcus).slice(0, MAX_PCUS).flatMap(pcuLines),
    ...(surplus > 0 ? ["", `...and ${counted(surplus, "more PCU")}, in report.html`] : []),
    ...(notes.length > 0 ? ["", ...notes.map((note) => chalk.dim(`note: ${plain(note)}`))] : []),
  ];
}
