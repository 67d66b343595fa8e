import type { Cancel } from "./clock.js";
import { wallTime } from "./wall.js";

const HEARTBEAT = 10;
const MAX_STALLS_KEPT = 100_000;

/** Spans of wall time in which the event loop did not turn. One heartbeat serves all real clocks. */
let stalls: { from: number; to: number }[] = [];
let lastBeat = 0;
let heartbeat: NodeJS.Timeout | undefined;
let watchers = 0;

function beat(): void {
  const now = wallTime();
  if (now - lastBeat > 2 * HEARTBEAT) stalls.push({ from: lastBeat, to: now });
  if (stalls.length > MAX_STALLS_KEPT) stalls = stalls.slice(MAX_STALLS_KEPT / 2);
  lastBeat = now;
}

export function watchLag(): Cancel {
  if (watchers++ === 0) {
    lastBeat = wallTime();
    heartbeat = setInterval(beat, HEARTBEAT).unref();
  }
  return () => {
    beat();
    if (--watchers === 0) clearInterval(heartbeat);
  };
}

/** The longest stall that touches this span of wall time. What arrives in a stall is read just after it. */
export function longestStall(from: number, to: number): number {
  if (watchers > 0) beat();
  const touching = stalls.filter((stall) => stall.from <= to && stall.to >= from - HEARTBEAT);
  return touching.reduce((longest, stall) => Math.max(longest, stall.to - stall.from), 0);
}
