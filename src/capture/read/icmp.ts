import { PROTOCOLS, type IpPacket } from "./ip.js";
import type { IcmpError } from "./types.js";

export const ICMP_HEADER = 8;

type Reason = IcmpError["reason"];

/** By type and code. The last entry of a type stands for its other codes. */
// prettier-ignore
const ERRORS: Record<number, Record<number, [Reason, ...number[]][]>> = {
  [PROTOCOLS.icmp]: {
    3: [["host", 1, 7, 12], ["protocol", 2], ["port", 3], ["too big", 4], ["prohibited", 9, 10, 13], ["network"]],
    11: [["reassembly", 1], ["hop limit"]],
  },
  [PROTOCOLS.icmp6]: {
    1: [["prohibited", 1, 5, 6], ["host", 3], ["port", 4], ["network"]],
    2: [["too big"]],
    3: [["reassembly", 1], ["hop limit"]],
  },
};

/** The error that an ICMP packet reports. Undefined if it is not about an undelivered packet. */
export function icmpErrorOf({ octets: { view }, protocol, start, end }: IpPacket, reporter: string): IcmpError | undefined {
  if (start + ICMP_HEADER > end) return undefined;
  const reasons = ERRORS[protocol]?.[view.getUint8(start)] ?? [];
  const code = view.getUint8(start + 1);
  const [reason] = reasons.find(([, ...codes]) => codes.length === 0 || codes.includes(code)) ?? [];
  if (!reason) return undefined;
  // Old routers give 0 for the MTU.
  const mtu = reason === "too big" ? view.getUint16(start + 6) : 0;
  return { reason, reporter, mtu: mtu || undefined };
}
