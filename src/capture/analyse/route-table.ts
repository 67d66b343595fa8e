import type { Datagram } from "../read/read.js";
import type { Address } from "../../platform/address.js";

const portsOf = (from: number, to: number): number => (from << 16) | to;

/** A map keyed by addresses and ports. It is nested so that a look-up, once for each packet, allocates nothing. */
export class RouteTable<Value> {
  readonly #bySource = new Map<string, Map<string, Map<number, Value>>>();

  get({ from, to, fromPort, toPort }: Datagram): Value | undefined {
    return this.#bySource.get(from)?.get(to)?.get(portsOf(fromPort, toPort));
  }

  set(from: Address, to: Address, value: Value): void {
    const byDestination = this.#bySource.get(from.host) ?? new Map<string, Map<number, Value>>();
    const byPorts = byDestination.get(to.host) ?? new Map<number, Value>();
    this.#bySource.set(from.host, byDestination.set(to.host, byPorts.set(portsOf(from.port, to.port), value)));
  }

  delete(from: Address, to: Address): void {
    const byDestination = this.#bySource.get(from.host);
    const byPorts = byDestination?.get(to.host);
    byPorts?.delete(portsOf(from.port, to.port));
    if (byPorts?.size === 0) byDestination?.delete(to.host);
    if (byDestination?.size === 0) this.#bySource.delete(from.host);
  }

  clear(): void {
    this.#bySource.clear();
  }
}
