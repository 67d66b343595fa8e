import { formatOctets, formatWithheld, hexOctet } from "../octets.js";
import { bssgpCauseName } from "./causes.js";
import type { Bssgp } from "./codec.js";
import type { BssgpIeName, BssgpValues } from "./ies.js";
import { iesOf, isManagementType } from "./layouts.js";

/** STATUS gets a prefix, so that a reader does not confuse it with NS-STATUS. */
export function bssgpTypeName(type: string): string {
  return type === "STATUS" ? "BSSGP-STATUS" : type;
}

export function formatBssgpValue(name: BssgpIeName, value: BssgpValues[BssgpIeName]): string {
  if (value instanceof Uint8Array) return formatOctets(value);
  if (typeof value === "string") return value;
  if (name === "cause") return bssgpCauseName(value) ?? hexOctet(value);
  return name === "features" || name === "extendedFeatures" ? hexOctet(value) : String(value);
}

/**
 * Shows the given fields: `BVC-RESET bvci=2 cause=om-intervention`. `isPrivate` hides a quoted PDU, which may be a subscriber's.
 */
export function formatBssgpFields(pdu: Bssgp, names: readonly BssgpIeName[], isPrivate = false): string {
  const words = names.flatMap((name) => {
    const value = pdu[name];
    if (value === undefined) return [];
    return `${name}=${isPrivate && value instanceof Uint8Array ? formatWithheld(value) : formatBssgpValue(name, value)}`;
  });
  return [bssgpTypeName(pdu.type), ...words].join(" ");
}

/** Shows all the fields, and the first problem. */
export function formatBssgp(pdu: Bssgp, isPrivate?: boolean): string {
  const text = formatBssgpFields(pdu, isManagementType(pdu.type) ? iesOf(pdu.type) : [], isPrivate);
  const [problem, ...others] = pdu.problems ?? [];
  return problem ? `${text} (${problem.message}${others.length > 0 ? `, and ${others.length} more` : ""})` : text;
}

/** The short form for traces of NS, with numeric values. Users' known-failure files may quote it, so it must not change. */
export function formatBssgpInShort(pdu: Bssgp): string {
  const names = pdu.type === "STATUS" ? (["cause", "bvci"] as const) : (["bvci", "cause", "tag"] as const);
  const words = names.flatMap((name) => (pdu[name] === undefined ? [] : `${name}=${pdu[name]}`));
  return [bssgpTypeName(pdu.type), ...words].join(" ");
}
