import { expect } from "chai";
import { encode, encodeBssgp } from "../../src/index.js";
import { CAUSES } from "../../src/protocol/ns/codec/causes.js";
import { CAPTURE_HEADER, capturePackets } from "../../src/report/formats/capture.js";
import { workspace } from "../support/cli.js";
import { needs } from "../support/tools.js";
import { VECTORS } from "./vectors.js";

/** The lines in which Wireshark shows each of our fields. */
const SHOWN = {
  cause: (cause) => [new RegExp(`Cause: .*\\(0x${CAUSES[cause].toString(16).padStart(2, "0")}\\)`)],
  nsvci: (value) => [new RegExp(`NS.VCI: 0x${value.toString(16).padStart(4, "0")}`)],
  nsei: (value) => [`NSEI: ${value}`],
  bvci: (value) => [`BVCI: ${value}`],
  transaction: (value) => [`Transaction ID: ${value}`],
  maxNsvcs: (value) => [`Maximum number of NS-VCs: ${value}`],
  ip4Count: (value) => [`Number of IP4 endpoints: ${value}`],
  ip6Count: (value) => [`Number of IP6 endpoints: ${value}`],
  // Wireshark 4.0 stops at an IPv6 address in this IE, with a "dissector bug" of its own.
  address: (host) => [host.includes(":") ? "IP Address Type: IPv6" : `IP Address: ${host}`],
  reset: () => ["Reset flag: Set"],
  end: () => ["End flag: Set"],
  control: () => ["Request change flow: Set"],
  pdu: () => ["NS_ALIVE"],
  sdu: () => ["FLOW-CONTROL-BVC-ACK"],
  ip4: ([{ host, port, signalling, data }]) => [
    `IP Address: ${host}`,
    `UDP Port: ${port}`,
    `Signalling Weight: ${signalling}`,
    `Data Weight: ${data}`,
  ],
  ip6: (list) => SHOWN.ip4(list),
};

describe("Wireshark, as an independent decoder", () => {
  needs("tshark");
  const space = workspace();

  async function dissect(file) {
    const { stdout } = await space.start(["tshark", "-n", "-V", "-r", file]).done;
    return stdout.split(/^(?=Frame \d+:)/m);
  }

  function capture(datagrams, host = "127.0.0.1") {
    const messages = datagrams.map((bytes, at) => ({ bytes, at, from: { host, port: 1111 }, to: { host, port: 2222 } }));
    return space.write("test.pcap", Buffer.concat([CAPTURE_HEADER, capturePackets(messages, { epoch: 0 })]));
  }

  for (const twoOctetLength of [false, true]) {
    it(`reads every PDU as we mean it, with ${twoOctetLength ? "two" : "one"}-octet lengths`, async () => {
      const frames = await dissect(capture(VECTORS.map(([type, fields]) => encode(type, fields, { twoOctetLength }))));
      expect(frames).to.have.length(VECTORS.length);
      VECTORS.forEach(([type, fields], index) => {
        const wanted = [
          `PDU type: ${type.replaceAll("-", "_")} (`,
          ...Object.entries(fields).flatMap(([name, value]) => SHOWN[name](value)),
        ];
        const missing = wanted.filter((line) =>
          typeof line === "string" ? !frames[index].includes(line) : !line.test(frames[index]),
        );
        expect(missing, frames[index]).to.deep.equal([]);
        if (!frames[index].includes("Dissector bug"))
          expect(frames[index]).not.to.match(/Malformed|Extraneous|Missing Mandatory/);
      });
    });
  }

  it("reads our BSSGP, and IPv6 addresses in a capture", async () => {
    const sdu = encodeBssgp("BVC-RESET", { bvci: 258, cause: 8 });
    const [frame] = await dissect(capture([encode("NS-UNITDATA", { control: 0, bvci: 0, sdu })], "::1"));
    expect(frame)
      .to.match(/BVC-RESET[^]*BVCI: (258|0x0102)[^]*O&M intervention/)
      .and.match(/IPv6 Src: ::1/)
      .and.match(/Src Port: 1111/);
  });

  for (const dialect of ["reset-block", "sns"]) {
    it(`decodes the capture of a case in the dialect ${dialect} unaided`, async () => {
      await space.gbspec(`run unitdata/bvc-bring-up --dialect ${dialect}`);
      const [{ evidence, trace }] = space.report().cases;
      const frames = await dissect(space.at("reports/latest", evidence.capture));
      expect(frames.map((frame) => /PDU type: (\w+)/.exec(frame)?.[1])).to.deep.equal(
        trace.map(({ text }) => text.split(" ")[0].replaceAll("-", "_")),
      );
      expect(frames.join())
        .to.include("FLOW-CONTROL-BVC")
        .and.not.match(/Malformed|Missing Mandatory/);
    });
  }
});
