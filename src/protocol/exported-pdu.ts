// Wireshark's "exported PDU" format, in which gbspec writes its captures. Tags before each payload give its addresses.
import type { OperatorCommand, Settings } from "../settings/settings.js";

export const LINK_TYPE_EXPORTED_PDU = 252;

export const TAGS = {
  end: 0,
  dissector: 12,
  ip4Source: 20,
  ip4Destination: 21,
  ip6Source: 22,
  ip6Destination: 23,
  portType: 24,
  sourcePort: 25,
  destinationPort: 26,
  frameNumber: 30,
  direction: 35,
  remark: 36,
  /** A tag of gbspec's own, which Wireshark skips. It holds a `CaseRecord` as JSON. */
  caseRecord: 0x6762,
};

export const PORT_TYPE_UDP = 3;
/** As the SGSN sees them. */
export const DIRECTIONS = { sent: 0, received: 1 };
/** The value of a tag must be a multiple of four octets long. This name and the remarks below are padded to that. */
export const NS_DISSECTOR = "gprs_ns\0";
export const REMARKS = { hasOtherTimers: "timers set for this case", hasOperator: "an operator took part in it." };

/** An operator command that was given during a case. */
export interface GivenCommand {
  command: OperatorCommand;
  /** The number of PDUs that had been sent or received before the command. */
  after: number;
  at: number;
  doneAt: number;
}

/** Uplink frames that were handed to the PCU: one of this length for each TLLI. */
export interface GivenUplink {
  /** The number of PDUs that had been sent or received before these frames. */
  after: number;
  at: number;
  /** Absent if the frames could not be handed to the PCU. */
  doneAt?: number;
  tllis: number[];
  octets: number;
}

/** What a run knew about a case besides its PDUs. It is stored in the first frame, and its times count from that frame. */
export interface CaseRecord {
  /** The number of frames in the case. */
  frames: number;
  /** When the case ended, which may be later than its last frame. */
  endedAt: number;
  commands: GivenCommand[];
  uplink?: GivenUplink[];
  /** The numbers of the frames that did not come from the PCU, though they were sent to the SGSN. */
  strangers: number[];
  /** Present if the case gave the PCU timers of its own. */
  timers?: Settings["timers"];
}
