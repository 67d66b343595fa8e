// One bug, one finding. It runs the whole catalogue against every seeded fault, which takes minutes: npm run test:slow.
import { expect } from "chai";
import { FAULTS } from "../faults/index.js";
import { SEVERAL_FINDINGS } from "../faults/several-findings.js";
import { reportOn } from "../support/report.js";
import { trialsOf } from "../support/trials.js";

describe("a seeded fault", () => {
  for (const fault of FAULTS) {
    const reason = SEVERAL_FINDINGS[fault.name];
    it(`gives ${reason ? "several findings" : "one finding"}: ${fault.name}`, async () => {
      const { causes } = await reportOn([], { settings: { ...fault.settings, dialect: trialsOf(fault)[0].dialect }, pcu: fault });
      const told = causes.map(({ rule, message }) => `\n${rule}: ${message}`).join("");
      if (reason) expect(causes, told).to.have.length.above(1);
      else expect(causes, told).to.have.length(1);
    });
  }
});
