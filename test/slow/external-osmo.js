import { expect } from "chai";
import { runCases } from "../../src/runner/schedule/run.js";
import { OsmoPcuTarget } from "../../src/targets/osmo/target.js";
import { verdictsOf } from "../support/cli.js";
import { startLongLived, steppedExternal } from "../support/long-lived.js";
import { describeResult, shipped } from "../support/run.js";
import { needs, TOOLS } from "../support/tools.js";

describe("an external PCU that is one long-lived OsmoPCU", () => {
  needs("osmo-pcu", "faketime");
  let osmo;
  afterEach(() => osmo.stop());

  for (const dialect of ["reset-block", "sns"]) {
    it(`earns in the dialect ${dialect} what a fresh one does, or no verdict`, async () => {
      osmo = await startLongLived({ dialect, operator: { block: "x", unblock: "x", reset: "x" } }, TOOLS.faketime);
      const target = steppedExternal(osmo);
      const { cases, incompleteReason } = await runCases(shipped(dialect), { settings: osmo.settings, target });
      console.log(`      ${dialect}: ${Math.round(target.elapsed() / 1000)} s of bench time`);
      expect(target.elapsed() / 60_000, "minutes on the bench").to.be.below(dialect === "sns" ? 85 : 45);
      const settings = { ...osmo.settings, listen: undefined };
      const fresh = verdictsOf(
        await runCases(shipped(dialect), { settings, target: new OsmoPcuTarget({ settings, clock: "stepped" }) }),
      );
      const differing = cases.filter(({ id, verdict }) => verdict !== "skip" && verdict !== fresh[id]);
      expect(incompleteReason).to.equal(undefined);
      expect(differing.length, differing.map(describeResult).join("\n")).to.be.below(3);
      for (const result of differing) expect(describeResult(result)).to.match(/^inconclusive .* could not get the PCU to send/);
      expect(cases.find(({ id }) => id === "malformed/empty-datagram").message).to.include("--allow-crashes");
    });
  }
});
