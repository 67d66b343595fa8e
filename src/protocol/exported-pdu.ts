// Wireshark's "exported PDU" frames, in which gbspec writes its captures: tags say where the payload went.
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
};

export const PORT_TYPE_UDP = 3;
/** As the SGSN sees them. */
export const DIRECTIONS = { sent: 0, received: 1 };
/** These fill whole words, as the value of a tag must. */
export const NS_DISSECTOR = "gprs_ns\0";
export const REMARKS = { hasOtherTimers: "timers set for this case", hasOperator: "an operator took part in it." };
