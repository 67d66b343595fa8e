import { canMeasureWaits } from "../platform/clock/waits.js";
import { findSupervisor } from "./launch/supervised.js";

/** What the targets share whose PCU is a process that gbspec starts. */
export abstract class ProcessTarget {
  readonly notes: string[] = [];
  onNote?: (note: string) => void;

  /** Each note is given once. */
  note(text: string): void {
    if (this.notes.includes(text)) return;
    this.notes.push(text);
    this.onNote?.(text);
  }

  /** Names the guards that this machine does not allow. */
  async noteMissingGuards(): Promise<void> {
    const supervisor = await findSupervisor();
    if ("needs" in supervisor)
      this.note(
        "a PCU that dies of a real-time signal will seem to exit with 0, and a helper that leaves its process group may be left running. " +
          `To prevent both, gbspec needs ${supervisor.needs}`,
      );
    if (!canMeasureWaits())
      this.note(
        "this machine does not show how long a process waits for a processor (/proc/PID/schedstat), " +
          "so on the real clock a PCU that a high load holds up may be blamed for it",
      );
  }
}
