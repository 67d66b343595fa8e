import { expect } from "chai";
import { decode, encode, formatPdu, ie, octets, tlv } from "../../src/index.js";
import { PDU_TYPES } from "../../src/protocol/ns/codec/layouts.js";
import { VECTORS } from "./vectors.js";

describe("the wire format", () => {
  it("has a vector for every PDU type", () => {
    expect([...new Set(VECTORS.map(([type]) => type))]).to.have.members(PDU_TYPES);
  });

  for (const [type, fields, hex] of VECTORS) {
    it(`reads and writes ${type} ${Object.keys(fields).join(" ")}`, () => {
      expect(encode(type, fields)).to.deep.equal(octets(hex));
      expect(decode(octets(hex))).to.deep.include({ type, ...fields, problems: [] });
    });
  }

  const FAULTY = [
    ["", "unknown-type", 0],
    ["09", "unknown-type", 0],
    ["04 008101", "missing", 4],
    ["05 018165", "too-short", 1],
    ["05 018200", "cut-off", 1],
    ["05 0100", "cut-off", 1],
    ["05 0183006500", "too-long", 1],
    ["05 01820065 01820066", "repeated", 5],
    ["03 048204d2 01820065", "out-of-order", 5],
    ["0a 7f8100", "unknown-ie", 1],
    ["04 008106 01820065", "reserved-value", 1],
    ["00 80 0000 22", "spare-bits", 1],
    ["08 008103", "missing-for-cause", 4],
    ["08 008101 01820065", "needless-for-cause", 4],
    ["11 04820065 01 0b07c0000201", "reserved-value", 6],
  ];
  for (const [hex, kind, offset] of FAULTY) {
    it(`finds "${kind}" at offset ${offset} of "${hex}"`, () => {
      expect(decode(octets(hex)).problems.map((problem) => [problem.kind, problem.offset])).to.deep.equal([[kind, offset]]);
    });
  }

  it("takes the first of a repeated IE", () => {
    expect(decode(octets("05 01820065 01820066")).nsvci).to.equal(101);
  });

  it("changes to two length octets at 128", () => {
    expect(tlv(2, "00".repeat(127)).subarray(0, 2)).to.deep.equal(octets("02 ff"));
    expect(tlv(2, "00".repeat(128)).subarray(0, 3)).to.deep.equal(octets("02 0080"));
    expect(ie("nsvci", 101, { twoOctetLength: true })).to.deep.equal(octets("01 0002 0065"));
  });

  it("refuses what cannot be built", () => {
    expect(() => encode("NS-BLOCK", { nsvci: 65536 })).to.throw("does not fit");
    expect(() => encode("NS-BLOCK", { nsei: 1 })).to.throw('no field "nsei"');
    expect(() => encode("NS-BLOCK", { cause: "tired" })).to.throw("no NS cause");
    expect(() => octets("0")).to.throw("hex octets");
  });

  it("writes a PDU on one line, with what is wrong", () => {
    expect(formatPdu(decode(octets("02 008101 048204d2")))).to.equal(
      "NS-RESET cause=om-intervention nsei=1234 (NS-VCI is missing)",
    );
    expect(formatPdu(decode(octets("00 00 0000 22 04820002 078108")))).to.equal("NS-UNITDATA bvci=0 [BVC-RESET bvci=2 cause=8]");
  });
});
