import ipaddr from "ipaddr.js";

/** An IP address and a UDP port. */
export interface Address {
  host: string;
  port: number;
}

/** One entry of an IP-SNS endpoint list. */
export interface Endpoint extends Address {
  signalling: number;
  data: number;
}

export function isIpv6(host: string): boolean {
  return host.includes(":");
}

export function isWildcard({ host }: Address): boolean {
  return host === "0.0.0.0" || host === "::";
}

export function hostToBytes(host: string): Uint8Array {
  return Uint8Array.from(ipaddr.parse(host).toByteArray());
}

export function hostFromBytes(bytes: Uint8Array): string {
  return ipaddr.fromByteArray([...bytes]).toString();
}

export function sameAddress(a: Address, b: Address): boolean {
  return a.port === b.port && a.host === b.host;
}

export function formatAddress({ host, port }: Address): string {
  return isIpv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Puts endpoints into the list IEs of their IP versions. */
export function endpointLists(endpoints: readonly Endpoint[]): { ip4?: Endpoint[]; ip6?: Endpoint[] } {
  const ip4 = endpoints.filter(({ host }) => !isIpv6(host));
  const ip6 = endpoints.filter(({ host }) => isIpv6(host));
  return { ...(ip4.length > 0 && { ip4 }), ...(ip6.length > 0 && { ip6 }) };
}

export function endpointsOf(lists: { ip4?: Endpoint[]; ip6?: Endpoint[] }): Endpoint[] {
  return [...(lists.ip4 ?? []), ...(lists.ip6 ?? [])];
}
