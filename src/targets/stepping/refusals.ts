// Why a PCU does not follow the stepped clock.
import { closeSync, openSync, readFileSync, readlinkSync, readSync } from "node:fs";
import { basename } from "node:path";
import { TargetError } from "../../errors.js";

const LEAD = "the PCU does not follow the stepped clock";

/** A PCU that does not follow the tester's time cannot be judged. Every refusal to step is one of these. */
export class NotStepped extends TargetError {
  /** The message, without the advice to use the real clock. */
  readonly problem: string;

  constructor(reason: string, lead = `${LEAD}:`, advice = ". Use --clock real") {
    super(`${lead} ${reason}${advice}`);
    this.problem = `${lead} ${reason}`;
  }

  /** The machine lacks something, so the PCU is not at fault. */
  static needing(what: string): NotStepped {
    return new NotStepped(what, "the stepped clock needs", "; otherwise use --clock real");
  }
}

function headOf(path: string): string {
  const head = Buffer.alloc(8192);
  const file = openSync(path, "r");
  try {
    return head.toString("latin1", 0, readSync(file, head));
  } finally {
    closeSync(file);
  }
}

/** What about a process keeps the library from working, as far as /proc shows. */
export function preloadProblemOf(pid: number, library: string): string | undefined {
  try {
    const name = basename(readlinkSync(`/proc/${pid}/exe`));
    if (headOf(`/proc/${pid}/exe`).includes("\x04\0\0\0Go\0\0"))
      return `${name} is written in Go, which goes to the kernel directly`;
    const maps = readFileSync(`/proc/${pid}/maps`, "latin1");
    if (maps.includes(basename(library))) return undefined;
    return /\/ld[-.]/.test(maps)
      ? `${name} has not loaded gbspec's library, as happens with capabilities, set-user-ID or a cleared environment`
      : `${name} is linked statically`;
  } catch {
    return undefined;
  }
}
