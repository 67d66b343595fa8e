import type { Address } from "../platform/address.js";
import type { Port } from "../platform/net/network.js";
import { AnswerRules } from "./answers.js";

/** The SGSN's side of one link: a UDP port, which other links may share, and the PCU's address that it talks to. */
export interface Channel {
  name: string;
  /** This can change until `isHeard` is set, as the PCU may turn out to use another link's port for this NS-VC. */
  port: Port;
  /** The PCU has sent something on this link. */
  isHeard: boolean;
  /** The NS-VCI that PDUs sent here carry by default. */
  nsvci: number;
  /** False for a port that the settings do not declare. */
  readonly isConfigured: boolean;
  /** A declared NS-VC that this case does not use. It gets no answers, and so stays dead. */
  readonly isDormant: boolean;
  /** Which of the PCU's NS-VC addresses it talks to. */
  readonly nsvcIndex: number;
  readonly answers: AnswerRules;
}

/** An NS-VC, and where the SGSN listens for it. NS-VCs with the same address share a port. */
export interface NsvcAddress {
  nsvci: number;
  listen: Address;
}
