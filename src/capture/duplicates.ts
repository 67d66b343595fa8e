// A mirror port shows a packet as it enters and as it leaves, and `tcpdump -i any` shows it on each interface that it crosses.
import type { Frame } from "./container.js";
import { PROTOCOLS, type IpPacket } from "./ip.js";
import { NUMBERED_COPY_MS, UNNUMBERED_COPY_MS } from "./limits.js";

const BUCKETS = 2048;
const WAYS = 4;
/** Of a packet that the snap length cut: a copy with a VLAN tag has lost more of its end. */
const COMPARED_WHEN_CUT = 16;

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

function hashOfHeader({ octets, addresses, addressSize, id, fragmentOffset, protocol, start, trueEnd }: IpPacket): number {
  const hash = mixBytes(protocol, octets.view, addresses, addresses + 2 * addressSize);
  return mix(mix(mix(hash, id), fragmentOffset), trueEnd - start);
}

function hashOfPayload({ octets: { view }, id, protocol, fragmentOffset, start, end, trueEnd }: IpPacket): number {
  if (id === 0) return mixBytes(1, view, start, end);
  const last = end < trueEnd ? Math.min(end, start + COMPARED_WHEN_CUT) : end;
  if (protocol !== PROTOCOLS.udp || fragmentOffset > 0 || start + 8 > last) return mixBytes(1, view, start, last);
  // The checksum may be filled in between one interface and the next.
  return mixBytes(view.getInt32(start), view, start + 8, last);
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

  /** The link header ends at `ipStart`. */
  isCopy(packet: IpPacket, frame: Frame, ipStart: number): boolean {
    const isNumbered = packet.id !== 0;
    // Nothing mirrors loopback, and without times nothing is known to be close.
    if (!frame.isTimed || (!isNumbered && isOnLoopback(packet))) return false;
    const header = hashOfHeader(packet);
    const payload = hashOfPayload(packet);
    const place = isNumbered ? 0 : mixBytes(mix(frame.interface, packet.hopLimit << 16), frame.octets.view, frame.start, ipStart);
    const slot = this.slotFor(header, payload);

    const isSame = this.headers[slot] === header && this.payloads[slot] === payload;
    const isClose = Math.abs(frame.at - (this.times[slot] ?? 0)) <= (isNumbered ? NUMBERED_COPY_MS : UNNUMBERED_COPY_MS);
    // A mirror makes one copy, so a packet that then shows up in its first place once more was sent again.
    const isSentAgain = !isNumbered && this.isCopied[slot] === 1 && this.places[slot] === place;
    const isCopy = isSame && isClose && !isSentAgain;
    this.isCopied[slot] = isCopy ? 1 : 0;
    if (isCopy) return true;
    this.times[slot] = frame.at;
    this.headers[slot] = header;
    this.payloads[slot] = payload;
    this.places[slot] = place;
    return false;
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
