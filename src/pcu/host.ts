import type { Cancel } from "../platform/clock/clock.js";
import type { Address } from "../platform/address.js";
import type { Settings } from "../settings/settings.js";

/** All that the built-in PCU knows of the world. It does no I/O of its own. */
export interface PcuHost {
  readonly settings: Settings;
  /** Each NS-VC and the SGSN's end of it; in IP-SNS, the first is the pre-configured endpoint. */
  readonly nsvcs: readonly { nsvci: number; remote: Address }[];
  /** The PCU's UDP ports, of which there are at least two: one for each NS-VC or, in IP-SNS, one for the start and one for the operator to add. */
  readonly locals: readonly Address[];
  send(local: number, bytes: Uint8Array, to: Address): void;
  setTimer(delay: number, fire: () => void): Cancel;
  log(line: string): void;
}
