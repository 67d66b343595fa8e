import { expect } from "chai";
import { steppingLibrary } from "../../src/targets/stepping/library.js";
import { Stepper } from "../../src/targets/stepping/stepper.js";
import { Child } from "../../src/targets/child.js";
import { Log } from "../../src/targets/log.js";
import { needs } from "../support/tools.js";

describe("a stepper that is closed while a wait is under way", () => {
  needs("cc");

  it("runs to the end of the wait, and not for ever to a deadline that no one keeps", async () => {
    const log = new Log();
    const stepper = new Stepper({ library: await steppingLibrary(), patience: 10_000, log });
    const child = await Child.start(["sleep", "3"], stepper.env, log);
    try {
      stepper.follow(child, child.ended);
      expect(await stepper.settle()).to.equal(3000);
    } finally {
      stepper.close();
      await child.stop(0);
    }
    expect(await stepper.runAhead(10_000)).to.equal(10_000);
  });
});
