import { statSync } from "node:fs";
import { availableParallelism } from "node:os";
import { resolve } from "node:path";
import { attempt } from "../platform/attempt.js";
import { tuneForLongRun } from "../platform/tuning.js";
import type { Case } from "../runner/catalogue/cases.js";
import { watcherOf } from "../runner/histories/watcher-cases.js";
import { jobCount } from "../runner/schedule/jobs.js";
import type { RunOptions } from "../runner/schedule/run.js";
import { WorkerPool } from "../runner/workers/pool.js";
import type { JobFlags } from "./job-flags.js";
import { remark } from "./output.js";

const MAX_DEFAULT_WORKERS = 8;
/** With fewer cases than this, a run is over before a further process has paid for its start. */
const LONG_RUN = 60;

export interface WorkerFlags extends JobFlags {
  workers?: number;
}

/** Each worker reads the template itself, and would get nothing from a pipe or from standard input. */
function canReadAgain(path: string): boolean {
  return !/^\/(dev|proc)\//.test(resolve(path)) && attempt(() => statSync(path).isFile()) === true;
}

/** Starts the further workers of a run, if it can use any. On the real clock it cannot, as the cases mostly wait. */
export function startWorkers(
  cases: readonly Case[],
  flags: WorkerFlags,
  { target, settings }: RunOptions,
): WorkerPool | undefined {
  if (target.clock !== "stepped" || target.isExternal) return undefined;
  const shipped = cases.filter(({ isShipped }) => isShipped);
  const playsHistories = shipped.some(watcherOf);
  if (playsHistories || cases.length >= LONG_RUN) tuneForLongRun();

  const useful = playsHistories || shipped.length >= LONG_RUN ? Math.min(availableParallelism(), MAX_DEFAULT_WORKERS) : 1;
  const count = Math.min(flags.workers ?? useful, jobCount(target, flags.jobs));
  if (count === 1 || (settings.template !== undefined && !canReadAgain(settings.template))) return undefined;
  const { osmoPcu, command, clock } = flags;
  const recipe = { name: flags.target, options: { settings, osmoPcu, command, clock } };
  return new WorkerPool(count, target, recipe, (how) => remark(`a worker process ${how}; the others take over its cases`));
}
