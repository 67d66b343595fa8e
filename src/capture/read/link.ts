// Finds the IP packet in a frame.
import type { Frame } from "./container.js";
import type { Link } from "./link-types.js";

const ETHER_TYPES = { ip4: 0x0800, ip6: 0x86dd, mpls: 0x8847 };
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100, 0x9200];
const KINDS: Record<number, string> = {
  0x0806: "ARP",
  0x8809: "LACP",
  0x8863: "PPPoE",
  0x8864: "PPPoE",
  0x88cc: "LLDP",
  0x88f7: "PTP",
};
/** AF_INET, and AF_INET6 as the various systems number it. */
const IP_FAMILIES = [2, 10, 23, 24, 28, 30];

export const OTHER = "other";

/** Where the IP header starts, or else the kind of the frame. */
export function findIp(link: Exclude<Link, "exported">, frame: Frame): number | string {
  const { start } = frame;
  switch (link) {
    case "ethernet":
      return afterEtherType(frame, start + 12, start + 14);
    case "cooked":
      return afterEtherType(frame, start + 14, start + 16);
    case "cooked2":
      return afterEtherType(frame, start, start + 20);
    case "raw":
      return start;
    case "loopback":
      return afterFamily(frame);
  }
}

export function afterEtherType({ octets: { view }, end }: Frame, typeAt: number, body: number): number | string {
  for (; body <= end; typeAt = body + 2, body += 4) {
    const type = view.getUint16(typeAt);
    if (type === ETHER_TYPES.ip4 || type === ETHER_TYPES.ip6) return body;
    if (type === ETHER_TYPES.mpls) return afterLabels(view, body, end);
    if (!VLAN_TAGS.includes(type)) return KINDS[type] ?? OTHER;
  }
  return OTHER;
}

function afterLabels(view: DataView, start: number, end: number): number | string {
  for (let label = start; label + 4 <= end; label += 4) if (view.getUint8(label + 2) & 1) return label + 4;
  return OTHER;
}

/** The family is in the byte order of the machine that captured, which need not be the file's. */
function afterFamily({ octets: { view }, start, end }: Frame): number | string {
  return start + 4 <= end && IP_FAMILIES.includes(view.getUint8(start) | view.getUint8(start + 3)) ? start + 4 : OTHER;
}
