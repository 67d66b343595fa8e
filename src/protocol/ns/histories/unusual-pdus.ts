// PDUs that a PCU does not expect, each made for the link that carries it.
import { endpointLists, type Address, type Endpoint } from "../../../platform/address.js";
import { encodeBssgp } from "../../bssgp/codec.js";
import { octets } from "../../octets.js";
import { tlv, type TlvOptions } from "../../tlv.js";
import { STATUS_IES, type CauseName } from "../codec/causes.js";
import { decode } from "../codec/decode.js";
import { encode, ie, type OutgoingFields } from "../codec/encode.js";
import { otherThan } from "../codec/identifiers.js";
import type { PduType } from "../codec/layouts.js";

/** What is needed here of the SGSN's end of a link. */
interface Link {
  readonly nsvci: number;
  readonly address: Address;
  build(type: PduType, fields?: OutgoingFields, options?: Pick<TlvOptions, "twoOctetLength">): Uint8Array;
  endpoint(weights?: { signalling?: number; data?: number }): Endpoint;
}

interface Identifiers {
  nsei: number;
  bvci: number;
  nsvcis: readonly number[];
  bvcis: readonly number[];
}

type Build = (link: Link, pcu: Identifiers, known: Endpoint[]) => Uint8Array;

const FLOW_CONTROL_ACK = encodeBssgp("FLOW-CONTROL-BVC-ACK", { tag: 0 });
const withUnknownIe =
  (type: PduType): Build =>
  (link) =>
    octets(link.build(type), tlv(0x7f, "00"));
/** The discard port of the SGSN's own host. It is only ever named for deletion or reweighting, so nothing is sent there. */
const unknownEndpoint = ({ address }: Link): Endpoint => ({ ...address, port: 9, signalling: 1, data: 1 });

/** A correct PCU keeps its state when it receives one of these. A faulty one may crash. */
export const MALFORMED = {
  "unknown-type": () => octets("7e"),
  "unknown-type-with-octets": () => octets("7e de ad be ef"),
  "empty-datagram": () => octets(),
  "unitdata-cut-off": () => octets("00 00 00"),
  "reset-without-nsvci": () => octets("02 00 81 01"),
  "reset-ack-without-nsei": (link) => link.build("NS-RESET-ACK", { nsei: undefined }),
  "block-cut-off": () => octets("04 00 81 01 01"),
  "block-without-nsvci": (link) => link.build("NS-BLOCK", { nsvci: undefined }),
  "block-ack-without-nsvci": (link) => link.build("NS-BLOCK-ACK", { nsvci: undefined }),
  "long-faulty-reset": (link) => link.build("NS-RESET", { nsvci: undefined, nsei: octets("5a".repeat(293)) }),
  "oversized-reset": () => octets("02 00 81 01", tlv(0x04, "5a".repeat(3053))),
  "status-without-cause": () => encode("NS-STATUS"),
  "sns-add-type-only": () => octets("0d"),
  // An IPv4 address of which only the first octet is there.
  "sns-delete-cut-off": (link) => link.build("SNS-DELETE", { address: octets("01 7f") }),
} satisfies Record<string, Build>;

