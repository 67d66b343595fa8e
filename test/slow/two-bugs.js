import { expect } from "chai";
import { FAULTS } from "../faults/index.js";
import { SEVERAL_FINDINGS } from "../faults/several-findings.js";
import { reportOn } from "../support/report.js";

const faultNamed = (name) => FAULTS.find((fault) => fault.name === name);

/** A PCU with both faults. They must not override the same method. */
function withBoth(...names) {
  const [one, other] = names.map(faultNamed);
  const part = (key) => [key, { ...one[key], ...other[key] }];
  return Object.fromEntries(["path", "entity", "sgsn", "own", "actual"].filter((key) => one[key] ?? other[key]).map(part));
}

describe("the findings of a run", () => {
  // Each pair shares a rule, a PDU, a state or a symptom.
  const PAIRS = [
    ["reset-block", "repeats NS-BLOCK once", "repeats NS-RESET after 3.4 s"],
    ["reset-block", "acknowledges NS-BLOCK without blocking", "does not answer NS-ALIVE while blocked"],
    ["reset-block", "does not announce a dead NS-VC", "never resets again once the SGSN has"],
    ["reset-block", "ignores NS-UNBLOCK in service", "ignores NS-BLOCK on a blocked NS-VC"],
    ["reset-block", "repeats NS-UNBLOCK once too often", "sends data before it acknowledges NS-UNBLOCK"],
    ["sns", "deletes only the first endpoint at an address", "uses one Transaction ID for everything"],
  ];
  for (const [dialect, ...names] of PAIRS) {
    it(`keep two bugs apart: ${names.join("; ")}`, async () => {
      const rulesOf = async (pcu) => (await reportOn([], { settings: { dialect }, pcu })).causes.map(({ rule }) => rule);
      const alone = [await rulesOf(faultNamed(names[0])), await rulesOf(faultNamed(names[1]))];
      expect(await rulesOf(withBoth(...names)))
        .to.have.members(alone.flat())
        .and.to.have.length(2);
    });
  }

  it("are more than one for at most a tenth of the seeded faults", () => {
    expect(Object.keys(SEVERAL_FINDINGS).length).to.be.at.most(FAULTS.length / 10);
    expect(Object.keys(SEVERAL_FINDINGS).filter((name) => !faultNamed(name))).to.deep.equal([]);
  });
});
