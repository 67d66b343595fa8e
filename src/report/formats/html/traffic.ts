// Each path's uplink data over time, with its states and weights, and the shares of the mobiles.
import type { PathState, Traffic, TrafficPath } from "../../model/traffic-schema.js";
import { spanText } from "../links.js";
import { counted } from "../text.js";
import { leftOutText, periodText, shareTexts } from "../traffic.js";
import { markup, type Content, type Markup } from "./markup.js";

const WIDTH = 800;
const LANE = { label: 16, marks: 14, bars: 44, gap: 8 };
const LANE_HEIGHT = LANE.label + LANE.marks + LANE.bars + LANE.gap;
const AXIS_HEIGHT = 16;
/** The approximate width of one letter of a label. */
const LETTER_WIDTH = 6;

const STATE_CLASSES: Record<PathState, string> = {
  "in service": "usable",
  blocked: "barred",
  unanswered: "unanswered",
  dead: "dead",
  "not listed": "unlisted",
};

export const TRAFFIC_STYLE = `
.traffic svg { max-width: 52rem; display: block; }
.traffic rect, .traffic line { stroke: none; stroke-dasharray: none; }
.traffic .usable { fill: #f4f6f9; background: #f4f6f9; }
.traffic .barred { fill: #fbe3a1; background: #fbe3a1; }
.traffic .unanswered { fill: #fde0dc; background: #fde0dc; }
.traffic .dead { fill: #f0a39c; background: #f0a39c; }
.traffic .unlisted { fill: #cfd4dc; background: #cfd4dc; }
.traffic .frames { fill: #0b57a4; background: #0b57a4; }
.traffic line { stroke: var(--ink); }
.traffic .name { font-weight: 600; }
.traffic figcaption span { white-space: nowrap; margin-right: .7rem; }
.traffic figcaption i { display: inline-block; width: 1rem; height: .7rem; margin-right: .25rem; border: 1px solid var(--line); }
.picture { padding: .2rem 0; }
.shares { max-width: 52rem; overflow-x: auto; }
.shares table { border-collapse: collapse; font-size: .85rem; margin-top: .4rem; }
.shares th, .shares td { text-align: left; vertical-align: baseline; padding: .15rem 1.4rem .15rem 0; border-bottom: 1px solid var(--line); overflow-wrap: normal; }
.shares small { display: inline-block; }
.shares tbody th { white-space: nowrap; font-weight: 400; }
`;

interface Scale {
  x: (time: number) => number;
  end: number;
  /** The most frames of any path in one interval. */
  peak: number;
}

/** The label of one stretch of a path's timeline: what has changed since the stretch before. */
function markOf(states: TrafficPath["states"], index: number): string {
  const before = states[index - 1];
  const { state = "in service", weight } = states[index] ?? {};
  const isReweighted = weight !== undefined && weight !== before?.weight;
  const showsState = state !== before?.state && (state !== "in service" || (before !== undefined && !isReweighted));
  return [showsState && state, isReweighted && `weight ${weight}`].filter(Boolean).join(", ") || (before ? "set up again" : "");
}

function states({ states: all }: TrafficPath, { x, end }: Scale): Content {
  return all.map(({ fromMs, state }, index) => {
    const [left, right] = [x(fromMs), x(all[index + 1]?.fromMs ?? end)];
    const mark = markOf(all, index);
    const label =
      mark.length * LETTER_WIDTH < right - left && markup`<text x="${left + 3}" y="${LANE.label + 10}">${mark}</text>`;
    return markup`<rect class="${STATE_CLASSES[state]}" x="${left}" y="${LANE.label}" width="${Math.max(right - left, 1).toFixed(1)}" height="${LANE.marks + LANE.bars}"><title>${mark || state}, from ${spanText(fromMs)}</title></rect>
      ${index > 0 && markup`<line x1="${left}" x2="${left}" y1="${LANE.label}" y2="${LANE.label + LANE.marks}"/>`}${label}`;
  });
}

/** All bars are one SVG path, which keeps a report with many of these figures small. */
function bars({ frames }: TrafficPath, { fromMs, intervalMs }: Traffic, { x, peak }: Scale): Markup {
  const width = Math.max(1, Math.round(0.8 * (x(fromMs + intervalMs) - x(fromMs))));
  const shapes = frames.map((count, index) => {
    const height = Math.max(1, Math.round((count / peak) * LANE.bars));
    return count > 0 ? `M${x(fromMs + index * intervalMs)} ${LANE_HEIGHT - LANE.gap}v-${height}h${width}v${height}z` : "";
  });
  return markup`<path class="frames" d="${shapes.join("")}"/>`;
}

/** The time axis, with ticks at round times. */
function axis({ fromMs }: Traffic, { x, end }: Scale, y: number): Content {
  const rough = (end - fromMs) / 8;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const times = Array.from({ length: 10 }, (_, index) => (Math.ceil(fromMs / step) + index) * step);
  return times
    .filter((time) => x(time) < WIDTH - 8 * LETTER_WIDTH)
    .map(
      (time) =>
        markup`<line x1="${x(time)}" x2="${x(time)}" y1="${y - LANE.gap}" y2="${y + 10}"/><text x="${x(time) + 3}" y="${y + 10}">${time === 0 ? 0 : spanText(time)}</text>`,
    );
}

function shareTable(traffic: Traffic): Markup {
  const { paths, periods } = traffic;
  const rows = periods.map((period) => {
    const cells = paths.map(({ name }) => {
      const share = period.shares.find(({ path }) => path === name);
      const texts = share && shareTexts(share, period);
      return markup`<td>${texts?.carried} <small>${texts?.due}</small>`;
    });
    return markup`<tr><th>${periodText(period)}${cells}`;
  });
  return markup`<div class="shares"><table><thead><tr><th>Shares${paths.map(({ name }) => markup`<th>${name}`)}</thead><tbody>${rows}</tbody></table></div>`;
}

export function trafficFigure(traffic: Traffic | undefined): Content {
  if (!traffic) return false;
  const { paths, fromMs, intervalMs } = traffic;
  const end = fromMs + intervalMs * (paths[0]?.frames.length ?? 1);
  const x = (time: number): number => Math.round((10 * WIDTH * (time - fromMs)) / (end - fromMs)) / 10;
  const scale = { x, end, peak: Math.max(1, ...paths.flatMap(({ frames }) => frames)) };
  const lanes = paths.map((path, index) => {
    const frames = path.frames.reduce((sum, count) => sum + count, 0);
    return markup`<g transform="translate(0 ${index * LANE_HEIGHT})"><text y="12"><tspan class="name">${path.name}</tspan>: ${counted(frames, "frame")}</text>
      ${states(path, scale)}${bars(path, traffic, scale)}</g>`;
  });
  const shown = Object.entries(STATE_CLASSES).filter(([state]) =>
    paths.some((path) => path.states.some((one) => one.state === state)),
  );
  const height = paths.length * LANE_HEIGHT;
  return markup`<figure class="traffic"><svg viewBox="0 0 ${WIDTH} ${height + AXIS_HEIGHT}" role="img" aria-label="Uplink frames on each path over time">
    ${lanes}${axis(traffic, scale, height)}</svg>
    <figcaption><span><i class="frames"></i>uplink frames in ${spanText(intervalMs)}, at most ${scale.peak}</span>
    ${shown.map(([state, name]) => markup` <span><i class="${name}"></i>${state}</span>`)} ${leftOutText(traffic)}</figcaption>${shareTable(traffic)}</figure>`;
}
