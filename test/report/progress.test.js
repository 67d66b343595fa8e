import { expect } from "chai";
import { stripVTControlCharacters } from "node:util";
import sinon from "sinon";
import { Progress } from "../../src/report/formats/progress.js";

const resultOf = (verdict, more) => ({ id: "block/acknowledged", verdict, message: "", findings: [], measurements: [], ...more });

/** All that is written while `steps` run. */
function shown({ isTTY = false, ...options }, steps) {
  const environment = sinon.stub(process, "env").value({});
  const write = sinon.spy();
  try {
    steps(new Progress({ write, isTTY, columns: 80 }, options));
  } finally {
    environment.restore();
  }
  return write.args.join("");
}

describe("the progress of a run", () => {
  it("is one line on a terminal, which counts the failures that are not known", () => {
    const results = [resultOf("pass"), resultOf("fail"), resultOf("fail", { known: "a bug" })];
    const text = shown({ isTTY: true, cases: 6 }, (progress) => results.forEach((result) => progress.add(result)));
    expect(text).not.to.include("\n");
    expect(text.split("\r\x1b[K").at(-1)).to.equal("[#####-----] 50%, 3/6 cases, 1 failed");
  });

  it("is a plain line for each tenth when the output is piped", () => {
    const text = shown({ cases: 100 }, (progress) => {
      for (let count = 0; count < 25; count++) progress.add(resultOf("pass"));
    });
    expect(text).to.equal("Progress: 10%, 10/100 cases\nProgress: 20%, 20/100 cases\n");
  });

  it("moves on while only histories end, and shows the estimate and the time left", () => {
    const text = shown({ cases: 50 }, (progress) => {
      progress.expect(4_800_000);
      progress.countHistories(10, 50);
    });
    expect(text).to.match(
      /^Estimated time: about 1 h 20 min\nProgress: \d+%, 0\/50 cases, 10\/50 histories, about 1 h \d+ min left\n$/,
    );
  });

  it("advances with time while no case ends", () => {
    const clock = sinon.useFakeTimers({
      toFake: ["setTimeout", "clearTimeout", "setImmediate", "clearImmediate", "performance"],
    });
    try {
      const text = shown({ cases: 50 }, (progress) => {
        progress.expect(100_000);
        progress.keepShowing();
        clock.tick(40_100);
        progress.stop();
      });
      expect(text.match(/\d+%.*/g)).to.deep.equal(["20%, 0/50 cases, about 80 s left", "40%, 0/50 cases, about 60 s left"]);
    } finally {
      clock.restore();
    }
  });

  it("has a line for each case only if it is verbose", () => {
    const lines = (options) =>
      stripVTControlCharacters(shown({ cases: 2, ...options }, (progress) => progress.add(resultOf("pass"))));
    expect(lines({ verbose: true })).to.equal("pass         block/acknowledged\n");
    expect(lines({ verbose: true, isTTY: true })).to.include("pass         block/acknowledged\n");
    expect(lines({})).to.equal("");
  });
});
