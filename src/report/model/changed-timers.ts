import { resolveSettings } from "../../settings/settings.js";
import type { Report } from "./schema.js";

/** The timers of a run that differ from the defaults, in milliseconds. */
export function changedTimers({ settings }: Pick<Report, "settings">): { name: string; time: number; usual: number }[] {
  const used = (settings.timers ?? {}) as Record<string, number | undefined>;
  return Object.entries(resolveSettings().timers)
    .map(([name, usual]) => ({ name, usual, time: Math.round(1000 * (used[name] ?? usual / 1000)) }))
    .filter(({ time, usual }) => time !== usual);
}
