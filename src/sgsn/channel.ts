import type { Port } from "../platform/net/network.js";
import type { Address } from "../platform/address.js";
import { AnswerRules } from "./answers.js";

/** The SGSN's hold on one link: a port of its own, which others may share, and one address of the PCU. */
export interface Channel {
  name: string;
  /** Until the PCU is heard on this link, it may turn out to send to the port of another. */
  port: Port;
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

/** An NS-VC, and where the SGSN listens for it. Those with one address share a port. */
export interface NsvcPlace {
  nsvci: number;
  listen: Address;
}
