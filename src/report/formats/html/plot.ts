import { formatDuration } from "../../../platform/clock/clock.js";
import { timingText, type Timing } from "../wording.js";
import { markup, type Markup } from "./markup.js";

const WIDTH = 420;
const HEIGHT = 120;
const LEFT = 62;
const MARGIN = 12;

/** The measured intervals, in their order, against the band that the tolerance allows. */
export function plot(timing: Timing): Markup {
  const { targetMs: target, allowanceMs: allowance, measured } = timing;
  const reach = Math.max(allowance * 1.5, 1);
  const [low, high] = [Math.min(target - reach, ...measured), Math.max(target + reach, ...measured)];
  const y = (value: number): number => Math.round(MARGIN + ((high - value) / (high - low)) * (HEIGHT - 2 * MARGIN));
  const x = (index: number): number => Math.round(LEFT + ((index + 0.5) / measured.length) * (WIDTH - LEFT));
  const [top, bottom] = [y(target + allowance), y(target - allowance)];
  const ticks = bottom - top >= 28 ? [target + allowance, target, target - allowance] : [target];
  const points = measured.map((value, index) =>
    Math.abs(value - target) <= allowance
      ? markup`<circle cx="${x(index)}" cy="${y(value)}" r="4"><title>${formatDuration(value)}</title></circle>`
      : markup`<text class="miss" x="${x(index)}" y="${y(value) + 4}" text-anchor="middle">✗ ${formatDuration(value)}</text>`,
  );
  return markup`<figure><svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${timingText(timing)}">
    <rect x="${LEFT}" y="${top}" width="${WIDTH - LEFT - 1}" height="${Math.max(bottom - top, 1)}"/>
    <line x1="${LEFT}" x2="${WIDTH}" y1="${y(target)}" y2="${y(target)}"/>
    ${ticks.map((value) => markup`<text x="${LEFT - 6}" y="${y(value) + 4}" text-anchor="end">${formatDuration(value)}</text>`)}
    ${points}</svg><figcaption>${timingText(timing)}</figcaption></figure>`;
}
