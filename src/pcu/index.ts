import type { UplinkFrame } from "../protocol/bssgp/uplink.js";
import type { DialectName, OperatorCommand } from "../settings/settings.js";
import { NsEntity } from "./entity.js";
import type { PcuHost } from "./host.js";
import { ResetBlockEntity } from "./reset-block.js";
import { SnsEntity } from "./sns.js";

export interface Pcu {
  readonly commands: Partial<Record<OperatorCommand, () => void>>;
  start(): void;
  sendUplink(frame: UplinkFrame): void;
  receive(local: number, bytes: Uint8Array, from: { host: string; port: number }): void;
}

export type PcuFactory = (host: PcuHost) => Pcu;

const ENTITIES: Record<DialectName, typeof NsEntity> = { "reset-block": ResetBlockEntity, static: NsEntity, sns: SnsEntity };

/** Creates the built-in PCU. Its parts have small public methods, so that a test can override one and break a single rule. */
export function createPcu(host: PcuHost): NsEntity {
  const entity = new ENTITIES[host.settings.dialect](host);
  Object.assign(entity.commands, entity.user?.commands);
  return entity;
}
