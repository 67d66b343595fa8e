import { expect } from "chai";
import { DIALECTS } from "../../src/settings/settings.js";
import { FAULTS } from "../faults/index.js";
import { verdictsOf } from "../support/cli.js";
import { bugsIn, reportOn, requirementIn, resultIn } from "../support/report.js";
import { andThen, nothing } from "../support/seed.js";

describe("the evidence for a requirement", () => {
  for (const dialect of DIALECTS) {
    it(`is a trial and its example wherever one is met, in the dialect ${dialect}`, async () => {
      const report = await reportOn([], { settings: { dialect } });
      const met = report.requirements.filter(({ status }) => status === "met");
      const isShown = ({ trials, example }) => {
        const { verdict, trace } = resultIn(report, example.case);
        const isInTrace = example.atMs === undefined || trace.some(({ atMs }) => atMs === example.atMs);
        return trials > 0 && verdict === "pass" && isInTrace;
      };
      expect(met).to.have.length.above(20);
      expect(met.filter((requirement) => !isShown(requirement))).to.deep.equal([]);
      for (const { id, status, trials, lack } of report.requirements.filter((other) => !met.includes(other))) {
        expect({ status, trials }, id).to.deep.equal({ status: "not-judged", trials: 0 });
        expect(lack, id).to.be.oneOf(["no-trial", "no-case"]);
      }
    });
  }

  it("names the PDU that passed, and grows with the cases", async () => {
    const one = requirementIn(await reportOn(["block/acknowledged"]), "7.2-f");
    expect(one).to.include({ status: "met" });
    expect(one.example).to.include({ case: "block/acknowledged", pdu: "NS-BLOCK-ACK nsvci=101" });
    expect(requirementIn(await reportOn(["block"]), "7.2-f").trials).to.be.above(one.trials);
  });

  it("names a trial that failed, if one did", async () => {
    const broken = requirementIn(await reportOn(["block/acknowledged"], { pcu: { path: { onBlock: nothing } } }), "7.2-f");
    expect(broken).to.deep.include({ status: "broken", causes: ["F1"] });
    expect(broken.trials).to.be.above(0);
    expect(broken.example.case).to.equal("block/acknowledged");
    expect(broken.example.pdu).to.include("NS-BLOCK");
  });

  for (const [dialect, selectors, ids] of [
    ["static", [], ["8.1.3-b", "8.1.3-e"]],
    ["reset-block", ["watch"], ["7.1-c"]],
    ["sns", ["watch"], ["6.2.7-b"]],
  ]) {
    it(`is lacking for ${ids.join(" and ")}, which nothing in "run ${selectors} --dialect ${dialect}" tries`, async () => {
      const report = await reportOn(selectors, { settings: { dialect } });
      for (const id of ids) expect(requirementIn(report, id), id).to.include({ status: "not-judged", trials: 0 });
    });
  }
});

describe("what a watcher finds during a script", () => {
  // The script provokes a repeat of NS-RESET, but looks only at its identifiers.
  const [SCRIPT, WATCHER, RULE] = ["reset/identifiers", "watch/reset-repeated", "7.3.1-a"];
  const pcu = { actual: { timers: { reset: 2000 } } };

  it("is reported under the watcher's id, and does not fail the script", async () => {
    const report = await reportOn([SCRIPT, WATCHER], { pcu });
    expect(verdictsOf(report)).to.deep.equal({ [SCRIPT]: "pass", [WATCHER]: "fail" });
    expect(resultIn(report, WATCHER).findings[0]).to.include({ kind: "interval", rule: RULE, seenIn: SCRIPT });
    expect([report.exitCode, requirementIn(report, RULE).status]).to.deep.equal([1, "broken"]);
  });

  it("is a note if that watcher was not selected, and its rule is not met", async () => {
    const report = await reportOn([SCRIPT], { pcu });
    const { verdict, notes } = resultIn(report, SCRIPT);
    expect([report.exitCode, verdict, report.causes]).to.deep.equal([0, "pass", []]);
    expect(notes.join()).to.include(WATCHER).and.include("NS-RESET came 2 s after");
    expect(requirementIn(report, RULE)).to.include({ status: "not-judged", lack: "unreported" });
    expect(requirementIn(report, RULE).remark).to.include(WATCHER).and.include(SCRIPT);
  });
});

