import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { attempt } from "../../platform/attempt.js";
import { yieldProcessor } from "../../platform/clock/wall.js";

/** A process may fork while its parent is being read or killed. */
const ROUNDS = 3;
const LOOKS_DURING_EXEC = 5000;
/** Among the fields of /proc/PID/stat that follow the name. */
const STAT = { memorySize: 20, startOfCode: 23, startOfEnvironment: 47, endOfEnvironment: 48 };

const readOrNothing = (path: string): string => attempt(() => readFileSync(path, "latin1")) ?? "";

/** Undefined during an exec: the process then has memory, unlike a zombie or a thread of the kernel, but no program in it yet. */
function environmentSizeOf(pid: number): number | undefined {
  const stat = readOrNothing(`/proc/${pid}/stat`);
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  const field = (name: keyof typeof STAT): number => Number(fields[STAT[name]] ?? 0);
  const isInExec = field("memorySize") > 0 && field("startOfCode") === 0;
  return isInExec ? undefined : field("endOfEnvironment") - field("startOfEnvironment");
}

/** An exec makes the environment read as empty or cut off, so only a whole one shows that the mark is missing. */
function hasMark(pid: number, mark: string): boolean {
  for (let look = 0; look < LOOKS_DURING_EXEC; look++) {
    const environment = attempt(() => readFileSync(`/proc/${pid}/environ`, "latin1"));
    if (environment === undefined) return false;
    if (environment.includes(mark)) return true;
    if (environment.length >= (environmentSizeOf(pid) ?? Infinity)) return false;
    yieldProcessor();
  }
  return false;
}

/** Follows what a PCU starts even out of its process group, by a mark in the environment. It finds nothing without /proc. */
export class Descendants {
  readonly mark = randomUUID();

  /** The living processes that `leader` started, directly or not. */
  of(leader: number): number[] {
    const newestId = (): string | undefined => readOrNothing("/proc/loadavg").split(" ")[4];
    for (let round = 0, newest; round < ROUNDS && newest !== newestId(); round++) {
      newest = newestId();
      const found = this.#marked(leader, Number(newest));
      if (found.length > 0) return found;
    }
    return [];
  }

  kill(leader: number): void {
    for (let round = 0; round < ROUNDS; round++) {
      const pids = this.of(leader);
      if (pids.length === 0) return;
      for (const pid of pids) attempt(() => process.kill(pid, "SIGKILL"));
    }
  }

  /** Only ids that were handed out since the leader's are looked at; they may have wrapped round. */
  #marked(leader: number, newest: number): number[] {
    const isYounger = (pid: number): boolean => pid > leader || (newest < leader && pid < leader);
    return readdirSync("/proc")
      .map(Number)
      .filter((pid) => isYounger(pid) && hasMark(pid, this.mark));
  }
}
