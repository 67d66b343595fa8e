import { expect } from "chai";
import sinon from "sinon";
import { RealClock } from "../../src/platform/clock/real.js";

describe("the real clock", () => {
  it("reports a stall of the event loop as lag, for just the times that it touches", () => {
    // Far in the past, so that this stall can never touch another test's time.
    const now = sinon.stub(performance, "now").returns(-10_000);
    const clock = new RealClock();
    try {
      now.returns(-9995);
      expect(clock.lagBetween(0, 5)).to.equal(0);
      now.returns(-9595);
      expect([clock.lagBetween(400, 405), clock.lagBetween(0, 2), clock.lagBetween(500, 600)]).to.deep.equal([400, 0, 0]);
    } finally {
      clock.stop(new Error("over"));
      now.restore();
    }
  });
});
