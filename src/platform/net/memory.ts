import type { Follower } from "../clock/stepped.js";
import { formatAddress, type Address } from "../address.js";
import type { Network, Port, Receiver } from "./network.js";

const FIRST_PORT = 23_000;

/** Datagrams between parts of this process, delivered in order and without delay when the stepped clock asks. */
export class MemoryNetwork implements Network, Follower {
  readonly #receivers = new Map<string, Receiver>();
  readonly #inFlight: (() => void)[] = [];
  #nextPort = FIRST_PORT;

  open({ host, port }: Address, receive: Receiver): Promise<Port> {
    const address = { host, port: port || this.#nextPort++ };
    const key = formatAddress(address);
    this.#receivers.set(key, receive);
    return Promise.resolve({
      address,
      send: (bytes, to) => void this.#inFlight.push(() => this.#receivers.get(formatAddress(to))?.(bytes, address)),
      close: () => Promise.resolve(void this.#receivers.delete(key)),
    });
  }

  moveTo(): void {}

  settle(): Promise<number> {
    // The iterator also reaches what a delivery itself puts in flight.
    for (const deliver of this.#inFlight) deliver();
    this.#inFlight.length = 0;
    return Promise.resolve(Infinity);
  }
}
