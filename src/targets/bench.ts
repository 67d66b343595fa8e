import type { OperatorCommand } from "../settings/settings.js";
import type { CarriedState } from "../sgsn/carried-state.js";

const UNDONE_BY: Partial<Record<OperatorCommand, OperatorCommand>> = { block: "unblock", add: "delete" };

/** What a run has done to a PCU that outlives it, and has not yet undone. */
export class Bench {
  /** A case has taken the link over, and the PCU has not been seen in service since. */
  mayBeOutOfService = false;
  /** As the last case left the PCU, if that was in service. */
  carried?: CarriedState;
  /** Is told whenever `owed` changes. */
  onOwed?: (owed: readonly OperatorCommand[]) => void;
  #owed: readonly OperatorCommand[] = [];

  /** The operator commands that undo the earlier ones. */
  get owed(): readonly OperatorCommand[] {
    return this.#owed;
  }

  set owed(commands: readonly OperatorCommand[]) {
    this.#owed = commands;
    this.onOwed?.(commands);
  }

  /** A command counts from before it is given, as it may take effect and still fail. Its undoing counts once that has succeeded. */
  async operate(command: OperatorCommand, give: () => Promise<void>): Promise<void> {
    const undo = UNDONE_BY[command];
    if (undo && !this.owed.includes(undo)) this.owed = [...this.owed, undo];
    await give();
    if (this.owed.includes(command)) this.owed = this.owed.filter((other) => other !== command);
  }
}
