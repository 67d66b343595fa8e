// How long other programs were kept from a processor, as Linux counts it. Elsewhere they seem never to wait.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { availableParallelism, loadavg } from "node:os";
import { attempt } from "../attempt.js";

const SAMPLING = 100;

/** The group of each process. It is read once, as a scan has to be cheap. */
let groups = new Map<string, number>();
const gauges = new Set<WaitGauge>();
let sampling: NodeJS.Timeout | undefined;

function groupOf(pid: string): number {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, "utf8")) ?? "";
  // The program's name comes first, and may hold anything.
  return Number(stat.slice(stat.lastIndexOf(")")).split(" ")[3]);
}

/** The milliseconds that each thread of a process group has waited so far. */
function waitsOfGroup(leader: number): Map<string, number> {
  const members = [...groups].flatMap(([pid, group]) => (group === leader ? [pid] : []));
  const threads = members.flatMap((pid) =>
    (attempt(() => readdirSync(`/proc/${pid}/task`)) ?? []).map((thread) => `/proc/${pid}/task/${thread}/schedstat`),
  );
  return new Map(threads.map((file) => [file, Number(attempt(() => readFileSync(file, "utf8").split(" ")[1]) ?? 0) / 1e6]));
}

function sampleAll(): void {
  const pids = (attempt(() => readdirSync("/proc")) ?? []).filter((name) => /^\d+$/.test(name));
  groups = new Map(pids.map((pid) => [pid, groups.get(pid) ?? groupOf(pid)]));
  for (const gauge of gauges) gauge.sample();
}

/** Follows a process group, from when `leader` first names it. */
export class WaitGauge {
  readonly #leader: () => number | undefined;
  readonly #read: typeof waitsOfGroup;
  #before = new Map<string, number>();
  #longest = 0;

  constructor(leader: () => number | undefined, read = waitsOfGroup) {
    this.#leader = leader;
    this.#read = read;
    if (gauges.add(this).size === 1) sampling = setInterval(sampleAll, SAMPLING).unref();
  }

  sample(): void {
    const leader = this.#leader();
    if (leader === undefined) return;
    const waits = this.#read(leader);
    for (const [thread, wait] of waits) this.#longest = Math.max(this.#longest, wait - (this.#before.get(thread) ?? wait));
    this.#before = waits;
  }

  /** The most that one thread waited from one sample to the next. Linux books a wait whole, when it ends. */
  stop(): number {
    this.sample();
    if (gauges.delete(this) && gauges.size === 0) clearInterval(sampling);
    return this.#longest;
  }
}

export function canMeasureWaits(): boolean {
  return existsSync("/proc/self/schedstat");
}

/** Whether more threads wanted a processor over the last minute than there are. */
export function isMachineBusy(): boolean {
  return (loadavg()[0] ?? 0) > availableParallelism();
}
