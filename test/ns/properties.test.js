import { expect } from "chai";
import fc from "fast-check";
import { decode, encode, formatPdu } from "../../src/index.js";
import { hostFromBytes } from "../../src/platform/address.js";
import { decodeBssgp } from "../../src/protocol/bssgp/codec.js";
import { CAUSES } from "../../src/protocol/ns/codec/causes.js";
import { LAYOUTS, PDU_TYPES } from "../../src/protocol/ns/codec/layouts.js";
import { datagrams, FUZZ } from "../support/arbitraries.js";

const word = fc.nat(0xffff);
const bytes = fc.uint8Array({ minLength: 1, maxLength: 300, size: "max" }).map((array) => Buffer.from(array));
const host = (length) => fc.uint8Array({ minLength: length, maxLength: length }).map(hostFromBytes);
const list = (length) =>
  fc.array(fc.record({ host: host(length), port: word, signalling: fc.nat(255), data: fc.nat(255) }, { noNullPrototype: true }), {
    minLength: 1,
  });

const VALUES = {
  cause: fc.constantFrom(...Object.keys(CAUSES)),
  pdu: bytes,
  sdu: bytes,
  ip4: list(4),
  ip6: list(16),
  address: fc.oneof(host(4), host(16)),
  reset: fc.boolean(),
  end: fc.boolean(),
  transaction: fc.nat(255),
  control: fc.nat(3),
};

const pdus = fc.constantFrom(...PDU_TYPES).chain((type) => {
  const { slots } = LAYOUTS[type];
  const requiredKeys = slots.filter(({ mandatory }) => mandatory).map(({ name }) => name);
  return fc.tuple(
    fc.constant(type),
    fc.record(Object.fromEntries(slots.map(({ name }) => [name, VALUES[name] ?? word])), { requiredKeys }),
  );
});

describe("properties of the codec", () => {
  it("what is written is read back, in either length form", () => {
    const property = fc.property(pdus, fc.boolean(), ([type, fields], twoOctetLength) => {
      const { problems, ...pdu } = decode(encode(type, fields, { twoOctetLength }));
      expect(pdu).to.deep.include({ type, ...fields });
      expect(problems.filter(({ kind }) => !kind.endsWith("for-cause"))).to.deep.equal([]);
    });
    fc.assert(property, FUZZ);
  });

  it("any octets are decoded, and faults are placed inside them", () => {
    const property = fc.property(datagrams, (datagram) => {
      const pdu = decode(datagram);
      expect(formatPdu(pdu)).to.match(/^[ -~]+$/);
      for (const { offset } of pdu.problems) expect(offset).to.be.within(0, datagram.length);
      for (const { start, end } of pdu.spans) expect(end).to.be.within(start, datagram.length);
    });
    fc.assert(property, FUZZ);
  });

  it("any octets are read as BSSGP", () => {
    const sdus = fc
      .tuple(fc.constantFrom(0x20, 0x22, 0x23, 0x26, 0x41, 0x7f), datagrams)
      .map(([type, rest]) => Uint8Array.of(type, ...rest.subarray(1)));
    fc.assert(
      fc.property(sdus, (sdu) => void expect(decodeBssgp(sdu).bvci ?? 0).to.be.within(0, 0xffff)),
      FUZZ,
    );
  });
});
