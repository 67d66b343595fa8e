// What happened to each link of a capture, as a timeline and a list.
import type { Capture, CapturedLink, CapturedPcu, LinkEvent, LinkServiceState } from "../../model/capture-schema.js";
import type { Report } from "../../model/schema.js";
import {
  eventRows,
  hasProblem,
  linkTitle,
  pcuTitle,
  problemsFirst,
  problemsOf,
  serviceText,
  spanText,
  timerText,
  warningsOf,
} from "../links.js";
import { counted } from "../text.js";
import { markup, type Content, type Markup } from "./markup.js";
import { trafficFigure } from "./traffic.js";

/** With more links than this, the events of those without a problem are folded away. */
const FEW = 4;
const STATE_CLASSES: Record<LinkServiceState, string> = {
  "in service": "up",
  blocked: "barred",
  down: "down",
  unknown: "unseen",
};
const MARKS: Record<LinkEvent["kind"], string> = { up: "▲", outage: "▼", reset: "R", block: "B", status: "!", change: "◆" };

export const LINK_STYLE = `
.timeline { position: relative; height: 1.1rem; margin: 1.5rem .5rem .1rem; background: var(--wash); border: 1px solid var(--line); }
.timeline span { position: absolute; top: 0; bottom: 0; min-width: 2px; }
.timeline b { position: absolute; bottom: 100%; width: 1rem; margin-left: -.5rem; text-align: center; font-size: .75rem; background: #fff; }
.up { background: #3d9962; }
.barred { background: repeating-linear-gradient(90deg, #d9a520 0 4px, #fff3d1 4px 7px); }
.down { background: repeating-linear-gradient(135deg, #c4372f 0 4px, #fdebea 4px 7px); }
.unseen { background: #c3c9d3; }
.axis { display: flex; justify-content: space-between; margin: 0 .5rem .4rem; color: var(--soft); font-size: .8rem; }
.key { color: var(--soft); font-size: .85rem; }
.key span { white-space: nowrap; margin-left: .6rem; }
.key i { display: inline-block; width: 1.4rem; height: .75rem; margin-right: .3rem; }
.link { margin-bottom: 1rem; }
.link p { margin: .3rem 0; }
.link .warn { border-left: 4px solid var(--tone); background: var(--tint); padding: .3rem .7rem; }
.events td { padding-block: .15rem; }
.events td:nth-child(-n+3) { width: 1%; white-space: nowrap; color: var(--soft); }
.events td:first-child { text-align: right; }
@media screen and (max-width: 760px) {
  .events td:nth-child(-n+3) { width: auto; }
  .events td:last-child { width: 100%; }
}
`;

function timeline({ spans, events }: CapturedLink, { durationMs }: Capture): Markup {
  const share = (time: number): string => `${((100 * time) / Math.max(durationMs, 1)).toFixed(2)}%`;
  const bars = spans.map(
    ({ fromMs, toMs, standing }) =>
      markup`<span class="${STATE_CLASSES[standing]}" style="left:${share(fromMs)};width:${share(toMs - fromMs)}" title="${standing} for ${spanText(toMs - fromMs)}"></span>`,
  );
  const marks = events.map(({ atMs, kind, text }) => markup`<b style="left:${share(atMs)}" title="${text}">${MARKS[kind]}</b>`);
  return markup`<div class="timeline" role="img" aria-label="Timeline of the link">${bars}${marks}</div>
    <div class="axis">${[0, 1, 2, 3, 4].map((quarter) => markup`<span>${quarter === 0 ? 0 : spanText((quarter * durationMs) / 4)}</span>`)}</div>`;
}

function linkSection(link: CapturedLink, capture: Capture, isOpen: boolean): Markup {
  const rows = eventRows(link).map(
    ({ time, frame, text, kind }) => markup`<tr><td>${time}<td>${frame}<td>${kind && MARKS[kind]}<td>${text}`,
  );
  const events = markup`<details${isOpen && markup` open`}><summary>${counted(link.events.length + link.eventsLeftOut, "event")}</summary>
    <table class="list events"><tbody>${rows}</tbody></table></details>`;
  return markup`<div class="link"><p><strong>${linkTitle(link)}</strong>: ${serviceText(link)}.</p>
    ${warningsOf(link).map((warning) => markup`<p class="warn">${warning}</p>`)}${timeline(link, capture)}${rows.length > 0 && events}</div>`;
}

function timers({ timers: measured }: CapturedPcu): Content {
  return measured.length > 0 && markup`<p>Timers, as measured: ${measured.map(timerText).join("; ")}.</p>`;
}

/** Whether each link worked. If the capture could not be judged, the problems are left to the reason that is shown below. */
export function linkSummary({ capture, complete }: Report): Content {
  const links = problemsFirst(capture?.pcus ?? []).flatMap((pcu) => pcu.links);
  const lines = links.slice(0, FEW).map((link) => {
    const troubles = complete && problemsOf(link).map((trouble) => markup`<p class="warn">${trouble}</p>`);
    return markup`<div class="link"><p><strong>${linkTitle(link)}</strong>: ${serviceText(link)}.</p>${troubles}</div>`;
  });
  return [lines, links.length > FEW && markup`<p><a href="#links">${counted(links.length - FEW, "more link")}</a></p>`];
}

export function linkSections({ capture }: Report): Content {
  if (!capture?.pcus.length) return false;
  const areFew = capture.pcus.flatMap(({ links }) => links).length <= FEW;
  const key = Object.entries(STATE_CLASSES).map(([standing, name]) => markup` <span><i class="${name}"></i>${standing}</span>`);
  const pcus = problemsFirst(capture.pcus).map(
    (pcu) =>
      markup`<h3>${pcuTitle(pcu)}</h3>${pcu.links.map((link) => linkSection(link, capture, areFew || hasProblem(link)))}${trafficFigure(pcu.traffic)}${timers(pcu)}`,
  );
  return markup`<p class="key">Times count from the first frame.${key}</p>${pcus}`;
}
