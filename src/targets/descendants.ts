import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { attempt } from "../platform/attempt.js";

/** A process may fork while its parent is being killed. */
const ROUNDS = 3;

const readOrNothing = (path: string): string => attempt(() => readFileSync(path, "latin1")) ?? "";

/** Follows what a PCU starts even out of its process group, by a mark in the environment. It finds nothing without /proc. */
export class Descendants {
  readonly mark = { GBSPEC_INSTANCE: randomUUID() };

  /** The living processes that `leader` started, directly or not. */
  of(leader: number): number[] {
    const newest = Number(readOrNothing("/proc/loadavg").split(" ")[4]);
    if (Number.isNaN(newest)) return [];
    // Only ids that were handed out since are looked at; they may have wrapped round.
    const isYounger = (pid: number): boolean => pid > leader || (newest < leader && pid < leader);
    return readdirSync("/proc")
      .map(Number)
      .filter((pid) => isYounger(pid) && readOrNothing(`/proc/${pid}/environ`).includes(this.mark.GBSPEC_INSTANCE));
  }

  kill(leader: number): void {
    for (let round = 0; round < ROUNDS; round++) {
      const pids = this.of(leader);
      if (pids.length === 0) return;
      for (const pid of pids) attempt(() => process.kill(pid, "SIGKILL"));
    }
  }
}
