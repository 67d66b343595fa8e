// What an ICMP error means for a link.
import type { Address } from "../../platform/address.js";
import type { IcmpError } from "../read/read.js";

const NAMES: Partial<Record<IcmpError["reason"], string>> = {
  prohibited: "administratively prohibited",
  "hop limit": "time exceeded",
  "too big": "fragmentation needed",
  reassembly: "a fragment was missing",
};

/** Smaller packets still arrive, so this is no outage. */
export const isAboutSize = ({ reason }: IcmpError): boolean => reason === "too big" || reason === "reassembly";

/** Only the destination itself can know that a port is closed. */
export function isFromFilter({ reason, reporter }: IcmpError, destination: Address): boolean {
  return reason === "prohibited" || (reason === "port" && reporter !== destination.host);
}

export function icmpText({ reason, mtu }: IcmpError): string {
  return `(ICMP: ${NAMES[reason] ?? `${reason} unreachable`}${mtu ? `, MTU ${mtu}` : ""})`;
}