/** These can be decoded, but come at the wrong time, name something that the PCU does not have, or are unusually coded. */
export const UNEXPECTED = {
  "reset-ack": (link) => link.build("NS-RESET-ACK"),
  "block-ack": (link) => link.build("NS-BLOCK-ACK"),
  "unblock-ack": (link) => link.build("NS-UNBLOCK-ACK"),
  "alive-ack": (link) => link.build("NS-ALIVE-ACK"),
  reset: (link) => link.build("NS-RESET"),
  block: (link) => link.build("NS-BLOCK", { cause: "equipment-failure" }),
  unblock: (link) => link.build("NS-UNBLOCK"),
  "reset-with-other-nsvci": (link, pcu) => link.build("NS-RESET", { nsvci: otherThan(...pcu.nsvcis) }),
  "reset-with-other-nsei": (link, pcu) => link.build("NS-RESET", { nsei: otherThan(pcu.nsei) }),
  "reset-ack-with-other-nsvci": (link, pcu) => link.build("NS-RESET-ACK", { nsvci: otherThan(...pcu.nsvcis) }),
  "block-with-other-nsvci": (link, pcu) => link.build("NS-BLOCK", { nsvci: otherThan(...pcu.nsvcis) }),
  "block-ack-with-other-nsvci": (link, pcu) => link.build("NS-BLOCK-ACK", { nsvci: otherThan(...pcu.nsvcis) }),
  "block-without-cause": (link) => link.build("NS-BLOCK", { cause: undefined }),
  "block-with-two-octet-lengths": (link) => link.build("NS-BLOCK", {}, { twoOctetLength: true }),
  "block-with-repeated-nsvci": (link, pcu) => octets(link.build("NS-BLOCK"), ie("nsvci", otherThan(...pcu.nsvcis))),
  "block-with-overlong-cause": (link) => link.build("NS-BLOCK", { cause: octets("01 ff") }),
  "block-with-unknown-ie": withUnknownIe("NS-BLOCK"),
  "alive-with-unknown-ie": withUnknownIe("NS-ALIVE"),
  "status-of-protocol-error": () => encode("NS-STATUS", { cause: "protocol-error", pdu: encode("NS-ALIVE") }),
  "status-with-other-nsvci": (_link, pcu) => encode("NS-STATUS", { cause: "nsvc-blocked", nsvci: otherThan(...pcu.nsvcis) }),
  "status-of-unknown-nsvc": (_link, pcu) => encode("NS-STATUS", { cause: "nsvc-unknown", nsvci: otherThan(...pcu.nsvcis) }),
  "data-for-cell": (link, pcu) => link.build("NS-UNITDATA", { bvci: pcu.bvci, sdu: FLOW_CONTROL_ACK }),
  "data-with-other-bvci": (link, pcu) => link.build("NS-UNITDATA", { bvci: otherThan(...pcu.bvcis), sdu: FLOW_CONTROL_ACK }),
  "data-with-spare-bits": (link) => link.build("NS-UNITDATA", { control: 0xfc }),
  "long-data": (link) =>
    link.build("NS-UNITDATA", { sdu: octets(decode(link.build("NS-UNITDATA")).sdu ?? "", tlv(0xfe, "00".repeat(1389))) }),
  "size-ack": (link) => link.build("SNS-SIZE-ACK"),
  "config-ack": (link) => link.build("SNS-CONFIG-ACK"),
  "sns-ack": (link) => link.build("SNS-ACK"),
  "sns-config": (link) => link.build("SNS-CONFIG", endpointLists([link.endpoint()])),
  "sns-config-part": (link) => link.build("SNS-CONFIG", { end: false, ...endpointLists([link.endpoint({ data: 0 })]) }),
  "add-of-known-endpoint": (link) => link.build("SNS-ADD", { transaction: 0x81, ...endpointLists([link.endpoint()]) }),
  "delete-of-unknown-endpoint": (link) => link.build("SNS-DELETE", endpointLists([unknownEndpoint(link)])),
  "reweight-of-unknown-endpoint": (link) => link.build("SNS-CHANGEWEIGHT", endpointLists([unknownEndpoint(link)])),
  "reweight-to-no-data": (link, _pcu, known) =>
    link.build("SNS-CHANGEWEIGHT", endpointLists(known.map((entry) => ({ ...entry, data: 0 })))),
} satisfies Record<string, Build>;

/** An NS-STATUS about the PCU's own link, with the IE that its cause calls for. */
export function statusWith(cause: CauseName, link: Link, { bvci }: Identifiers): Uint8Array {
  const [name] = STATUS_IES[cause] ?? [];
  if (name === "ip4") return encode("NS-STATUS", { cause, ...endpointLists([link.endpoint()]) });
  const values = { nsvci: link.nsvci, bvci, pdu: encode("NS-ALIVE"), ip6: undefined };
  return encode("NS-STATUS", { cause, ...(name && { [name]: values[name] }) });
}
