import { expect } from "chai";
import { readdirSync, readFileSync } from "node:fs";
import { renderTerminal } from "../../src/report/formats/terminal.js";
import { checked, declaring, findingsOf, reportOf, UNDECLARED } from "../support/check.js";
import { inProject } from "../support/cli.js";

const FOLDER = inProject("test/fixtures/captures/field");
const READ = { says: /NSEI 810 .*\n.*in service for 60 s of 60 s/ };

/** What happens in each. Unless a row says otherwise, the exit code is 0, and there is no finding, diagnosis or outage. */
// prettier-ignore
const CAPTURES = {
  "lost-alive": ["one NS-ALIVE of the SGSN's is lost", { seconds: 60 }],
  "lost-sns-config": ["the SGSN's first SNS-CONFIG is lost", { seconds: 30 }],
  "cut-line": ["the line is cut for a minute", { outages: 1, seconds: 60, says: /1 outage, at 45 s/ }],
  "late-repeat": ["the SGSN starts late, and one NS-RESET is delayed", { outages: 1, says: /Tns-reset 3 s/ }],
  "overtaken-data": ["NS-BLOCK-ACK overtakes the last data", { seconds: 20 }],
  "tap-drops-answer": ["the tap drops one NS-BLOCK-ACK", { seconds: 10 }],
  "tap-copies": ["the tap shows every packet three times", { saysNot: /Tns-test/, says: /left out as copies/ }],
  "lost-alive-acks": ["three answers are lost after the tap", { seconds: 30, saysNot: /Tns-test/ }],
  "never-reconnects": ["the PCU falls silent after an outage", { code: 1, outages: 1, kind: "unreachable", found: ["fail manual-h"] }],
  "never-unblocks": ["the PCU resets but does not unblock", { outages: 1, kind: "blocked", found: ["warn 7.3-g"], says: /operator's block/ }],
  "sgsn-restart": ["the SGSN forgets the NS-VC", { outages: 1, seconds: 35, says: /outage, at 10 s: .*NS-STATUS .*restart/ }],
  "wrong-nsei": ["the NSEIs differ", { code: 3, kind: "identifiers", says: /NSEI 810, .*NSEI 710/ }],
  "wrong-nsvci": ["the NS-VCIs differ", { code: 3, kind: "identifiers", says: /NS-VCI 811, .*NS-VCI 821/ }],
  "nsvci-refused": ["the SGSN lacks the NS-VC", { code: 3, kind: "refusal", says: /SGSN.* does not know NS-VCI 811/ }],
  "sns-wrong-nsei": ["the NSEIs differ in IP-SNS", { code: 3, kind: "identifiers", says: /NSEI 810, .*NSEI 710/ }],
  "sns-size-refused": ["the SGSN refuses SNS-SIZE", { code: 3, kind: "refusal", says: /refuses SNS-SIZE .*protocol-error/ }],
  "same-nsei-twice": ["two PCUs have one NSEI", { code: 3, outages: 2, kind: "shared-nsei", says: /NSEI 810 .*\.10:23001 and .*\.11:23001/, saysNot: /stopped answering/ }],
  "sns-port-0": ["the PCU lists port 0", { code: 3, outages: 3, kind: "endpoint", says: /PCU's SNS-CONFIG lists port 0/, saysNot: /came up/ }],
  "sns-address-0": ["the PCU lists 0.0.0.0", { code: 3, outages: 3, kind: "endpoint", says: /lists the address 0\.0\.0\.0/, saysNot: /came up/ }],
  "icmp-too-big": ["one packet is too big", { seconds: 60, kind: "path-mtu", says: /too big for the path.*MTU 1400/ }],
  "icmp-prohibited": ["a router rejects everything", { code: 3, outages: 1, kind: "filter", says: /filter at 192\.0\.2\.1 rejects/, saysNot: /listening/ }],
  "gb-proxy": ["one host has both roles", { says: /NSEI 900 at 192\.0\.2\.15[^]*NSEI 810 at 192\.0\.2\.10/ }],
  "in-vxlan": ["the link is in VXLAN", READ],
  "in-geneve": ["the link is in GENEVE", READ],
  "in-tzsp": ["the link is in TZSP", READ],
  "in-pppoe": ["the link is in PPPoE", READ],
  "in-mpls-pseudowire": ["the link is in a pseudowire", READ],
  "in-erspan-fragments": ["the link is in fragments of ERSPAN", READ],
  "in-frame-relay-gre": ["the link is Frame Relay", { code: 3, says: /Frame Relay.*only NS over UDP/, saysNot: /interface/ }],
};

describe("check, on a capture from the field,", () => {
  it("has a row for each", () => {
    expect(readdirSync(FOLDER).flatMap((file) => file.match(/.*(?=\.pcap$)/) ?? [])).to.have.members(Object.keys(CAPTURES));
  });

  for (const [name, [story, right]] of Object.entries(CAPTURES)) {
    it(`tells that ${story}`, async () => {
      const { code = 0, found = [], outages = 0, kind, seconds, says, saysNot } = right;
      for (const declaration of [UNDECLARED, declaring({}), declaring({ pcuAddress: "192.0.2.10" })]) {
        const results = await checked([readFileSync(`${FOLDER}/${name}.pcap`)], declaration);
        const report = reportOf(results, declaration);
        const [text, link] = [renderTerminal(report), report.capture.pcus[0]?.links[0]];
        const findings = report.cases.flatMap((result) => result.findings.map(({ verdict, rule }) => `${verdict} ${rule}`));
        // Where nothing answers, these PCUs send more NS-RESETs in a row than the default allows, which warns.
        expect(
          findings.filter((each) => code !== 3 || each !== "warn manual-c"),
          findingsOf(results).join(),
        ).to.deep.equal(found);
        expect([report.exitCode, link?.diagnosisKind]).to.deep.equal([code, kind]);
        expect(link?.events.filter((event) => event.kind === "outage") ?? []).to.have.length(outages);
        if (seconds) expect(link.inServiceMs).to.be.closeTo(1000 * seconds, 100);
        if (says) expect(text).to.match(says);
        if (saysNot) expect(text).not.to.match(saysNot);
        expect(/^Passed/m.test(text)).to.equal(code === 0);
      }
    });
  }
});
