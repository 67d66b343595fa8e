// Texts about each path's share of the uplink traffic, which all report formats use.
import type { Traffic, TrafficPeriod } from "../model/traffic-schema.js";
import { counted } from "./text.js";

type Share = TrafficPeriod["shares"][number];

const percent = (part: number, all: number): string => `${all > 0 ? Math.round((100 * part) / all) : 0} %`;
const totalOf = (shares: readonly Share[], valueOf: (share: Share) => number): number =>
  shares.reduce((sum, share) => sum + valueOf(share), 0);

/** A path whose tests go unanswered is still in use until the PCU gives it up. */
const weightInUse = ({ state, weight = 0 }: Share): number => (state === "in service" || state === "unanswered" ? weight : 0);

const secondsText = (milliseconds: number): string => `${Math.round(milliseconds / 100) / 10} s`;

export const periodText = ({ fromMs, toMs }: TrafficPeriod): string =>
  secondsText(fromMs) === secondsText(toMs) ? `at ${secondsText(fromMs)}` : `${secondsText(fromMs)} to ${secondsText(toMs)}`;

/** What one path carried in a period, and what it should carry according to its state and its weight. */
export function shareTexts(share: Share, { shares }: TrafficPeriod): { carried: string; due: string } {
  const { mobiles, state, weight } = share;
  const allMobiles = totalOf(shares, (other) => other.mobiles);
  const byWeight = `weight ${weight} (${percent(weightInUse(share), totalOf(shares, weightInUse))})`;
  const due = [state !== "in service" && state, weight !== undefined && (weightInUse(share) > 0 || weight === 0) && byWeight];
  return { carried: `${counted(mobiles, "mobile")} (${percent(mobiles, allMobiles)})`, due: due.filter(Boolean).join(", ") };
}

/** One text for each path. */
export function pathTexts(period: TrafficPeriod): string[] {
  return period.shares.map((share) => {
    const { carried, due } = shareTexts(share, period);
    return `${share.path}: ${[carried, due].filter(Boolean).join(", ")}`;
  });
}

/** One line for each period. */
export function shareLines({ periods }: Traffic): string[] {
  return periods.map((period) => `${periodText(period)}: ${pathTexts(period).join("; ")}`);
}

export function leftOutText({ leftOut }: Traffic): string | undefined {
  const parts = [
    leftOut?.paths && counted(leftOut.paths, "more path"),
    leftOut?.periods && counted(leftOut.periods, "later period"),
  ];
  return leftOut && `Not shown: ${parts.filter(Boolean).join(" and ")}.`;
}
