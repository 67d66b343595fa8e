// A mirror port shows a packet as it enters and as it leaves, and `tcpdump -i any` shows it on each interface that it crosses.
import type { Frame } from "./container.js";
import { PROTOCOLS, type IpPacket } from "./ip.js";
import { MAX_CACHED_ADDRESSES, COPY_WITH_ID_MS, COPY_WITHOUT_ID_MS } from "./limits.js";

const BUCKETS = 2048;
const WAYS = 4;
/** Only this many octets of a truncated packet are compared, because a copy with a VLAN tag has lost more of its end. */
const COMPARED_WHEN_CUT = 16;
/** This many packets may come before the first of their copies. */
const BURST = 8;
/** An overloaded mirror loses copies, but not more than three in four. */
const FIRSTS_PER_TWIN = 4;

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function mixBytes(hash: number, view: DataView, start: number, end: number): number {
  let offset = start;
  for (; offset + 4 <= end; offset += 4) hash = mix(hash, view.getInt32(offset, true));
  for (; offset < end; offset++) hash = mix(hash, view.getUint8(offset));
  return hash;
}

function hashOfRoute({ octets, addresses, addressSize, protocol }: IpPacket): number {
  return mixBytes(protocol << 24, octets.view, addresses, addresses + 2 * addressSize);
}

function hashOfPayload({ octets: { view }, id, protocol, fragmentOffset, start, end, trueEnd }: IpPacket): number {
  if (id === 0) return mixBytes(1, view, start, end);
  const last = end < trueEnd ? Math.min(end, start + COMPARED_WHEN_CUT) : end;
  if (protocol !== PROTOCOLS.udp || fragmentOffset > 0 || start + 8 > last) return mixBytes(1, view, start, last);
  // The checksum may be filled in between one interface and the next.
  return mixBytes(view.getInt32(start), view, start + 8, last);
}

/**
 * Identifies where a packet was seen: the interface, the hop limit and the link header. A packet that was reassembled from a
 * tunnel's fragments has only the headers in its own buffer.
 */
function hashOfPlace({ octets, hopLimit }: IpPacket, frame: Frame, ipStart: number): number {
  return mixBytes(mix(frame.interface, hopLimit << 16), octets.view, octets === frame.octets ? frame.start : 0, ipStart);
}

function isOnLoopback({ octets: { view }, addresses, addressSize }: IpPacket): boolean {
  if (addressSize === 4) return view.getUint8(addresses) === 127;
  return view.getInt32(addresses) === 0 && view.getInt32(addresses + 12) === 1;
}

/** Remembers 64 bits of each recent packet, in a table of a fixed size. */
export class Duplicates {
  private readonly times = new Float64Array(BUCKETS * WAYS).fill(-Infinity);
  private readonly headers = new Int32Array(BUCKETS * WAYS);
  private readonly payloads = new Int32Array(BUCKETS * WAYS);
  /** For packets without an IP identification: where the packet was seen, and whether a copy has come. */
  private readonly places = new Int32Array(BUCKETS * WAYS);
  private readonly isCopied = new Uint8Array(BUCKETS * WAYS);
  private readonly routes = new Map<number, { firsts: number; twins: number }>();

  /** The link header ends at `ipStart`. */
  isCopy(packet: IpPacket, frame: Frame, ipStart: number): boolean {
    const hasId = packet.id !== 0;
    // Loopback is never mirrored, and without timestamps we cannot tell that two frames are close in time.
    if (!frame.isTimed || (!hasId && isOnLoopback(packet))) return false;
    const route = hashOfRoute(packet);
    // Files that overlap in time are separate captures.
    const header = mix(mix(mix(mix(route, frame.file), packet.id), packet.fragmentOffset), packet.trueEnd - packet.start);
    const payload = hashOfPayload(packet);
    const place = hasId ? 0 : hashOfPlace(packet, frame, ipStart);
    const slot = this.slotFor(header, payload);

    const isSame = this.headers[slot] === header && this.payloads[slot] === payload;
    const isClose = Math.abs(frame.at - (this.times[slot] ?? 0)) <= (hasId ? COPY_WITH_ID_MS : COPY_WITHOUT_ID_MS);
    let isCopy = isSame && isClose;
    if (!hasId) {
      const isMirrored = this.isMirrored(route, isCopy);
      // A repeat in the same place is a copy only on a mirror port, and a mirror makes only one.
      if (this.places[slot] === place) isCopy &&= isMirrored && this.isCopied[slot] === 0;
    }
    this.isCopied[slot] = isCopy ? 1 : 0;
    if (isCopy) return true;
    this.times[slot] = frame.at;
    this.headers[slot] = header;
    this.payloads[slot] = payload;
    this.places[slot] = place;
    return false;
  }

  /** A mirror doubles every packet between two addresses. If most packets have come only once, there is no mirror. */
  private isMirrored(route: number, isTwin: boolean): boolean {
    let counts = this.routes.get(route);
    if (!counts) {
      if (this.routes.size === MAX_CACHED_ADDRESSES) this.routes.clear();
      this.routes.set(route, (counts = { firsts: 0, twins: 0 }));
    }
    const isMirrored = counts.firsts <= BURST + FIRSTS_PER_TWIN * counts.twins;
    if (isTwin) counts.twins++;
    else counts.firsts++;
    return isMirrored;
  }

  /** The slot that holds this packet, or else the oldest slot of its bucket. */
  private slotFor(header: number, payload: number): number {
    const first = WAYS * (mix(header, payload) & (BUCKETS - 1));
    let oldest = first;
    for (let slot = first; slot < first + WAYS; slot++) {
      if (this.headers[slot] === header && this.payloads[slot] === payload) return slot;
      if ((this.times[slot] ?? 0) < (this.times[oldest] ?? 0)) oldest = slot;
    }
    return oldest;
  }
}
