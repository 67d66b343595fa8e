// Finds the IP packet in a frame.
import type { Frame } from "./container.js";
import { MAX_TUNNELS } from "./limits.js";
import type { Link } from "./link-types.js";
import { UNREAD } from "./unread.js";

const ETHER_TYPES = { ip4: 0x0800, ip6: 0x86dd, ethernet: 0x6558, mpls: 0x8847, pppoe: 0x8864, backbone: 0x88e7 };
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100, 0x9200];
const KINDS: Record<number, string> = {
  0x0806: "ARP",
  0x6559: UNREAD.frameRelay,
  0x8809: "LACP",
  0x880b: UNREAD.ppp,
  0x8863: "PPP control",
  0x88cc: "LLDP",
  0x88e5: UNREAD.macsec,
  0x88f7: "PTP",
};
/** AF_INET, and AF_INET6 as the various systems number it. */
const IP_FAMILIES = [2, 10, 23, 24, 28, 30];
const PPP = { ip4: 0x21, ip6: 0x57, mpls: 0x281, firstControl: 0x8000 };
const PPPOE_HEADER = 6;
const CONTROL_WORD = 4;
const BACKBONE_TAG = 4;
/** The most octets of padding and frame check sequence that may follow the IP packet. */
const LONGEST_TRAILER = 64;

export const OTHER = "other";

/** A frame, or the payload of a packet. */
export type Span = Pick<Frame, "octets" | "start" | "end" | "trueEnd">;
/** Where the IP header starts, or else the kind of the frame. */
export type Found = number | string;

export function findIp(link: Exclude<Link, "exported">, frame: Frame): Found {
  const { start } = frame;
  switch (link) {
    case "ethernet":
      return inEthernet(frame, start);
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

/** `depth` counts the Ethernet frames around this one that have no IP header between them. */
export function inEthernet(span: Span, start: number, depth = 0): Found {
  return depth > MAX_TUNNELS ? UNREAD.tooDeep : afterEtherType(span, start + 12, start + 14, depth);
}

export function afterEtherType(span: Span, typeAt: number, body: number, depth = 0): Found {
  for (; body <= span.end; typeAt = body + 2, body += 4) {
    const type = span.octets.view.getUint16(typeAt);
    if (type === ETHER_TYPES.ip4 || type === ETHER_TYPES.ip6) return body;
    if (type === ETHER_TYPES.mpls) return afterLabels(span, body, depth);
    if (type === ETHER_TYPES.pppoe) return inPpp(span, body + PPPOE_HEADER, depth);
    if (type === ETHER_TYPES.ethernet) return inEthernet(span, body, depth + 1);
    if (type === ETHER_TYPES.backbone) return inEthernet(span, body + BACKBONE_TAG, depth + 1);
    if (!VLAN_TAGS.includes(type)) return KINDS[type] ?? OTHER;
  }
  return OTHER;
}

/** Whether an IP header starts here, with a length that matches the rest of the span. */
export function isIpAt({ octets: { view }, end, trueEnd }: Span, start: number): boolean {
  if (start + 6 > end) return false;
  const version = view.getUint8(start) >> 4;
  const trailer = trueEnd - start - (version === 4 ? view.getUint16(start + 2) : 40 + view.getUint16(start + 4));
  return (version === 4 || version === 6) && trailer >= 0 && trailer <= LONGEST_TRAILER;
}

/** MPLS does not say what it carries: IP, or the Ethernet of a pseudowire, with or without a control word. */
export function afterLabels(span: Span, start: number, depth = 0): Found {
  const { view } = span.octets;
  let body = start + 4;
  while (body < span.end && (view.getUint8(body - 2) & 1) === 0) body += 4;
  if (body >= span.end) return OTHER;
  const version = view.getUint8(body) >> 4;
  const inPseudowire = (version === 0 ? [body + CONTROL_WORD, body] : [body]).map((at) => inEthernet(span, at, depth + 1));
  const ip = [...inPseudowire, body].find((found) => typeof found === "number" && isIpAt(span, found));
  const kind = inPseudowire.find((found) => typeof found === "string" && found !== OTHER);
  return ip ?? kind ?? (version === 4 || version === 6 ? body : UNREAD.mpls);
}

/** An odd first octet is a protocol field that is compressed to one octet. */
function inPpp(span: Span, start: number, depth: number): Found {
  if (start + 2 > span.end) return OTHER;
  const { view } = span.octets;
  const [protocol, body] = view.getUint8(start) & 1 ? [view.getUint8(start), start + 1] : [view.getUint16(start), start + 2];
  if (protocol === PPP.ip4 || protocol === PPP.ip6) return body;
  if (protocol === PPP.mpls) return afterLabels(span, body, depth);
  return protocol >= PPP.firstControl ? "PPP control" : UNREAD.pppoe;
}

/** The family is in the byte order of the machine that captured, which need not be the file's. */
function afterFamily({ octets: { view }, start, end }: Frame): Found {
  return start + 4 <= end && IP_FAMILIES.includes(view.getUint8(start) | view.getUint8(start + 3)) ? start + 4 : OTHER;
}
