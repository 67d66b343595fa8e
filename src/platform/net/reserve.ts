import { randomInt } from "node:crypto";
import { once } from "node:events";
import { createServer, type Server } from "node:net";
import { causeOf, codeOf, TargetError } from "../../errors.js";
import { UdpNetwork } from "./udp.js";

/** Below the range from which kernels hand out ports, so that no socket bound to port 0 can take one meanwhile. */
const PORTS = { from: 10_000, to: 32_000 };
const ATTEMPTS = 100;

export interface Reservation {
  ports: number[];
  release(): void;
}

export async function reservePorts(host: string, count: number): Promise<Reservation> {
  const held: { port: number; lock: Server }[] = [];
  const release = (): void => held.forEach(({ lock }) => lock.close());
  try {
    while (held.length < count) held.push(await reservePort(host));
  } catch (error) {
    release();
    throw error;
  }
  return { ports: held.map(({ port }) => port), release };
}

/** Finds a UDP port for a PCU to bind. The TCP port of the same number is held as a lock that every gbspec process respects. */
async function reservePort(host: string): Promise<{ port: number; lock: Server }> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const port = randomInt(PORTS.from, PORTS.to);
    const lock = createServer((connection) => connection.destroy());
    try {
      await once(lock.listen(port, "127.0.0.1"), "listening");
      await (await new UdpNetwork().open({ host, port }, () => {})).close();
      return { port, lock };
    } catch (error) {
      lock.close();
      const cause = error instanceof TargetError ? error.cause : error;
      if (codeOf(cause) !== "EADDRINUSE")
        throw new TargetError(`cannot reserve a port on ${host} for the PCU: ${causeOf(cause)}`);
    }
  }
  throw new TargetError(`found no free port for the PCU in ${ATTEMPTS} attempts`);
}
