import { expect } from "chai";
import { test } from "../../src/index.js";
import { CATALOGUE } from "../../src/shipped.js";
import { selectCases } from "../../src/runner/catalogue/select.js";

const ids = (selection, dialect = "reset-block") => selectCases(dialect, selection, CATALOGUE).map(({ id }) => id);

describe("selecting cases", () => {
  it("takes ids, topics and globs, in any letter case", () => {
    expect(ids({ selectors: [" Alive/Reconnect "] })).to.deep.equal(["alive/reconnect"]);
    expect(ids({ selectors: ["block"] })).to.deep.equal(ids({}).filter((id) => id.startsWith("block/")));
    expect(ids({ selectors: ["*retry-limit"], exclude: ["reset", "alive/*"] })).to.deep.equal([
      "block/retry-limit",
      "unblock/retry-limit",
    ]);
  });

  it("takes a clause with its subclauses, or one requirement", () => {
    expect(ids({ clause: ["7.3"] }))
      .to.include.members(["reset/crossing", "reset/wrong-nsei"])
      .and.not.include("block/acknowledged");
    expect(ids({ clause: ["7.3-h"] })).to.deep.equal(["reset/crossing", "watch/stops-when-answered"]);
    expect(ids({ clause: ["7.3"], selectors: ["unblock"] }))
      .to.include("unblock/initiated")
      .and.not.include("reset/crossing");
  });

  it("refuses what matches nothing, with a hint", () => {
    expect(() => ids({ selectors: ["block", "alive/reconect"] })).to.throw('did you mean "alive/reconnect"');
    expect(() => ids({ selectors: ["sns"] })).to.throw("try --dialect sns");
    expect(() => ids({ exclude: ["nonsense"] })).to.throw('--exclude "nonsense" matches no case');
    expect(() => ids({ clause: ["7.9"] })).to.throw("matches no case");
    expect(() => ids({ selectors: ["block"], exclude: ["block"] })).to.throw("leaves no case");
  });
});

describe("declaring a case", () => {
  const body = async () => {};
  it("refuses a bad id, a second use of one, and unknown names", () => {
    expect(() => test("../escape", { title: "" }, body)).to.throw("is not a case id");
    expect(() => test("Alive/Reconnect", { title: "" }, body)).to.throw("declared twice");
    expect(() => test("a/b", { title: "", checks: ["7.9-z"] }, body)).to.throw('no requirement "7.9-z"');
    expect(() => test("a/b", { title: "", need: [] }, body)).to.throw('unknown option of a/b: "need"');
    expect(() => test("a/b", { title: "", needs: ["operator"] }, body)).to.throw(/unknown need.*"operator"/);
  });
});