describe("a finding", () => {
  const reportWith = (name, selectors) => reportOn(selectors, { pcu: FAULTS.find((fault) => fault.name === name) });

  for (const [field, rule] of [
    ["NSEI", "7.3.1-d"],
    ["NS-VCI", "7.3.1-c"],
  ]) {
    it(`names the NS-RESET with another ${field} that the PCU acted on`, async () => {
      const report = await reportWith(`does not check the ${field} of a reset`, ["reset/wrong-ns*", "watch"]);
      const [first] = bugsIn(report);
      expect(first).to.include({ rule, state: "in-service" });
      expect(first.stimulus).to.include(`NS-RESET with another ${field}`);
    });
  }

  it("names the short series of NS-ALIVEs if losses add up, and not the early reset", async () => {
    const [first] = bugsIn(await reportWith("never clears its count of lost NS-ALIVEs", ["alive", "watch"]));
    expect(first).to.include({ kind: "too-few", rule: "7.4.1-b", state: "testing" });
    expect(first.after.join()).to.include("NS-ALIVE");
  });

  it("names the repeated IE if the PCU uses the last one", async () => {
    const [first] = bugsIn(await reportWith("takes the last of a repeated IE", ["coding", "watch"]));
    expect(first.rule).to.equal("8.1.3-e");
    expect(first.stimulus).to.include("NS-VCI twice");
  });

  it("does not treat the answer to a probe as an answer to NS-STATUS", async () => {
    const onStatus = andThen((nsvc, { cause }) => cause === "nsvc-blocked" && nsvc.setBlocked(true));
    const report = await reportOn(["status", "watch/status-not-answered"], { pcu: { path: { onStatus } } });
    expect(resultIn(report, "status/unknown-vc-ignored").findings.map(({ rule }) => rule)).to.deep.equal(["manual-j"]);
    expect(report.cases.flatMap(({ findings }) => findings.map(({ rule }) => rule))).not.to.include("7.5.1-a");
    expect(requirementIn(report, "7.5.1-a").status).not.to.be.oneOf(["broken", "warned"]);
  });

  it("on a bare NS-BLOCK-ACK is about that PDU, and not about the probe that follows", async () => {
    const encode = (original, type, fields) => (type === "NS-BLOCK-ACK" ? Uint8Array.of(5) : original(type, fields));
    const report = await reportOn(["block", "watch"], { pcu: { entity: { encode } } });
    const findings = report.cases.flatMap((result) => result.findings);
    expect(bugsIn(report)[0].stimulus).to.include("NS-BLOCK");
    expect(findings.filter(({ subjects }) => !subjects.includes("NS-BLOCK-ACK"))).to.deep.equal([]);
    expect(report.causes.filter(({ gravity }) => gravity === "warning")).to.deep.equal([]);
    expect(findings.map(({ rule }) => rule))
      .not.to.include("10.1.1-a")
      .and.not.to.include("8.2.1-a");
  });

  it("leaves out what the PCU tries on an NS-VC that the case does not use", async () => {
    const fault = FAULTS.find(({ name }) => name === "restarts Tns-test on any NS-ALIVE-ACK");
    const [bug] = bugsIn(await reportOn(["alive/stray-ack-keeps-period"], { pcu: { ...fault, hasBothNsvcs: true } }));
    expect(bug.after).to.deep.equal(["NS-ALIVE-ACK that nothing asked for"]);
  });

  it("says that the link stays down only if it was not in service", async () => {
    const [inService] = bugsIn(await reportWith("ignores NS-UNBLOCK in service", ["unblock/repeated"]));
    const [blocked] = bugsIn(await reportOn(["unblock/acknowledged"], { pcu: { path: { onUnblock: nothing } } }));
    expect(inService).to.include({ rule: "7.2.1-f", state: "in-service", gravity: "failure" });
    expect(blocked).to.include({ state: "blocked", gravity: "link-down" });
    const [reset] = bugsIn(await reportOn(["reset/acknowledged"], { pcu: { path: { onReset: nothing } } }));
    expect(reset).to.include({ state: "in-service", gravity: "link-down" });
  });
});
