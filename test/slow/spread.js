// One fault, one failure. It runs every script against every seeded fault, which takes minutes: npm run test:slow.
import { expect } from "chai";
import { FAULTS } from "../faults/index.js";
import { dialectsOf, spreadOf } from "../support/spread.js";

describe("no case blames a seeded fault under a rule that it does not break", () => {
  const widest = [];
  after(() =>
    console.log(
      `\n  The widest spreads:\n${widest
        .sort((a, b) => b.failed - a.failed)
        .slice(0, 5)
        .map(({ failed, name }) => `  ${failed} failures: ${name}`)
        .join("\n")}`,
    ),
  );

  for (const fault of FAULTS) {
    for (const dialect of dialectsOf(fault)) {
      it(`in ${dialect}: ${fault.name}`, async () => {
        const { wrong, failed } = await spreadOf(fault, dialect);
        widest.push({ failed, name: `${fault.name} (${dialect})` });
        if (wrong.length > 0) expect.fail(`\n${wrong.join("\n")}`);
      });
    }
  }
});
