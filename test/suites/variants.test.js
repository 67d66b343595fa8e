import { expect } from "chai";
import { DIALECTS } from "../../src/settings/settings.js";
import { runOnReachedPcu } from "../../src/runner/schedule/run.js";
import { VARIANTS } from "../faults/variants.js";
import { builtin, describeResult, shipped, watched } from "../support/run.js";

/** Runs every script and every history, with all the watchers. */
async function runAll(dialect, variant) {
  const options = builtin({ ...variant.settings, dialect }, variant);
  return (await runOnReachedPcu([...shipped(dialect), ...watched(dialect)], options)).cases;
}

const wireOf = (results) => JSON.stringify(results.map(({ trace }) => trace));

for (const dialect of DIALECTS) {
  describe(`conforming PCUs in the dialect ${dialect}`, () => {
    let plain;
    before(async () => (plain = await runAll(dialect, {})));

    it("the built-in PCU passes every case", () => {
      expect(plain.filter(({ verdict }) => verdict !== "pass").map(describeResult)).to.deep.equal([]);
    });

    for (const variant of VARIANTS.filter(({ dialects = DIALECTS }) => dialects.includes(dialect))) {
      it(`one that ${variant.name} passes all that applies, with no finding from the watchers`, async () => {
        const results = await runAll(dialect, variant);
        const blamed = results.filter(({ verdict }) => verdict !== "pass" && verdict !== "skip").map(describeResult);
        expect(blamed, blamed.join("\n")).to.be.empty;
        if (!variant.settings) expect(wireOf(results) !== wireOf(plain), "the overrides show on the wire").to.equal(true);
      });
    }
  });
}
