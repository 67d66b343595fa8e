// PDUs that a PCU does not expect, each made for the link that carries it.
import type { PcuUnderTest } from "../catalogue/context.js";
import { endpointLists, type Endpoint } from "../../platform/address.js";
import { encodeBssgp } from "../../protocol/bssgp/codec.js";
import { encode, ie } from "../../protocol/ns/codec/encode.js";
import { otherThan } from "../../protocol/ns/codec/identifiers.js";
import type { PduType } from "../../protocol/ns/codec/layouts.js";
import { octets } from "../../protocol/octets.js";
import { tlv } from "../../protocol/tlv.js";
import { DATA_PROBE } from "../../sgsn/bssgp-answers.js";
import { Link } from "../../sgsn/link.js";

type Build = (link: Link, pcu: PcuUnderTest, known: Endpoint[]) => Uint8Array;

const FLOW_CONTROL_ACK = encodeBssgp("FLOW-CONTROL-BVC-ACK", { tag: 0 });
const withUnknownIe =
  (type: PduType): Build =>
  (link) =>
    octets(link.build(type), tlv(0x7f, "00"));
/** The discard port of the SGSN's own host. It is only ever named for deletion or reweighting, so nothing is sent there. */
const unknownEndpoint = ({ address }: Link): Endpoint => ({ ...address, port: 9, signalling: 1, data: 1 });

/** None of these may change the state of a PCU that reads them, but any may crash one. */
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
} satisfies Record<string, Build>;

/** These are readable, but ill-timed, about something that the PCU does not have, or oddly coded. */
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
  "data-for-cell": (link, pcu) => link.build("NS-UNITDATA", { bvci: pcu.bvci, sdu: FLOW_CONTROL_ACK }),
  "data-with-other-bvci": (link, pcu) => link.build("NS-UNITDATA", { bvci: otherThan(...pcu.bvcis), sdu: FLOW_CONTROL_ACK }),
  "data-with-spare-bits": (link) => link.build("NS-UNITDATA", { control: 0xfc }),
  "long-data": (link) => link.build("NS-UNITDATA", { sdu: octets(DATA_PROBE.sdu, tlv(0xfe, "00".repeat(1389))) }),
  "sns-config": (link) => link.build("SNS-CONFIG", endpointLists([link.endpoint()])),
  "sns-config-part": (link) => link.build("SNS-CONFIG", { end: false, ...endpointLists([link.endpoint({ data: 0 })]) }),
  "add-of-known-endpoint": (link) => link.build("SNS-ADD", { transaction: 0x81, ...endpointLists([link.endpoint()]) }),
  "delete-of-unknown-endpoint": (link) => link.build("SNS-DELETE", endpointLists([unknownEndpoint(link)])),
  "reweight-of-unknown-endpoint": (link) => link.build("SNS-CHANGEWEIGHT", endpointLists([unknownEndpoint(link)])),
  "reweight-to-no-data": (link, _pcu, known) =>
    link.build("SNS-CHANGEWEIGHT", endpointLists(known.map((entry) => ({ ...entry, data: 0 })))),
} satisfies Record<string, Build>;
