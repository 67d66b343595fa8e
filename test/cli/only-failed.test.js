import { expect } from "chai";
import { cpSync } from "node:fs";
import { inProject, verdictsOf, workspace } from "../support/cli.js";

const suite = (sad) => `import { test } from "gbspec";
  const add = (name, body) => test("mine/" + name, { title: name }, async (context) => { await context.sgsn.bringUp(); body(context); });
  add("glad", () => {});
  add("skipped", ({ skip }) => skip("not here"));
  add("odd", ({ warn }) => warn("odd"));
  add("sad", ({ fail }) => ${sad});`;

describe("--only-failed", () => {
  const space = workspace();
  const INSIDE = "reports/latest/only-failed";
  const store = () => cpSync(inProject("test/fixtures/report-format-1.json"), space.at("reports/latest/report.json"));

  it("runs what did not pass, says that it is partial, and keeps the report that it read until the next run", async () => {
    space.write("mine.js", suite('fail("sad")'));
    await space.gbspec("run --suite mine.js");
    const whole = space.read("reports/latest/report.json");
    expect((await space.gbspec("run --suite mine.js --only-failed")).code).to.equal(1);

    space.write("mine.js", suite("{}"));
    const { code, stdout } = await space.gbspec("run --suite mine.js --only-failed");
    expect([code, verdictsOf(space.report(INSIDE))]).to.deep.equal([0, { "mine/odd": "warn", "mine/sad": "pass" }]);
    expect(stdout).to.include("selected: --suite mine.js --only-failed").and.include("Passed (partial run)");
    expect([space.read("reports/latest/report.json"), space.has("reports/latest/cases/mine/glad.pcap")]).to.deep.equal([
      whole,
      true,
    ]);

    await space.gbspec("run alive/answered");
    expect(space.has(INSIDE)).to.equal(false);
  });

  it("opens a stored report of format 1", async () => {
    store();
    expect((await space.gbspec("run --only-failed --target builtin")).code).to.equal(0);
    expect(verdictsOf(space.report(INSIDE))).to.deep.equal({ "alive/reconnect-after-sgsn-reset": "pass" });
  });

  const REFUSALS = [
    ["--out none", "which does not exist; run once without it"],
    ["", "is about the target osmo-pcu, but this would judge the built-in PCU"],
    ["--target builtin --dialect sns", "is about the dialect reset-block"],
    ["--target builtin block", "nothing to run, as no selected case failed"],
  ];
  for (const [args, message] of REFUSALS) {
    it(`says: ${message}`, async () => {
      store();
      const { code, stderr } = await space.gbspec(`run --only-failed ${args}`.trim());
      expect([code, space.has(INSIDE)]).to.deep.equal([2, false]);
      expect(stderr).to.include(message);
    });
  }
});
