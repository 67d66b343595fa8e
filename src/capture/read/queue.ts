import { MAX_QUEUED_BYTES, MAX_QUEUED_DATAGRAMS } from "./limits.js";
import type { Datagram, IcmpError, Sink } from "./types.js";

export interface QueueSlot {
  datagram: Datagram;
  /** Set for the quote in an ICMP error. */
  error: IcmpError | undefined;
  state: "awaited" | "ready" | "withdrawn" | "delivered";
}

/**
 * Keeps datagrams in the order of their frames. A capture that is filtered by port has only the first fragment of a datagram.
 * That shows only later, so the datagrams after a first fragment wait here.
 */
export class Queue {
  private readonly slots: QueueSlot[] = [];
  private bytes = 0;

  constructor(private readonly sink: Sink) {}

  pass(datagram: Datagram, error?: IcmpError): void {
    if (this.slots.length === 0) this.deliver(datagram, error);
    else this.add(datagram, error, "ready");
  }

  reserve(datagram: Datagram): QueueSlot {
    return this.add(datagram, undefined, "awaited");
  }

  settle(slot: QueueSlot, state: "ready" | "withdrawn"): void {
    if (slot.state === "awaited") slot.state = state;
    this.drain();
  }

  private add(datagram: Datagram, error: IcmpError | undefined, state: QueueSlot["state"]): QueueSlot {
    const slot = { datagram: { ...datagram, payload: Buffer.from(datagram.payload) }, error, state };
    this.slots.push(slot);
    this.bytes += datagram.payload.length;
    this.drain();
    return slot;
  }

  private drain(): void {
    for (let slot; (slot = this.slots[0]);) {
      if (slot.state === "awaited" && this.slots.length <= MAX_QUEUED_DATAGRAMS && this.bytes <= MAX_QUEUED_BYTES) return;
      this.slots.shift();
      this.bytes -= slot.datagram.payload.length;
      if (slot.state === "withdrawn") continue;
      slot.state = "delivered";
      this.deliver(slot.datagram, slot.error);
    }
  }

  private deliver(datagram: Datagram, error: IcmpError | undefined): void {
    if (error === undefined) this.sink.datagram(datagram);
    else this.sink.unreachable(datagram, error);
  }
}
