// Builds the datagrams of a capture, one line of an exchange at a time.
import { endpointLists } from "../../src/platform/address.js";
import { encodeBssgp } from "../../src/protocol/bssgp/codec.js";
import { encode } from "../../src/protocol/ns/codec/encode.js";
import { octets } from "../../src/protocol/octets.js";
import { tlv } from "../../src/protocol/tlv.js";
import { number } from "./capture-file.js";
import { EPOCH } from "./check.js";

export const CELL = tlv(0x08, octets(0x00, 0xf1, 0x10, 0, 1, 1, 0, 2));
const QOS = Uint8Array.of(0, 0, 0x21);

export const SGSN = { address: "10.0.0.1", port: 19999 };

export function uplink(tlli = 0xc0000001, llc = Uint8Array.of(1, 2, 3)) {
  return encode("NS-UNITDATA", {
    control: 0,
    bvci: 2,
    sdu: encodeBssgp("UL-UNITDATA", {}, number(tlli, 4), QOS, CELL, tlv(0x0e, llc)),
  });
}

/** Times are in seconds. A PDU is its type and fields, or its octets. */
export function linkOf({ pcu = { address: "10.0.1.1", port: 2157 }, sgsn = SGSN, nsvci = 11, nsei = 7 } = {}) {
  const datagram = (from, to) => (seconds, pdu, fields) => ({
    at: EPOCH + 1000 * seconds,
    from,
    to,
    payload: Buffer.from(typeof pdu === "string" ? encode(pdu, fields) : pdu),
  });
  const [P, S, ids] = [datagram(pcu, sgsn), datagram(sgsn, pcu), { nsvci, nsei }];
  const test = (at) => [P(at, "NS-ALIVE"), S(at + 0.01, "NS-ALIVE-ACK")];
  const bringUp = (at = 0) => [
    P(at, "NS-RESET", { cause: 1, ...ids }),
    S(at + 0.01, "NS-RESET-ACK", ids),
    P(at + 0.02, "NS-UNBLOCK"),
    S(at + 0.03, "NS-UNBLOCK-ACK"),
    ...test(at + 0.04),
    P(at + 0.06, uplink()),
  ];
  const listing = ({ address, port }) => ({
    end: true,
    nsei,
    ...endpointLists([{ host: address, port, signalling: 1, data: 1 }]),
  });
  const size = (at) =>
    P(at, "SNS-SIZE", { nsei, reset: true, maxNsvcs: 8, [pcu.address.includes(":") ? "ip6Count" : "ip4Count"]: 1 });
  /** The steps of IP-SNS, in which either side may list another endpoint than its own. */
  const offer = (at = 0, { ofPcu = pcu, ofSgsn = sgsn } = {}) => [
    size(at),
    S(at + 0.01, "SNS-SIZE-ACK", { nsei }),
    P(at + 0.02, "SNS-CONFIG", listing(ofPcu)),
    S(at + 0.03, "SNS-CONFIG-ACK", { nsei }),
    S(at + 0.04, "SNS-CONFIG", listing(ofSgsn)),
    P(at + 0.05, "SNS-CONFIG-ACK", { nsei }),
  ];
  const configure = (at = 0) => [...offer(at), ...test(at + 0.06), P(at + 0.08, uplink())];
  return { P, S, ids, test, bringUp, offer, configure };
}

export const inTurn = (...datagrams) => datagrams.flat(Infinity).sort((one, other) => one.at - other.at);
