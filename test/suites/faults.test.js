import { expect } from "chai";
import picomatch from "picomatch";
import { DIALECTS } from "../../src/settings/settings.js";
import { FAULTS } from "../faults/index.js";
import { builtin, describeResult, runCase, shipped } from "../support/run.js";

/** Each case that a fault names, in each dialect in which the two meet. */
function trialsOf(fault) {
  return Object.entries(fault.trips).flatMap(([glob, reason]) => {
    const isNamed = picomatch(glob);
    const trials = (fault.dialects ?? DIALECTS).flatMap((dialect) =>
      shipped(dialect)
        .filter(({ id }) => isNamed(id))
        .map((subject) => ({ dialect, subject, reason })),
    );
    if (trials.length === 0) throw new Error(`${glob} names no case`);
    return trials;
  });
}

describe("seeded faults", () => {
  for (const fault of FAULTS) {
    it(`catches a PCU that ${fault.name}`, async () => {
      const missed = [];
      for (const { dialect, subject, reason } of trialsOf(fault)) {
        const result = await runCase(subject, builtin({ dialect }, fault));
        if (result.verdict !== (fault.verdict ?? "fail") || !reason.test(result.message))
          missed.push(`${dialect}: ${describeResult(result)}`);
      }
      expect(missed, missed.join("\n")).to.be.empty;
    });
  }

  for (const dialect of DIALECTS) {
    it(`trip every case of the dialect ${dialect}`, () => {
      const tripped = new Set(FAULTS.flatMap(trialsOf).flatMap((trial) => (trial.dialect === dialect ? trial.subject.id : [])));
      expect(
        shipped(dialect)
          .map(({ id }) => id)
          .filter((id) => !tripped.has(id)),
      ).to.deep.equal([]);
    });
  }
});
