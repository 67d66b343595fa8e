import type { Address } from "../platform/address.js";
import type { OperatorCommand } from "../settings/settings.js";
import { NsEntity } from "./entity.js";
import { Nsvc } from "./nsvc.js";

/** An entity whose paths are NS-VCs. The operator's commands act on the first. */
export class ResetBlockEntity extends NsEntity {
  declare paths: Nsvc[];

  override readonly commands: Partial<Record<OperatorCommand, () => void>> = {
    block: () => this.paths[0]?.setOperatorBlock(true),
    unblock: () => this.paths[0]?.setOperatorBlock(false),
    reset: () => this.paths[0]?.reset(),
  };

  override createPath(local: number, remote: Address): Nsvc {
    return new Nsvc(this, local, remote, this.host.nsvcs[local]?.nsvci ?? 0);
  }
}
