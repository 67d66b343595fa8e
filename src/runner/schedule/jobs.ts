import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { Target } from "../../targets/target.js";

/** On the real clock a case mostly sleeps, so the limit is memory rather than processors. */
const REAL_CLOCK_JOBS = 64;
const MAX_STEPPED_JOBS = 16;
const OPEN_FILES = { reserved: 48, perJob: 17 };

function openFileLimit(): number {
  try {
    return Number(/^Max open files\s+(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** How many PCUs to run side by side. */
export function jobCount(target: Target, asked?: number): number {
  if (!target.isParallel) return 1;
  const useful = target.clock === "real" ? REAL_CLOCK_JOBS : Math.min(2 * availableParallelism(), MAX_STEPPED_JOBS);
  const possible = Math.floor((openFileLimit() - OPEN_FILES.reserved) / OPEN_FILES.perJob);
  return Math.max(1, Math.min(asked ?? useful, possible));
}
