import type { Cancel } from "../platform/clock/clock.js";
import type { Address } from "../platform/address.js";
import type { Settings } from "../settings/settings.js";

/** The environment of the built-in PCU, which does no I/O of its own. */
export interface PcuHost {
  readonly settings: Settings;
  /** Each NS-VC and the SGSN's end of it; in IP-SNS, the first is the pre-configured endpoint. */
  readonly nsvcs: readonly { nsvci: number; remote: Address }[];
  /**
   * The PCU's UDP ports, at least two. There is one for each NS-VC. In IP-SNS, the PCU starts with the first, and the operator
   * can add the second.
   */
  readonly locals: readonly Address[];
  send(local: number, bytes: Uint8Array, to: Address): void;
  setTimer(delay: number, fire: () => void): Cancel;
  log(line: string): void;
}
