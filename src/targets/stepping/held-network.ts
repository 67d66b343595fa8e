import type { Network, Port, Receiver } from "../../platform/net/network.js";
import { UdpNetwork } from "../../platform/net/udp.js";
import type { Address } from "../../platform/address.js";

/** A PCU that sends without end is not waited for. */
const MAX_HELD = 2000;

/** UDP on which what arrives waits for `release`, so that it is read at the time at which it was sent. */
export class HeldNetwork implements Network {
  readonly udp = new UdpNetwork();
  readonly #held: (() => void)[] = [];

  get isHolding(): boolean {
    return this.#held.length > 0;
  }

  open(address: Address, receive: Receiver): Promise<Port> {
    return this.udp.open(address, (bytes, from) => this.#held.push(() => receive(bytes, from)) > MAX_HELD && this.release());
  }

  release(): void {
    for (const deliver of this.#held.splice(0)) deliver();
  }
}
