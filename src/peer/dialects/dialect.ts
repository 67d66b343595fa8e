import type { PduType } from "../../ns/layouts.js";
import type { Link } from "../link.js";
import type { Message } from "../message.js";

/** All in which the SGSN's side differs between reset/block, static IP and IP-SNS. One instance serves one case. */
export interface Dialect {
  /** What a PCU sends first, and again when it starts over. */
  readonly opening: PduType;
  /** Whether a PCU may wait for all of Tns-test before it opens. */
  readonly mayOpenLate: boolean;
  /** What the SGSN can send to rouse a PCU that does not open. */
  readonly knock?: PduType;
  /** The bits of NS-UNITDATA's control octet that must be 0. */
  readonly spareControlBits: number;
  /** The name in the trace for the link at this index; `nsvci` is absent for one that the settings do not declare. */
  linkName(index: number, nsvci?: number): string;
  /** Whether a PDU from the PCU goes on regardless of the case, needs no comment, or has to be expected. Asked before `observe`. */
  classify(link: Link, message: Message): "background" | "tolerated" | "notable";
  /** Follows the state, from PDUs in either direction. */
  observe(link: Link, message: Message): void;
  /** Sends the automatic answer to one of the dialect's own procedures. */
  answer(link: Link, message: Message): void;
  /** Whether the SGSN may send data on this link now. */
  carriesData(link: Link): boolean;
  /** Takes any lawful path to the state in which NS carries data. */
  establish(): Promise<void>;
  /** What a peer without a script sends on a link that the PCU has left out of service. */
  nudge(link: Link): PduType | undefined;
  /** Whether the case left the PCU in a state that only starting over undoes. */
  needsRestart(): boolean;
}
