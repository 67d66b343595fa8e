import { Ajv2020 } from "ajv/dist/2020.js";
import { expect } from "chai";
import { readdirSync, readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { readCaptures } from "../../src/capture/read/read.js";
import { pcapOf } from "../support/capture-file.js";
import { checked, declaring, findingsOf, randomFrom } from "../support/check.js";
import { GBSPEC, inProject, workspace } from "../support/cli.js";
import { inTurn, linkOf, uplink } from "../support/exchange.js";

const real = (name) => inProject("test/fixtures/captures", name);
const { P, S, ids, bringUp } = linkOf();
const FAULTY = inTurn(bringUp(), S(5, "NS-RESET", { cause: 1, ...ids }), P(5.01, "NS-RESET-ACK", { nsvci: 11 }));

async function datagramsOf(path) {
  const datagrams = [];
  const keep = ({ at, from, fromPort, to, toPort, payload }, reason) =>
    datagrams.push({
      at,
      from: { address: from, port: fromPort },
      to: { address: to, port: toPort },
      payload: Buffer.from(payload),
      unreachable: reason && true,
    });
  await readCaptures([path], { datagram: (datagram) => keep(datagram), unreachable: keep });
  return datagrams;
}

describe("gbspec check", () => {
  const space = workspace();
  const report = () => space.report("reports/check");

  for (const [name, dialect, nsei] of [
    ["healthy.pcapng", "reset-block", 1800],
    ["sns-healthy.pcap", "sns", 310],
  ]) {
    it(`finds nothing broken between OsmoPCU and OsmoSGSN in the dialect ${dialect}`, async () => {
      expect((await space.gbspec(["check", real(name)])).code).to.equal(0);
      expect(report()).to.deep.include({ dialect, causes: [] });
      expect(report().capture.pcus).to.have.length(1);
      expect(report().capture.pcus[0]).to.include({ nsei, dialect });
    });
  }

  it("reports an outage of the SGSN in every report, and fails nothing", async () => {
    const { code, stdout } = await space.gbspec(["check", real("outage.pcapng")]);
    expect(code).to.equal(0);
    for (const text of [stdout, space.read("reports/check/report.html"), space.read("reports/check/report.md")])
      expect(text).to.match(/frame 18.*the SGSN was gone[^]*frame 65.*back in service[^]*Tns-alive 3/);
    const isValid = new Ajv2020().compile(JSON.parse(readFileSync(inProject("docs/report.schema.json"), "utf8")));
    expect(isValid(report()), JSON.stringify(isValid.errors)).to.equal(true);
  });

  it("tells two OsmoPCUs apart, and who blocked, reset and vanished", async () => {
    space.write("pcu.yaml", "timers: { test: 8 }");
    expect((await space.gbspec(["check", real("two-pcus.pcap.gz"), "--config", "pcu.yaml"])).code).to.equal(0);
    const judged = report().capture.pcus.filter(({ links }) => links[0].areSidesSure);
    const [first, second] = judged.map(({ links }) => links.flatMap(({ events }) => events.map(({ text }) => text)).join("; "));
    expect(first).to.match(/the SGSN blocked NS-VC 11 .* back in service, after 5.6 s; the PCU blocked NS-VC 11/);
    expect(second).to.match(/the SGSN sent NS-RESET .* the PCU was gone .* the NS-VC moved .* came up/);
    expect(report().causes).to.deep.equal([]);
  });

  it("says that nobody is listening, which is no failure", async () => {
    const { code, stdout } = await space.gbspec(["check", real("nobody.pcap")]);
    expect([code, report().summary.fail]).to.deep.equal([3, 0]);
    expect(stdout).to.include("Nobody is listening at 127.0.0.20:23000");
  });

  it("finds nothing in the real captures, whichever frames are lost", async () => {
    const random = randomFrom(1);
    for (const [name, dialect] of [
      ["healthy.pcapng", "reset-block"],
      ["outage.pcapng", "reset-block"],
      ["sns-healthy.pcap", "sns"],
    ]) {
      const all = await datagramsOf(real(name));
      const singles = all.map((_, index) => all.toSpliced(index, 1));
      const many = Array.from({ length: 40 }, (_, index) => all.filter(() => random() > (index + 5) / 100));
      for (const kept of [...singles, ...many])
        expect(findingsOf(await checked([kept], declaring({ dialect, retries: { reset: "unlimited" } }))), name).to.deep.equal(
          [],
        );
    }
  });

  it("exits 1 for a failure, and 0 once that is known", async () => {
    space.write("gb.pcap", pcapOf(FAULTY));
    const { code, stdout } = await space.gbspec("check gb.pcap --write-known-failures known.yaml");
    expect(code).to.equal(1);
    expect(stdout).to.match(/where +NSEI 7 at 10\.0\.1\.1:2157, frame 9/);
    expect((await space.gbspec("check gb.pcap --known-failures known.yaml")).code).to.equal(0);
  });

  it("takes no known failure for fixed because a capture does not show it", async () => {
    const known = "watch/alive-answered: after an unsolicited acknowledgement\n";
    space.write("known.yaml", known);
    const flags = ["--known-failures", "known.yaml", "--write-known-failures", "known.yaml"];
    const { code, stdout } = await space.gbspec(["check", real("healthy.pcapng"), ...flags]);
    expect([code, space.read("known.yaml")]).to.deep.equal([0, known]);
    expect(stdout).to.include("Passed (in what the capture shows)");
  });

  it("speaks of the capture, and of no history or run, where a watcher had no occasion", async () => {
    const { stdout } = await space.gbspec(["check", real("healthy.pcapng")]);
    const { cases } = report();
    const untried = cases.filter(({ skip }) => skip?.reason === "no-trial");
    expect(untried.map(({ id }) => id)).to.include("watch/block-acknowledged");
    for (const { id, message } of untried) expect(message, id).to.include("the capture does not show");
    expect([stdout, ...cases.map(({ message }) => message)].join("\n")).not.to.match(/histor(y|ies)|in this run/);
    expect(space.read("reports/check/report.md")).not.to.match(/histor(y|ies)/);
  });

  it("reads gzip from standard input", async () => {
    const job = space.start([...GBSPEC, "check", "-"]);
    job.child.stdin.end(gzipSync(pcapOf(FAULTY)));
    expect((await job.done).code).to.equal(1);
  });

  it("reads the files of a ring as one, in any order, and names the file of a frame", async () => {
    space.write("b.pcap", pcapOf(FAULTY.slice(0, -1)));
    space.write("a.pcap", pcapOf(FAULTY.slice(-1)));
    expect((await space.gbspec("check a.pcap b.pcap")).stdout).to.include("10.0.1.1:2157, a.pcap frame 1");
    expect(report().capture.pcus).to.have.length(1);
  });

  it("leaves the previous report untouched if a file is no capture", async () => {
    await space.gbspec(["check", real("healthy.pcapng")]);
    space.write("notes.txt", "this is not a capture at all, but some text");
    const { code, stderr } = await space.gbspec("check notes.txt");
    expect([code, report().exitCode]).to.deep.equal([2, 0]);
    expect(stderr).to.include("notes.txt");
  });

  it("does not delete the captures that it is given", async () => {
    await space.gbspec("run reset/initiated --out out");
    const { code, stderr } = await space.gbspec("check out/cases/reset/initiated.pcap --out out");
    expect([code, space.has("out/cases/reset/initiated.pcap")]).to.deep.equal([2, true]);
    expect(stderr).to.include("another --out");
    expect((await space.gbspec("check out/cases/reset/initiated.pcap")).code).to.equal(0);
  });

  it("lets no subscriber's identity or data reach a report", async () => {
    const data = uplink(0xdeadbeef, Buffer.from("262011234567890"));
    const spareBitsSet = Uint8Array.from(data, (octet, index) => (index === 1 ? 0xf0 : octet));
    const unknownType = Uint8Array.from(data, (octet, index) => (index === 0 ? 0x55 : octet));
    const quotes = [P, S].map((send) => send(3, "NS-STATUS", { cause: 0x0b, pdu: data }));
    const surplus = Buffer.concat([Uint8Array.of(0x0a), data]);
    space.write(
      "gb.pcap",
      pcapOf(inTurn(FAULTY, P(1, spareBitsSet), P(2, unknownType), quotes, P(4, surplus), S(4.5, unknownType), P(4.9, data))),
    );
    const { all, code } = await space.gbspec("check gb.pcap");
    expect(code).to.equal(1);
    const texts = [all, ...readdirSync(space.at("reports/check")).map((name) => space.read(`reports/check/${name}`))];
    for (const text of texts) expect(text).not.to.match(/de ?ad ?be ?ef|3735928559|26201123|32 ?36 ?32 ?30/i);
  });
});
