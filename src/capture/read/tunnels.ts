// Finds the IP packet that another one carries: from a remote mirror, or in an overlay network.
import { PROTOCOLS, UDP_HEADER, type IpPacket } from "./ip.js";
import { afterEtherType, afterLabels, inEthernet, isIpAt, OTHER, type Found, type Span } from "./link.js";
import { UNREAD } from "./unread.js";

type Decapsulator = (span: Span, start: number) => Found;

const GRE_FLAGS = { checksum: 0x8000, key: 0x2000, sequence: 0x1000 };
const ERSPAN = 0x88be;
const ERSPAN_3 = 0x22eb;
const ERSPAN_3_FRAME_TYPE = 0x7c;
const TZSP = { padding: 0, end: 1, ethernet: 1 };
const VXLAN = { header: 8, hasNextProtocol: 0x04, nextIsEthernet: 3 };

const inGre: Decapsulator = (span, start) => {
  const { view } = span.octets;
  if (start + 4 > span.end) return UNREAD.gre;
  const [flags, type] = [view.getUint16(start), view.getUint16(start + 2)];
  const body = start + 4 + 4 * Object.values(GRE_FLAGS).filter((flag) => flags & flag).length;
  // Type I has neither a sequence number nor a header, and the last bit of type III's header announces a further one.
  if (type === ERSPAN) return inEthernet(span, body + (flags & GRE_FLAGS.sequence ? 8 : 0));
  if (type === ERSPAN_3 && body + 12 <= span.end) {
    const carried = body + (view.getUint8(body + 11) & 1 ? 20 : 12);
    return view.getUint8(body + 10) & ERSPAN_3_FRAME_TYPE ? carried : inEthernet(span, carried);
  }
  const found = afterEtherType(span, start + 2, body);
  return found === OTHER ? UNREAD.gre : found;
};

const inVxlan: Decapsulator = (span, start) => {
  const { view } = span.octets;
  const isIp = view.getUint8(start) & VXLAN.hasNextProtocol && view.getUint8(start + 3) !== VXLAN.nextIsEthernet;
  return isIp ? start + VXLAN.header : inEthernet(span, start + VXLAN.header);
};

const inGeneve: Decapsulator = (span, start) =>
  afterEtherType(span, start + 2, start + 8 + 4 * (span.octets.view.getUint8(start) & 63));

const inTzsp: Decapsulator = (span, start) => {
  const { view } = span.octets;
  if (view.getUint16(start + 2) !== TZSP.ethernet) return UNREAD.tzsp;
  for (let tag = start + 4; tag + 2 <= span.end; tag += view.getUint8(tag) === TZSP.padding ? 1 : 2 + view.getUint8(tag + 1))
    if (view.getUint8(tag) === TZSP.end) return inEthernet(span, tag + 1);
  return OTHER;
};

const BY_PROTOCOL = new Map<number, Decapsulator | string>([
  [4, (_span, start) => start],
  [41, (_span, start) => start],
  [PROTOCOLS.gre, inGre],
  [50, UNREAD.esp],
  [97, (span, start) => inEthernet(span, start + 2)],
  [115, UNREAD.l2tp],
  [137, afterLabels],
]);

const BY_PORT = new Map<number, Decapsulator | string>([
  [1194, UNREAD.openVpn],
  [1701, UNREAD.l2tp],
  [2152, UNREAD.gtp],
  [4500, UNREAD.esp],
  [4754, inGre],
  [4789, inVxlan],
  [4790, inVxlan],
  [5247, UNREAD.capwap],
  [6081, inGeneve],
  [6635, afterLabels],
  [8472, inVxlan],
  [37008, inTzsp],
  [51820, UNREAD.wireGuard],
]);

/** These tunnels often use another port, so their first four octets identify them. No NS PDU begins like that. */
const BY_FIRST_WORD = new Map<number, Decapsulator>([
  [0x08000000, inVxlan],
  [0x01000001, inTzsp],
]);

export const isTunnelProtocol = (protocol: number): boolean => typeof BY_PROTOCOL.get(protocol) === "function";

/** Finds what a tunnel carries. Undefined if the packet is not a tunnel. */
export function findCarried(packet: IpPacket): Found | undefined {
  if (packet.protocol === PROTOCOLS.udp) return findInUdp(packet);
  const open = BY_PROTOCOL.get(packet.protocol);
  return typeof open === "function" ? open(packet, packet.start) : open;
}

/** NS may use any port, so a port alone does not make a tunnel. */
function findInUdp(packet: IpPacket): Found | undefined {
  const { view } = packet.octets;
  const start = packet.start + UDP_HEADER;
  if (start + 4 > packet.end) return undefined;
  const open = BY_PORT.get(view.getUint16(packet.start + 2)) ?? BY_FIRST_WORD.get(view.getInt32(start));
  if (typeof open !== "function") return open;
  const found = open(packet, start);
  return found === OTHER || (typeof found === "number" && !isIpAt(packet, found)) ? undefined : found;
}
