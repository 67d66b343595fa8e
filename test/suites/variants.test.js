import { expect } from "chai";
import { DIALECTS } from "../../src/settings/settings.js";
import { VARIANTS } from "../faults/variants.js";
import { builtin, describeResult, runCase, shipped } from "../support/run.js";

async function runAll(dialect, variant) {
  const results = [];
  for (const subject of shipped(dialect))
    results.push(await runCase(subject, builtin({ ...variant.settings, dialect }, variant)));
  return results;
}

const wireOf = (results) => JSON.stringify(results.map(({ trace }) => trace));

for (const dialect of DIALECTS) {
  describe(`lawful PCUs in the dialect ${dialect}`, () => {
    let plain;
    before(async () => (plain = await runAll(dialect, {})));

    it("the built-in PCU passes every case", () => {
      expect(plain.filter(({ verdict }) => verdict !== "pass").map(describeResult)).to.deep.equal([]);
    });

    for (const variant of VARIANTS.filter(({ dialects = DIALECTS }) => dialects.includes(dialect))) {
      it(`one that ${variant.name} passes all that applies`, async () => {
        const results = await runAll(dialect, variant);
        const blamed = results.filter(({ verdict }) => verdict !== "pass" && verdict !== "skip").map(describeResult);
        expect(blamed, blamed.join("\n")).to.be.empty;
        if (!variant.settings) expect(wireOf(results) !== wireOf(plain), "the overrides show on the wire").to.equal(true);
      });
    }
  });
}
