import { PROTOCOLS, type IpPacket } from "./ip.js";

export const ICMP_HEADER = 8;

const UNREACHABLE_4 = {
  type: 3,
  codes: { network: [0, 6, 11], host: [1, 7, 12], protocol: [2], port: [3], prohibited: [9, 10, 13], "too big": [4] },
};
const UNREACHABLE_6 = { type: 1, codes: { network: [0, 2], prohibited: [1, 5, 6], host: [3], port: [4] } };

/** Why the packet says that a destination is unreachable, if it does. */
export function unreachableReason({ octets: { view }, protocol, start, end }: IpPacket): string | undefined {
  const { type, codes } = protocol === PROTOCOLS.icmp ? UNREACHABLE_4 : UNREACHABLE_6;
  if (start + ICMP_HEADER > end || view.getUint8(start) !== type) return undefined;
  const code = view.getUint8(start + 1);
  return Object.entries(codes).find(([, listed]) => listed.includes(code))?.[0] ?? `code ${code}`;
}
