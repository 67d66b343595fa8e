import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { attempt } from "../../platform/attempt.js";
import { yieldProcessor } from "../../platform/clock/wall.js";

/** A process may fork while its parent is being read or killed. */
const ROUNDS = 3;
const LOOKS_DURING_EXEC = 5000;
/** Among the fields of /proc/PID/stat that follow the name. */
const STAT = { memorySize: 20, endOfEnvironment: 48 };

const readOrNothing = (path: string): string => attempt(() => readFileSync(path, "latin1")) ?? "";

/** It has memory, unlike a zombie or a thread of the kernel, but no place in it for the environment yet. */
function isInExec(pid: number): boolean {
  const stat = readOrNothing(`/proc/${pid}/stat`);
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return Number(fields[STAT.memorySize]) > 0 && fields[STAT.endOfEnvironment] === "0";
}

/** During an exec it reads as empty. */
function environmentOf(pid: number): string {
  const read = (): string | undefined => attempt(() => readFileSync(`/proc/${pid}/environ`, "latin1"));
  const environment = read();
  if (environment !== "") return environment ?? "";
  for (let look = 0; look < LOOKS_DURING_EXEC && isInExec(pid); look++) yieldProcessor();
  return read() ?? "";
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
      .filter((pid) => isYounger(pid) && environmentOf(pid).includes(this.mark));
  }
}
