import { MAX_QUEUED_BYTES, MAX_QUEUED_DATAGRAMS } from "./limits.js";
import type { Datagram, IcmpError, Sink } from "./terms.js";

export interface Place {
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
  private readonly places: Place[] = [];
  private bytes = 0;

  constructor(private readonly sink: Sink) {}

  pass(datagram: Datagram, error?: IcmpError): void {
    if (this.places.length === 0) this.deliver(datagram, error);
    else this.add(datagram, error, "ready");
  }

  reserve(datagram: Datagram): Place {
    return this.add(datagram, undefined, "awaited");
  }

  settle(place: Place, state: "ready" | "withdrawn"): void {
    if (place.state === "awaited") place.state = state;
    this.drain();
  }

  private add(datagram: Datagram, error: IcmpError | undefined, state: Place["state"]): Place {
    const place = { datagram: { ...datagram, payload: Buffer.from(datagram.payload) }, error, state };
    this.places.push(place);
    this.bytes += datagram.payload.length;
    this.drain();
    return place;
  }

  private drain(): void {
    for (let place; (place = this.places[0]);) {
      if (place.state === "awaited" && this.places.length <= MAX_QUEUED_DATAGRAMS && this.bytes <= MAX_QUEUED_BYTES) return;
      this.places.shift();
      this.bytes -= place.datagram.payload.length;
      if (place.state === "withdrawn") continue;
      place.state = "delivered";
      this.deliver(place.datagram, place.error);
    }
  }

  private deliver(datagram: Datagram, error: IcmpError | undefined): void {
    if (error === undefined) this.sink.datagram(datagram);
    else this.sink.unreachable(datagram, error);
  }
}
