import type { PduType } from "../protocol/ns/codec/layouts.js";
import { FIRST_PDU_TYPES } from "../protocol/ns/procedures.js";
import type { DialectName } from "../settings/settings.js";

/** How the start of a link differs between reset/block, static IP and IP-SNS. */
export interface Dialect {
  /** What a PCU sends first, and again when it starts over. */
  readonly opening: PduType;
  /** Whether a PCU may wait for a whole Tns-test before it sends that PDU. */
  readonly mayOpenLate: boolean;
  /** What the SGSN can send to get an answer from a PCU that stays silent. */
  readonly prompt?: PduType;
  /** The name in the trace for the link at this index; `nsvci` is absent for one that the settings do not declare. */
  linkName(index: number, nsvci?: number): string;
}

const endpointName = (index: number): string => `endpoint ${index + 1}`;

export const PEER_DIALECTS: Record<DialectName, Dialect> = {
  "reset-block": {
    opening: FIRST_PDU_TYPES["reset-block"],
    mayOpenLate: false,
    prompt: "NS-RESET",
    linkName: (index, nsvci) => (nsvci === undefined ? `stray port ${index}` : `NS-VC ${nsvci}`),
  },
  static: { opening: FIRST_PDU_TYPES.static, mayOpenLate: true, prompt: "NS-ALIVE", linkName: endpointName },
  sns: { opening: FIRST_PDU_TYPES.sns, mayOpenLate: false, linkName: endpointName },
};
