import { expect } from "chai";
import { pathToFileURL } from "node:url";
import { withPeer } from "../src/mocha.js";
import { inProject, workspace } from "./support/cli.js";

const from = (name) => JSON.stringify(pathToFileURL(inProject("dist/src", name)));

describe("under a user's Mocha", () => {
  const space = workspace();

  async function mocha(source, ...args) {
    space.write(
      "gb.test.mjs",
      `import { describeCases } from ${from("mocha.js")};\nimport { test } from ${from("index.js")};\n${source}`,
    );
    const { stdout } = await space.start([
      process.execPath,
      inProject("node_modules/mocha/bin/mocha.js"),
      "--reporter",
      "json",
      "gb.test.mjs",
      ...args,
    ]).done;
    return JSON.parse(stdout);
  }

  it("the shipped cases are tests that --grep selects", async () => {
    const { passes, stats } = await mocha("describeCases();", "--grep", "/retry-interval");
    expect(passes.map(({ title }) => title.split(":")[0])).to.deep.equal(
      ["reset", "block", "unblock", "alive"].map((topic) => `${topic}/retry-interval`),
    );
    expect(stats.failures).to.equal(0);
  });

  it("a failure fails with its details, and a skip or a known failure is pending", async () => {
    space.write("known.yaml", "mine/known: why");
    const { failures, pending } = await mocha(`
      for (const name of ["new", "known"]) test("mine/" + name, { title: "", checks: ["7.2-f"] }, ({ sgsn }) => sgsn.expect("NS-BLOCK"));
      describeCases({ selectors: ["mine", "unitdata/in-order"], settings: { bssgp: false }, knownFailures: "known.yaml" });`);
    expect([failures.length, pending.length]).to.deep.equal([1, 2]);
    expect(failures[0].err.message).to.match(/^fail\n[^]*clause 7.2[^]*PCU --> SGSN/);
  });

  it("a PCU that does not start fails once", async () => {
    const { failures, passes } = await mocha('describeCases({ command: ["./no-such-pcu"] });');
    expect([failures.map(({ err }) => err.message), passes]).to.deep.equal([
      ["cannot start ./no-such-pcu: no such file or folder"],
      [],
    ]);
  });

  it("an option that would be ignored is refused by name", async () => {
    expect(await withPeer({ suite: "mine.js" }, () => {}).catch(String)).to.match(/unknown option "suite".*import the file/);
  });

  it("the peer works inside a plain it()", async () => {
    await withPeer({ settings: { nsvci: 7 } }, async ({ sgsn }) => {
      await sgsn.bringUp();
      sgsn.send("NS-BLOCK");
      expect((await sgsn.expect("NS-BLOCK-ACK")).nsvci).to.equal(7);
    });
    expect(await withPeer({}, ({ sgsn }) => sgsn.expect("NS-BLOCK")).catch(String)).to.include("no NS-BLOCK within 1 s");
  });
});
