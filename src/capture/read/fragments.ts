import { IpPacket } from "./ip.js";
import { FRAGMENT_WAIT_MS, MAX_FRAGMENTS, MAX_UNFINISHED_BYTES, MAX_UNFINISHED_DATAGRAMS } from "./limits.js";
import type { QueueSlot, Queue } from "./queue.js";
import type { Datagram } from "./types.js";
import { octetsOf } from "./window.js";

interface Piece {
  offset: number;
  /** Greater than `bytes.length` if the snap length cut the fragment. */
  length: number;
  bytes: Buffer;
}

interface Unfinished {
  key: string;
  at: number;
  /** Sorted by offset. */
  pieces: Piece[];
  /** Known from the last fragment. */
  length?: number;
  /** The slot in the queue that the first fragment has reserved, in case the others never come. */
  slot?: QueueSlot;
}

/** How far the pieces reach from the start without a gap. */
function reach(pieces: readonly Piece[], lengthOf: (piece: Piece) => number): number {
  return pieces.reduce((end, piece) => (piece.offset <= end ? Math.max(end, piece.offset + lengthOf(piece)) : end), 0);
}

function joined({ octets, addresses, addressSize, protocol }: IpPacket, pieces: readonly Piece[], length: number): IpPacket {
  const start = 2 * addressSize;
  const captured = reach(pieces, ({ bytes }) => bytes.length);
  const end = start + Math.min(length, captured);
  const bytes = Buffer.allocUnsafe(end);
  octets.bytes.copy(bytes, 0, addresses, addresses + start);
  for (const piece of pieces) if (start + piece.offset < end) piece.bytes.copy(bytes, start + piece.offset);
  return Object.assign(new IpPacket(), { octets: octetsOf(bytes), addressSize, protocol, start, end, trueEnd: start + length });
}

/** Puts IP fragments together, in whatever order they come. */
export class Fragments {
  incomplete = 0;
  /** Oldest first. */
  private readonly unfinished = new Map<string, Unfinished>();
  private oldest: Unfinished | undefined;
  private bytes = 0;

  constructor(private readonly queue: Queue) {}

  /**
   * Returns the whole packet if this fragment completes it. `beginning` is the part of the datagram that a first fragment holds.
   */
  add(fragment: IpPacket, at: number, beginning: Datagram | undefined): IpPacket | undefined {
    const entry = this.entryFor(fragment, at);
    const { pieces } = entry;
    const { octets, fragmentOffset: offset, start, end, trueEnd } = fragment;
    const piece = { offset, length: trueEnd - start, bytes: Buffer.from(octets.bytes.subarray(start, end)) };
    pieces.splice(pieces.findLastIndex((other) => other.offset <= offset) + 1, 0, piece);
    this.bytes += piece.bytes.length;
    if (!fragment.hasMoreFragments) entry.length = offset + piece.length;

    if (entry.length !== undefined && reach(pieces, ({ length }) => length) >= entry.length) {
      const isDelivered = entry.slot?.state === "delivered";
      this.remove(entry, "withdrawn");
      return isDelivered ? undefined : joined(fragment, pieces, entry.length);
    }
    if (beginning) entry.slot ??= this.queue.reserve(beginning);
    if (pieces.length >= MAX_FRAGMENTS) this.giveUp(entry);
    while (this.oldest && (this.unfinished.size > MAX_UNFINISHED_DATAGRAMS || this.bytes > MAX_UNFINISHED_BYTES))
      this.giveUp(this.oldest);
    return undefined;
  }

  /** Gives up the datagrams whose fragments are overdue at this time. */
  expire(at: number): void {
    while (this.oldest && Math.abs(at - this.oldest.at) > FRAGMENT_WAIT_MS) this.giveUp(this.oldest);
  }

  private entryFor({ octets, addresses, addressSize, protocol, id }: IpPacket, at: number): Unfinished {
    const key = `${protocol} ${id} ${octets.bytes.toString("latin1", addresses, addresses + 2 * addressSize)}`;
    const entry = this.unfinished.get(key) ?? { key, at, pieces: [] };
    this.unfinished.set(key, entry);
    this.oldest ??= entry;
    return entry;
  }

  private giveUp(entry: Unfinished): void {
    this.incomplete++;
    this.remove(entry, "ready");
  }

  private remove(entry: Unfinished, state: "ready" | "withdrawn"): void {
    this.unfinished.delete(entry.key);
    for (const { bytes } of entry.pieces) this.bytes -= bytes.length;
    if (entry === this.oldest) [this.oldest] = this.unfinished.values();
    if (entry.slot) this.queue.settle(entry.slot, state);
  }
}
