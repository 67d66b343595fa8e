import { NO_LINK, type Frame } from "./container.js";
import { Duplicates } from "./duplicates.js";
import { readExportedPdu } from "./exported-pdu.js";
import { Fragments } from "./fragments.js";
import { Hosts } from "./hosts.js";
import { ICMP_HEADER, icmpErrorOf } from "./icmp.js";
import { IpPacket, PROTOCOLS, UDP_HEADER } from "./ip.js";
import { MAX_KINDS, MAX_TUNNELS } from "./limits.js";
import { linkName, linkOf } from "./link-types.js";
import { findIp, OTHER, type Span } from "./link.js";
import { Queue } from "./queue.js";
import { findCarried, isTunnelProtocol } from "./tunnels.js";
import type { CaptureFacts, Datagram, Sink } from "./types.js";
import { UNREAD } from "./unread.js";

const KINDS: Record<number, string> = {
  1: "ICMP",
  2: "IGMP",
  4: "IP in IP",
  6: "TCP",
  17: "UDP",
  41: "IP in IP",
  47: UNREAD.gre,
  50: UNREAD.esp,
  58: "ICMP",
  89: "OSPF",
  112: "VRRP",
  132: "SCTP",
};

/** Turns frames into the sink's datagrams, and counts what else they are. */
export class Dissector {
  /** The first frame of a link type that cannot be read. */
  firstUnsupported: { file: number; linkType: number } | undefined;
  hasSupported = false;
  private readonly framesByKind = new Map<string, { frames: number }>();
  private copies = 0;
  private truncated = 0;
  private readonly packet = new IpPacket();
  private readonly quote = new IpPacket();
  private readonly hosts = new Hosts();
  private readonly duplicates = new Duplicates();
  private readonly queue: Queue;
  private readonly fragments: Fragments;

  constructor(private readonly sink: Sink) {
    this.queue = new Queue(sink);
    this.fragments = new Fragments(this.queue);
  }

  take(frame: Frame): void {
    this.fragments.expire(frame.at);
    const kind = this.dissect(frame);
    const key = this.framesByKind.has(kind) || this.framesByKind.size < MAX_KINDS ? kind : OTHER;
    const count = this.framesByKind.get(key);
    if (count) count.frames++;
    else this.framesByKind.set(key, { frames: 1 });
  }

  /** Delivers what still waits for fragments. */
  finish(): Pick<CaptureFacts, "framesByKind" | "duplicates" | "truncated" | "incomplete"> {
    this.fragments.expire(Infinity);
    const framesByKind = Object.fromEntries([...this.framesByKind].map(([kind, { frames }]) => [kind, frames]));
    return { framesByKind, duplicates: this.copies, truncated: this.truncated, incomplete: this.fragments.incomplete };
  }

  /** Returns the kind of the frame, such as "UDP" or "ARP". */
  private dissect(frame: Frame): string {
    const { linkType } = frame;
    if (linkType === NO_LINK) return OTHER;
    const link = linkOf(linkType);
    if (!link) {
      this.firstUnsupported ??= { file: frame.file, linkType };
      return linkName(linkType);
    }
    this.hasSupported = true;
    if (link === "exported") return this.dissectExported(frame);
    const found = findIp(link, frame);
    return typeof found === "string" ? found : this.dissectIp(frame, frame, found, 0);
  }

  /** Exported PDUs were logged by the program that sent and received them, so none is a duplicate. */
  private dissectExported(frame: Frame): string {
    if (frame.end < frame.trueEnd) this.truncated++;
    const datagram = readExportedPdu(frame, this.hosts);
    if (datagram) this.queue.pass(datagram);
    return datagram ? "UDP" : OTHER;
  }

  /** `depth` counts the tunnels around the packet. */
  private dissectIp(frame: Frame, { octets, end, trueEnd }: Span, start: number, depth: number): string {
    const { packet } = this;
    if (!packet.read(octets, start, end, trueEnd)) {
      if (end < trueEnd) this.truncated++;
      return OTHER;
    }
    const carried = packet.isFragment ? undefined : findCarried(packet);
    if (typeof carried === "number") return this.dissectCarried(frame, packet, carried, depth);
    if (packet.end < packet.trueEnd) this.truncated++;
    const { protocol } = packet;
    const kind = KINDS[protocol];
    if (kind !== "UDP") this.sink.otherPacket?.(this.senderOf(packet), frame.at);
    // Fragments of no known kind may have UDP behind an extension header.
    if (kind === "UDP" || kind === "ICMP" || (packet.isFragment && (!kind || isTunnelProtocol(protocol)))) {
      if (this.duplicates.isCopy(packet, frame, start)) this.copies++;
      else if (packet.isFragment) return this.takeFragment(packet, frame, depth) ?? kind ?? OTHER;
      else this.takeWhole(packet, frame);
    }
    return carried ?? kind ?? OTHER;
  }

  private dissectCarried(frame: Frame, tunnel: IpPacket, start: number, depth: number): string {
    return depth < MAX_TUNNELS ? this.dissectIp(frame, tunnel, start, depth + 1) : UNREAD.tooDeep;
  }

  /** If this fragment completes a tunnel's packet, returns the kind of what the tunnel carries. */
  private takeFragment(fragment: IpPacket, frame: Frame, depth: number): string | undefined {
    const whole = this.fragments.add(fragment, frame.at, this.datagramOf(fragment, frame));
    if (!whole?.skipExtensions() || whole.isFragment) return undefined;
    const carried = findCarried(whole);
    if (typeof carried === "number") return this.dissectCarried(frame, whole, carried, depth);
    this.takeWhole(whole, frame);
    return carried;
  }

  private takeWhole(packet: IpPacket, frame: Frame): void {
    if (packet.protocol === PROTOCOLS.icmp || packet.protocol === PROTOCOLS.icmp6) return this.takeIcmp(packet, frame);
    const datagram = this.datagramOf(packet, frame);
    if (datagram) this.queue.pass(datagram);
  }

  private takeIcmp(packet: IpPacket, frame: Frame): void {
    const error = icmpErrorOf(packet, this.senderOf(packet));
    if (!error || !this.quote.read(packet.octets, packet.start + ICMP_HEADER, packet.end, packet.trueEnd)) return;
    const quoted = this.datagramOf(this.quote, frame);
    if (quoted) this.queue.pass(quoted, error);
  }

  private senderOf({ octets, addresses, addressSize }: IpPacket): string {
    return this.hosts.textOf(octets, addresses, addressSize);
  }

  private datagramOf(packet: IpPacket, frame: Frame): Datagram | undefined {
    const { octets, addresses, addressSize, start, end } = packet;
    if (packet.protocol !== PROTOCOLS.udp || packet.fragmentOffset > 0 || start + UDP_HEADER > end) return undefined;
    const { view, bytes } = octets;
    const room = packet.trueEnd - start;
    const stated = view.getUint16(start + 4) || room;
    const length = packet.hasMoreFragments ? stated : Math.min(stated, room);
    if (length < UDP_HEADER) return undefined;
    return {
      file: frame.file,
      frame: frame.number,
      at: frame.at,
      from: this.senderOf(packet),
      fromPort: view.getUint16(start),
      to: this.hosts.textOf(octets, addresses + addressSize, addressSize),
      toPort: view.getUint16(start + 2),
      payload: bytes.subarray(start + UDP_HEADER, Math.min(end, start + length)),
      length: length - UDP_HEADER,
    };
  }
}
