import type { Address } from "../../platform/address.js";
import type { Bssgp } from "../bssgp/codec.js";
import { bssgpTypeName } from "../bssgp/notation.js";
import type { Pdu } from "./codec/decode.js";

/** A PDU as it crossed the wire. */
export interface Message extends Pdu {
  /** Its place in the trace. */
  index: number;
  /** Milliseconds since the case began. */
  at: number;
  direction: "sent" | "received";
  /** The name of the link that carried it. */
  link: string;
  from: Address;
  to: Address;
  /** The NS SDU, if there is one. */
  bssgp?: Bssgp;
  /** The capture holds only the beginning of this PDU. */
  isTruncated?: boolean;
}

/** Its type in the highest layer that is judged. */
export function typeNameOf({ type, bssgp, isSduJudged }: Message): string {
  return isSduJudged && bssgp && bssgp.type !== "OTHER" ? bssgpTypeName(bssgp.type) : type;
}
