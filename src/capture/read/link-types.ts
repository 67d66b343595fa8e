import { LINK_TYPE_EXPORTED_PDU } from "../../protocol/exported-pdu.js";
import { UsageError } from "../../errors.js";
import { ONLY_UDP } from "./unread.js";

export type Link = "ethernet" | "cooked" | "cooked2" | "raw" | "loopback" | "exported";

const LINKS = new Map<number, Link>([
  [0, "loopback"],
  [1, "ethernet"],
  [12, "raw"],
  [14, "raw"],
  [101, "raw"],
  [108, "loopback"],
  [113, "cooked"],
  [228, "raw"],
  [229, "raw"],
  [LINK_TYPE_EXPORTED_PDU, "exported"],
  [276, "cooked2"],
]);

const FRAME_RELAY = [107, 182, 206];

const OTHER_NAMES: Record<number, string> = {
  6: "Token Ring",
  8: "SLIP",
  9: "PPP",
  10: "FDDI",
  50: "PPP in HDLC",
  51: "PPPoE",
  104: "Cisco HDLC",
  105: "802.11",
  107: "Frame Relay",
  117: "pflog",
  119: "802.11 with Prism headers",
  123: "ATM",
  127: "802.11 with radiotap",
  140: "MTP2",
  141: "MTP3",
  169: "GPRS LLC",
  177: "LAPD",
  182: "Multilink Frame Relay",
  187: "Bluetooth",
  189: "USB",
  192: "PPI",
  197: "ERF",
  201: "Bluetooth",
  203: "LAPD",
  206: "Frame Relay",
  220: "USB",
  227: "CAN",
  239: "NFLOG",
  249: "USB",
  253: "Netlink",
};

export function linkOf(linkType: number): Link | undefined {
  return LINKS.get(linkType);
}

export function isSupported(linkType: number): boolean {
  return LINKS.has(linkType);
}

export function linkName(linkType: number): string {
  const name = OTHER_NAMES[linkType];
  return name ? `${name} (link type ${linkType})` : `link type ${linkType}`;
}

export function unsupportedLink(file: string, linkType: number): UsageError {
  const remedy = FRAME_RELAY.includes(linkType)
    ? ONLY_UDP
    : "capture Gb over IP on an Ethernet, raw IP or loopback interface, or with tcpdump -i any";
  return new UsageError(`${file} holds frames of ${linkName(linkType)}, which gbspec does not read; ${remedy}`);
}
