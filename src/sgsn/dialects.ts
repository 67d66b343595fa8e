import type { PduType } from "../protocol/ns/codec/layouts.js";
import type { DialectName } from "../settings/settings.js";

/** How the start of a link differs between reset/block, static IP and IP-SNS. */
export interface Dialect {
  /** What a PCU sends first, and again when it starts over. */
  readonly opening: PduType;
  /** Whether a PCU may wait for all of Tns-test before it opens. */
  readonly mayOpenLate: boolean;
  /** What the SGSN can send to rouse a PCU that does not open. */
  readonly knock?: PduType;
  /** The name in the trace for the link at this index; `nsvci` is absent for one that the settings do not declare. */
  linkName(index: number, nsvci?: number): string;
}

const endpointName = (index: number): string => `endpoint ${index + 1}`;

export const PEER_DIALECTS: Record<DialectName, Dialect> = {
  "reset-block": {
    opening: "NS-RESET",
    mayOpenLate: false,
    knock: "NS-RESET",
    linkName: (index, nsvci) => (nsvci === undefined ? `stray port ${index}` : `NS-VC ${nsvci}`),
  },
  static: { opening: "NS-ALIVE", mayOpenLate: true, knock: "NS-ALIVE", linkName: endpointName },
  sns: { opening: "SNS-SIZE", mayOpenLate: false, linkName: endpointName },
};
