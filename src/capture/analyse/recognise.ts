// What the octets of one datagram say: whether it is NS, and which side sent it.
import { decode } from "../../protocol/ns/codec/decode.js";
import { LAYOUTS } from "../../protocol/ns/codec/layouts.js";
import { PROCEDURES, type Side } from "../../protocol/ns/procedures.js";
import { readExtent } from "../../protocol/tlv.js";

const UNITDATA = LAYOUTS["NS-UNITDATA"].code;
const BARE_TYPES = (["NS-UNBLOCK", "NS-UNBLOCK-ACK", "NS-ALIVE", "NS-ALIVE-ACK"] as const).map((type) => LAYOUTS[type].code);
const LAST_TYPE = LAYOUTS["SNS-SIZE-ACK"].code;
/** Where the BSSGP PDU starts in NS-UNITDATA. */
export const SDU_OFFSET = 4;
const CELL_IDENTIFIER = 0x08;
// BSSGP PDU types.
const BVC_RESET = 0x22;
const BVC_RESET_ACK = 0x23;
const FIRST_BVC_PROCEDURE = 0x20;
const LAST_BVC_PROCEDURE = 0x25;
const STATUS = 0x41;

/** The PDUs of the procedures that only one side may start, by their codes. */
const NS_SENDERS = new Map<number | undefined, Side>();
for (const { request, answer, startedBy } of Object.values(PROCEDURES)) {
  const [starter, another] = startedBy;
  if (starter && !another)
    NS_SENDERS.set(LAYOUTS[request].code, starter).set(LAYOUTS[answer].code, starter === "pcu" ? "sgsn" : "pcu");
}

/** The BSSGP PDUs (TS 48.018 clause 11.3.26) that tell NS from other traffic, by who may send them. */
const BSSGP_SENDERS = new Map<number, Side | "either">([
  ...[0x01, 0x08, 0x0a, 0x0b, 0x0e, 0x20, 0x24, 0x26, 0x28, 0x2b, 0x2c].map((type) => [type, "pcu"] as const),
  ...[0x00, 0x06, 0x07, 0x09, 0x0c, 0x0d, 0x0f, 0x10, 0x21, 0x25, 0x27, 0x29, 0x2a].map((type) => [type, "sgsn"] as const),
  ...[BVC_RESET, BVC_RESET_ACK, STATUS].map((type) => [type, "either"] as const),
]);

/** The first tagged IE: PDU Lifetime in DL-UNITDATA, and Cell Identifier in UL-UNITDATA. */
const FIRST_IES: Record<number, [tag: number, size: number]> = { 0x00: [0x16, 2], 0x01: [CELL_IDENTIFIER, 8] };
/** The octets of the TLLI and the QoS Profile, which come before that IE and have no tag. */
const BARE_VALUES = 7;

/**
 * The tags of a BSSGP PDU's IEs, if they fill it exactly. Of user data, only the first IE is checked. `length` exceeds
 * `bytes.length` if the snap length cut the PDU.
 */
function bssgpTags(bytes: Uint8Array, length: number): number[] | undefined {
  const type = bytes[SDU_OFFSET] ?? -1;
  if (!BSSGP_SENDERS.has(type)) return undefined;
  const first = FIRST_IES[type];
  let offset = SDU_OFFSET + 1 + (first ? BARE_VALUES : 0);
  if (first) {
    const extent = readExtent(bytes, offset + 1);
    return extent && bytes[offset] === first[0] && extent.end - extent.start === first[1] ? [first[0]] : undefined;
  }
  const tags: number[] = [];
  for (let extent; (extent = readExtent(bytes, offset + 1)) && extent.end > extent.start; offset = extent.end)
    tags.push(bytes[offset] ?? 0);
  const fits = offset === length || (bytes.length < length && offset < length);
  return fits && tags.length > 0 ? tags : undefined;
}

/** Whether the datagram is NS. "bare" means a valid PDU of one octet, which could also be another protocol. */
export function likenessToNs(bytes: Uint8Array, length: number): "sure" | "bare" | "none" {
  const type = bytes[0] ?? Infinity;
  if (type > LAST_TYPE) return "none";
  if (length === 1) return BARE_TYPES.includes(type) ? "bare" : "none";
  if (type === UNITDATA) return bssgpTags(bytes, length) ? "sure" : "none";
  const { spans, problems } = decode(bytes);
  const isTagged = spans.some(({ ie }) => ie === "cause" || ie === "nsvci" || ie === "nsei");
  const isFramed = problems.every(({ kind }) => (kind === "cut-off" ? bytes.length < length : kind !== "unknown-ie"));
  return isTagged && isFramed && !problems.some(({ kind }) => kind === "too-long") ? "sure" : "none";
}

/** The side that sent the PDU. Undefined if either side may send it, as with reset, blocking and testing. */
export function senderOf(bytes: Uint8Array, length: number): Side | undefined {
  if (likenessToNs(bytes, length) !== "sure") return undefined;
  if (bytes[0] !== UNITDATA) return NS_SENDERS.get(bytes[0]);
  const sender = BSSGP_SENDERS.get(bytes[SDU_OFFSET] ?? -1);
  return sender === "either" ? undefined : sender;
}

/** Only a BSS should name the cell when a BVC is reset, but some SGSNs do too. */
export function namesCell(bytes: Uint8Array, length: number): boolean {
  const isReset = bytes[0] === UNITDATA && (bytes[SDU_OFFSET] === BVC_RESET || bytes[SDU_OFFSET] === BVC_RESET_ACK);
  return isReset && (bssgpTags(bytes, length)?.includes(CELL_IDENTIFIER) ?? false);
}

/** Whether this is ordinary data of a cell. For NS, one such PDU shows as much as the next. */
export function isCellData(bytes: Uint8Array): boolean {
  const type = bytes[SDU_OFFSET] ?? STATUS;
  const isProcedure = (type >= FIRST_BVC_PROCEDURE && type <= LAST_BVC_PROCEDURE) || type === STATUS;
  return bytes[0] === UNITDATA && bytes[1] === 0 && (bytes[2] !== 0 || bytes[3] !== 0) && !isProcedure;
}
