import { expect } from "chai";
import { requirement, requirementOf } from "../../src/runner/catalogue/requirements.js";
import { weighFinding } from "../../src/runner/execution/weigh.js";
import { ruleOrigin } from "../../src/report/formats/wording.js";
import { reportSchema } from "../../src/report/model/schema.js";
import { builtin, runCase, runScript, shipped, watched } from "../support/run.js";
import { andThen, nothing } from "../support/seed.js";

const ALL = [...shipped("reset-block"), ...watched("reset-block")];

async function finding(id, pcu, settings) {
  const subject = ALL.find((found) => found.id === id);
  return (await runCase(subject, builtin(settings, pcu))).findings[0];
}

describe("what a finding cites", () => {
  const FAULTS = [
    ["block/acknowledged", { path: { onBlock: nothing } }, "fail", "7.2-f", ["responseTimeout"]],
    ["reset/retry-interval", { actual: { timers: { reset: 4000 } } }, "fail", "7.3.1-a", ["timers.reset", "tolerance"]],
    ["reset/initiated", { path: { start: nothing } }, "warn", "manual-a", ["startTimeout"]],
  ];
  for (const [id, pcu, verdict, rule, settings] of FAULTS) {
    it(`is ${rule} and ${settings[0]} in ${id}, in either profile`, async () => {
      expect(await finding(id, pcu)).to.deep.include({ verdict: "fail", rule, settings });
      expect(await finding(id, pcu, { profile: "3gpp" })).to.deep.include({ verdict, rule, settings });
    });
  }

  it("is the manual only where 3GPP asks less", () => {
    const cited = ALL.map(({ checks }) => weighFinding({}, checks, {}).rule).filter((rule) => rule?.startsWith("manual"));
    expect([...new Set(cited)]).to.have.members([..."achijk"].map((letter) => `manual-${letter}`));
  });

  it("is 3GPP if the reaction to NS-STATUS is another one", async () => {
    const reacting = (type, fields) => {
      const receive = andThen((nsvc, pdu) => pdu.type === "NS-STATUS" && nsvc.send(type, fields(pdu)));
      return finding("status/unknown-vc-ignored", { path: { receive } }, { profile: "3gpp" });
    };
    const report = ({ bytes }) => ({ cause: "protocol-error", pdu: bytes });
    expect(await reacting("NS-STATUS", report)).to.include({ verdict: "fail", rule: "7.5.1-a" });
    expect(await reacting("NS-BLOCK", () => ({ cause: 1, nsvci: 101 }))).to.include({ verdict: "warn", rule: "manual-j" });
  });

  it("is the user's own source, which binds in any profile", () => {
    // In no dialect, so that it stays out of the coverage that other tests see.
    requirement({ id: "srs-1", clause: "4.2", text: "Ours.", source: "Our SRS 4.2", dialects: [] });
    requirement({ id: "srs-2", clause: "4.2", text: "Ours.", source: "Unconfirmed ", dialects: [] });
    const stored = reportSchema.shape.requirements.element.parse({ ...requirementOf("srs-1"), cases: [] });
    expect(ruleOrigin(stored)).to.equal('srs-1, clause 4.2, "shall", from Our SRS 4.2');
    const verdicts = ["srs-1", "srs-2"].map((rule) => weighFinding({ rule }, [], { profile: "3gpp" }).verdict);
    expect(verdicts).to.deep.equal(["fail", "warn"]);
  });
});

describe("a series without `first`", () => {
  it("is waited for one period", async () => {
    const body = async ({ sgsn }) => {
      await sgsn.bringUp();
      await sgsn.expectSeries("NS-ALIVE", { every: 5000, atLeast: 2, stopAfter: 2 });
    };
    expect(await runScript(body, { settings: { timers: { test: 5 } } })).to.include({ verdict: "pass" });
  });
});
