// A mirror port shows a packet as it enters and as it leaves, and `tcpdump -i any` shows it on each interface that it crosses.
import type { Frame } from "./container.js";
import { PROTOCOLS, type IpPacket } from "./ip.js";
import { MAX_CACHED_ADDRESSES, NUMBERED_COPY_MS, UNNUMBERED_COPY_MS } from "./limits.js";

const BUCKETS = 2048;
const WAYS = 4;
/** Of a packet that the snap length cut: a copy with a VLAN tag has lost more of its end. */
const COMPARED_WHEN_CUT = 16;
/** So many packets may come before the first of their copies. */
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

/** A packet that was put together from a tunnel's fragments is no longer in its frame. */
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
  /** For packets without a number: the interface, link header and hop limit, and whether a copy has come. */
  private readonly places = new Int32Array(BUCKETS * WAYS);
  private readonly isCopied = new Uint8Array(BUCKETS * WAYS);
  private readonly routes = new Map<number, { firsts: number; twins: number }>();

  /** The link header ends at `ipStart`. */
  isCopy(packet: IpPacket, frame: Frame, ipStart: number): boolean {
    const isNumbered = packet.id !== 0;
    // Nothing mirrors loopback, and without times nothing is known to be close.
    if (!frame.isTimed || (!isNumbered && isOnLoopback(packet))) return false;
    const route = hashOfRoute(packet);
    // Files that overlap in time are separate captures.
    const header = mix(mix(mix(mix(route, frame.file), packet.id), packet.fragmentOffset), packet.trueEnd - packet.start);
    const payload = hashOfPayload(packet);
    const place = isNumbered ? 0 : hashOfPlace(packet, frame, ipStart);
    const slot = this.slotFor(header, payload);

    const isSame = this.headers[slot] === header && this.payloads[slot] === payload;
    const isClose = Math.abs(frame.at - (this.times[slot] ?? 0)) <= (isNumbered ? NUMBERED_COPY_MS : UNNUMBERED_COPY_MS);
    let isCopy = isSame && isClose;
    if (!isNumbered) {
      const isMirrored = this.isMirrored(route, isCopy);
      // In the same place, only a mirror makes a copy, and it makes one.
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

  /** A mirror doubles every packet from one address to another, so where most have come alone there is none. */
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

  /** The slot that has this packet, or else the oldest of those that could. */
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
