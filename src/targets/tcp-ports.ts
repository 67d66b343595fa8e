// Free TCP ports, for a PCU's management interface.
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:net";
import { causeOf, codeOf, TargetError } from "../errors.js";
import type { Port } from "../platform/net/network.js";
import type { Reservation } from "../platform/net/reserve.js";
import { UdpNetwork } from "../platform/net/udp.js";
import { MAX_LISTED } from "../settings/values.js";

export const TCP_PORT_VARIABLES = Array.from({ length: MAX_LISTED }, (_, index) =>
  index === 0 ? "GBSPEC_TCP_PORT" : `GBSPEC_TCP_PORT_${index + 1}`,
);

/** Below those that the kernel hands out, and below those whose TCP port is the lock of a reserved UDP port. */
const PORTS = { from: 5000, count: 5000 };
const LOOPBACK = "127.0.0.1";
const ATTEMPTS = 500;

/** They are taken in turn, as a port on which a connection has just ended cannot be bound by every program. */
let next = randomInt(PORTS.count);

async function tryListening(host: string, port: number): Promise<void> {
  const server = createServer((connection) => connection.destroy());
  await once(server.listen(port, host), "listening");
  await once(server.close(), "close");
}

/** The UDP port of the same number is held as a lock that every gbspec process respects. */
async function reservePort(host: string): Promise<Port> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const port = PORTS.from + (next++ % PORTS.count);
    let lock: Port | undefined;
    try {
      lock = await new UdpNetwork().open({ host: LOOPBACK, port }, () => {});
      for (const address of new Set([LOOPBACK, host])) await tryListening(address, port);
      return lock;
    } catch (error) {
      await lock?.close();
      const cause = error instanceof TargetError ? error.cause : error;
      if (codeOf(cause) !== "EADDRINUSE") throw new TargetError(`cannot reserve a TCP port on ${host}: ${causeOf(cause)}`);
    }
  }
  throw new TargetError(`found no free TCP port for the PCU in ${ATTEMPTS} attempts`);
}

export async function reserveTcpPorts(host: string, count: number): Promise<Reservation> {
  const locks: Port[] = [];
  const release = (): void => locks.forEach((lock) => void lock.close());
  try {
    while (locks.length < count) locks.push(await reservePort(host));
  } catch (error) {
    release();
    throw error;
  }
  return { ports: locks.map(({ address }) => address.port), release };
}
