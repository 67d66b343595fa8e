import { expect } from "chai";
import sinon from "sinon";
import { SteppedClock } from "../../src/platform/clock/stepped.js";

const follower = (idle = Infinity) => ({ moveTo: sinon.spy(), settle: sinon.stub().resolves(idle) });

describe("the stepped clock", () => {
  it("jumps to each timer, and moves its follower there first", async () => {
    const [pcu, fire] = [follower(), sinon.spy()];
    const clock = new SteppedClock(pcu);
    clock.setTimer(3_600_000, fire);
    expect(await clock.until(() => fire.called, 10_000_000)).to.equal(true);
    expect(clock.now()).to.equal(3_600_000);
    sinon.assert.callOrder(pcu.moveTo.withArgs(3_600_000), fire);
  });

  it("steps no further than its follower can be left alone", async () => {
    const pcu = follower(400);
    expect(await new SteppedClock(pcu).until(() => false, 1000)).to.equal(false);
    expect(pcu.moveTo.args.flat()).to.deep.equal([400, 800, 1000]);
  });

  it("does not fire a cancelled timer", async () => {
    const [clock, fire] = [new SteppedClock(follower()), sinon.spy()];
    clock.setTimer(10, fire)();
    await clock.until(() => false, 20);
    sinon.assert.notCalled(fire);
  });

  it("keeps its time apart from that of other clocks and of the process", async () => {
    const realTimeout = setTimeout;
    const [one, other] = [new SteppedClock(follower()), new SteppedClock(follower())];
    await one.until(() => false, 5000);
    expect([one.now(), other.now(), setTimeout]).to.deep.equal([5000, 0, realTimeout]);
  });

  it("passes its follower's failure on to whoever waits", async () => {
    const pcu = { ...follower(), settle: sinon.stub().rejects(new Error("gone")) };
    expect(await new SteppedClock(pcu).until(() => false, 1).catch(String)).to.equal("Error: gone");
  });
});
