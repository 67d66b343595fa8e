import { formatAddress, type Endpoint } from "../../../platform/address.js";
import { decodeBssgp } from "../../bssgp/codec.js";
import { bssgpTypeName, formatBssgp, formatBssgpInShort } from "../../bssgp/notation.js";
import { formatTlli, uplinkTlli } from "../../bssgp/uplink.js";
import { formatOctets, formatWithheld, hexOctet } from "../../octets.js";
import type { Pdu } from "./decode.js";
import { IES, isIeName, type IeName, type IeValues } from "./ies.js";
import { LAYOUTS } from "./layouts.js";

const MAX_ENDPOINTS_SHOWN = 4;

/** A PDU on one line: `NS-RESET cause=om-intervention nsvci=101 nsei=1234`. */
export function formatPdu(pdu: Pdu): string {
  const words: string[] = [pdu.type];
  if (pdu.type === "UNKNOWN") words.push((pdu.isPrivate ? formatWithheld : formatOctets)(pdu.bytes));
  for (const { name } of pdu.type === "UNKNOWN" ? [] : LAYOUTS[pdu.type].slots) {
    const value = pdu[name];
    if (value === undefined || (name === "control" && value === 0)) continue;
    words.push(formatField(pdu, name, value));
  }
  const [problem, ...others] = pdu.problems;
  if (problem) words.push(`(${problem.message}${others.length > 0 ? `, and ${others.length} more` : ""})`);
  return words.filter(Boolean).join(" ");
}

function formatField(pdu: Pdu, name: IeName, value: IeValues[IeName]): string {
  const isWithheld = pdu.isPrivate && value instanceof Uint8Array && (name !== "sdu" || decodeBssgp(value).type === "OTHER");
  const text = isWithheld ? formatWithheld(value) : formatValue(name, value, pdu);
  if (name !== "sdu") return `${name}=${text}`;
  const tlli = !pdu.isPrivate && pdu.sdu ? uplinkTlli(pdu.sdu) : undefined;
  return tlli === undefined ? `[${text}]` : `[${text} tlli=${formatTlli(tlli)}]`;
}

/** A short form: the type, the cause, the BSSGP type, and the given fields or the fact that they are missing. */
export function formatBriefly(pdu: Pdu, fields: readonly string[] = []): string {
  const names = ["cause", ...fields].filter(isIeName).filter((name) => !(pdu[name] instanceof Uint8Array));
  const words = [...new Set(names)].flatMap((name) => (pdu[name] === undefined ? [] : `${name}=${formatValue(name, pdu[name])}`));
  const bssgp = pdu.sdu && decodeBssgp(pdu.sdu).type;
  const payload = bssgp && bssgp !== "OTHER" ? [`[${bssgpTypeName(bssgp)}]`] : [];
  const lacking = pdu.problems.flatMap(({ kind, ie }) =>
    ie && fields.includes(ie) && (kind === "missing" || kind === "missing-for-cause") ? `without ${IES[ie].label}` : [],
  );
  return [pdu.type, ...words, ...payload, ...lacking].join(" ");
}

export function formatValue(name: IeName, value: IeValues[IeName], pdu?: Pdu): string {
  if (value instanceof Uint8Array) return name === "sdu" ? formatSdu(value, pdu) : formatOctets(value);
  if (Array.isArray(value)) return formatEndpoints(value);
  if (typeof value === "number" && (name === "cause" || name === "control")) return hexOctet(value);
  return String(typeof value === "boolean" ? Number(value) : value);
}

function formatEndpoints(endpoints: Endpoint[]): string {
  const shown = endpoints
    .slice(0, MAX_ENDPOINTS_SHOWN)
    .map((entry) => `${formatAddress(entry)}/s${entry.signalling}d${entry.data}`);
  return shown.join(",") + (endpoints.length > shown.length ? `,...(${endpoints.length} endpoints)` : "");
}

function formatSdu(sdu: Uint8Array, { isSduJudged, isPrivate }: Partial<Pdu> = {}): string {
  const bssgp = decodeBssgp(sdu);
  if (bssgp.type === "OTHER") return formatOctets(sdu);
  return isSduJudged ? formatBssgp(bssgp, isPrivate) : formatBssgpInShort(bssgp);
}
