import type { Address } from "../../platform/address.js";
import type { Bssgp } from "../bssgp/codec.js";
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
}
