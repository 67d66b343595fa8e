import type { Address } from "../platform/address.js";
import type { OperatorCommand } from "../settings/settings.js";
import type { CarriedState } from "../sgsn/carried-state.js";
import type { NsvcAddress } from "../sgsn/channel.js";
import type { PcuAddress } from "../sgsn/pcu-addresses.js";

const UNDONE_BY: Partial<Record<OperatorCommand, OperatorCommand>> = { block: "unblock", add: "delete", bvcBlock: "bvcUnblock" };

/** Where the SGSN listens, and what the settings and the cases so far have told of the PCU's end. */
export interface KnownEndpoints {
  nsvcs: readonly NsvcAddress[];
  pcuAddresses: readonly (PcuAddress | undefined)[];
  /** The PCU's IP-SNS endpoints. */
  announced: readonly Address[];
}

/** What a run has done to a PCU that outlives it, and has not yet undone. */
export class Bench {
  endpoints: KnownEndpoints;
  /** A case has taken the link over, and the PCU has not been seen in service since. */
  mayBeOutOfService = false;
  /** As the last case left the PCU, if that was in service. */
  carried?: CarriedState;
  /** Is told whenever `owed` changes. */
  onOwed?: (owed: readonly OperatorCommand[]) => void;
  #owed: readonly OperatorCommand[] = [];

  constructor(endpoints: KnownEndpoints) {
    this.endpoints = endpoints;
  }

  /** The operator commands that still have to be given, to undo earlier ones. */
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
