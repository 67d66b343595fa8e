import { MAX_TUNNELS } from "./limits.js";

/** The kinds of frame that may carry Gb, and whose contents are not read. */
export const UNREAD = {
  frameRelay: "Frame Relay",
  esp: "IPsec ESP",
  macsec: "MACsec",
  wireGuard: "WireGuard",
  openVpn: "OpenVPN",
  l2tp: "L2TP",
  gtp: "GTP-U",
  capwap: "CAPWAP",
  ppp: "PPP in GRE",
  pppoe: "PPPoE with another payload than IP",
  mpls: "MPLS with another payload than IP or Ethernet",
  gre: "GRE",
  tzsp: "TZSP with another payload than Ethernet",
  tooDeep: `tunnels nested more than ${MAX_TUNNELS} deep`,
};

export const ONLY_UDP = "only NS over UDP is judged, not NS over Frame Relay";
