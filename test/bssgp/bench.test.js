import { expect } from "chai";
import { runCases } from "../../src/runner/schedule/run.js";
import { benchBox } from "../support/bench.js";
import { bssgpCases } from "../support/bssgp.js";
import { describeResult } from "../support/run.js";

describe("BSSGP on a PCU that outlives the cases", () => {
  it("makes no finding from a conforming one", async () => {
    const operator = { bvcBlock: "block-cell", bvcUnblock: "unblock-cell" };
    const box = await benchBox({ layers: "bssgp", operator }, { flowControlInterval: 5000 });
    const { cases } = await runCases(bssgpCases("reset-block"), { ...box, skipsHistories: true });
    expect(cases.filter(({ verdict }) => !["pass", "skip"].includes(verdict)).map(describeResult)).to.deep.equal([]);
    expect(cases.find(({ id }) => id === "bssgp/block-retry-limit").verdict).to.equal("pass");
  });
});
