import { BSSGP_CAUSES, encodeBssgp, SIGNALLING_BVCI, type Bssgp } from "../protocol/bssgp/codec.js";
import type { Message } from "../protocol/ns/message.js";

/** The NS-UNITDATA fields with which an SGSN acknowledges this BSSGP PDU. Undefined if it needs no acknowledgement. */
export function bssgpAnswer({ bssgp, bvci }: Pick<Message, "bssgp" | "bvci">): { bvci: number; sdu: Uint8Array } | undefined {
  const sdu = bssgp && acknowledgement(bssgp);
  return sdu && { bvci: bvci ?? SIGNALLING_BVCI, sdu };
}

function acknowledgement({ type, bvci, tag }: Bssgp): Uint8Array | undefined {
  switch (type) {
    case "BVC-RESET":
    case "BVC-BLOCK":
    case "BVC-UNBLOCK":
      return encodeBssgp(`${type}-ACK`, { bvci });
    case "FLOW-CONTROL-BVC":
      return encodeBssgp("FLOW-CONTROL-BVC-ACK", { tag });
    default:
      return undefined;
  }
}

/** Every BSSGP must acknowledge a reset of the signalling BVC, so this shows that data flows both ways. */
export const DATA_PROBE = {
  bvci: SIGNALLING_BVCI,
  sdu: encodeBssgp("BVC-RESET", { bvci: SIGNALLING_BVCI, cause: BSSGP_CAUSES.omIntervention }),
};
