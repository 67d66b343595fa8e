import { expect } from "chai";
import { inProject, verdictsOf, workspace } from "../support/cli.js";
import { needs } from "../support/tools.js";

describe("exploring the real OsmoPCU", () => {
  needs("osmo-pcu", "faketime");
  const space = workspace();

  it("finds both history faults, goes on past known ones, and writes cases that fail again", async () => {
    const { code, stdout } = await space.gbspec(
      `explore --target osmo-pcu --known-failures ${inProject("baselines/osmo-pcu-1.1.0.yaml")}`,
    );
    const { "explore/histories": rest, ...findings } = verdictsOf(space.report("reports/explore"));
    expect([code, rest]).to.deep.equal([0, "pass"]);
    expect(findings).to.include({
      "explore/crash": "fail",
      "explore/no-reconnect": "fail",
      "explore/no-unblock-after-outage": "fail",
      "explore/unblock-repeated": "fail",
    });
    expect(stdout).to.match(
      /has 2 steps:\n +1\. the SGSN resets the NS-VC\n +2\. NS-ALIVE goes unanswered[^]*has 2 steps:\n +1\. the SGSN blocks/,
    );
    expect((await space.gbspec("run --suite reports/explore --target osmo-pcu")).code).to.equal(1);
    expect(verdictsOf(space.report())).to.deep.equal(findings);
    expect((await space.gbspec("run --suite reports/explore")).code).to.equal(0);
  });
});
