import { expect } from "chai";
import { workspace } from "../support/cli.js";

describe("the depth of a run", () => {
  const space = workspace();

  it("is stated with the number of histories, and the flag goes before the setting", async () => {
    space.write("pcu.yaml", "dialect: static\ndepth: 3\n");
    const { stdout } = await space.gbspec("run watch --config pcu.yaml --target builtin --depth 1");
    const { depth, played } = space.report().histories;
    const statement = `depth 1, ${played} histories played`;
    expect(depth).to.equal(1);
    expect(stdout).to.include(statement);
    for (const file of ["report.html", "report.md"]) expect(space.read(`reports/latest/${file}`)).to.include(statement);
  });

  it("has to be 2 or more for a watcher's pass to count as the fix of a known failure", async () => {
    space.write("known.yaml", "watch/alive-answered: only after two episodes\n");
    const codeAt = async (depth) =>
      (await space.gbspec(`run --dialect static --known-failures known.yaml --depth ${depth}`)).code;
    expect([await codeAt(1), await codeAt(2)]).to.deep.equal([0, 1]);
  });

  it("is refused outside 1 to 3, as is a history with an unknown step", async () => {
    expect(await space.gbspec("run --depth 4")).to.include({ code: 2 });
    const { code, stderr } = await space.gbspec("run --history outtage");
    expect([code, stderr.trim()]).to.deep.equal([2, 'gbspec: the step "outtage" is unknown; did you mean "outage"?']);
  });
});
