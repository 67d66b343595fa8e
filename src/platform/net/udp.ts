import { createSocket } from "node:dgram";
import { once } from "node:events";
import { nextTurn } from "../clock/wall.js";
import { causeOf, TargetError } from "../../errors.js";
import { formatAddress, isIpv6, type Address } from "../address.js";
import type { Network, Port, Receiver } from "./network.js";

export class UdpNetwork implements Network {
  /** Running totals, by which a lockstep PCU is seen to be quiet. */
  sent = 0;
  received = 0;

  /** Reads what waits in the sockets, and says whether there was nothing. The first turn may begin after the sockets were polled. */
  async drain(): Promise<boolean> {
    const before = this.received;
    await nextTurn();
    for (let count = -1; count !== this.received; await nextTurn()) count = this.received;
    return before === this.received;
  }

  async open(address: Address, receive: Receiver): Promise<Port> {
    const family = isIpv6(address.host) ? 6 : 4;
    // Hosts are IP addresses already, and skipping the look-up makes sending synchronous.
    const socket = createSocket({ type: `udp${family}`, lookup: (host, _options, done) => done(null, host, family) });
    try {
      const listening = once(socket, "listening");
      socket.bind({ address: address.host, port: address.port, exclusive: true });
      await listening;
    } catch (error) {
      socket.close();
      throw new TargetError(`cannot listen on UDP ${formatAddress(address)}: ${causeOf(error)}`, { cause: error });
    }

    let isOpen = true;
    socket.on("message", (bytes, from) => {
      this.received++;
      receive(bytes, { host: from.address, port: from.port });
    });
    // Some systems report an ICMP error here. It means a lost datagram, which the protocol sees for itself.
    socket.on("error", () => {});
    return {
      address: { host: address.host, port: socket.address().port },
      send: (bytes, to) => {
        if (!isOpen) return;
        this.sent++;
        socket.send(bytes, to.port, to.host);
      },
      close: async () => {
        if (!isOpen) return;
        isOpen = false;
        await new Promise<void>((resolve) => socket.close(resolve));
      },
    };
  }
}
