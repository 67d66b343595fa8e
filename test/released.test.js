import { expect } from "chai";
import { readFileSync } from "node:fs";
import { excusableIds } from "../src/runner/explore/ids.js";
import * as gbspec from "../src/index.js";
import * as adapter from "../src/mocha.js";
import { resolveSettings, toSettingsInput } from "../src/settings/settings.js";
import { inProject, workspace } from "./support/cli.js";
import { runScript, shipped } from "./support/run.js";

const released = JSON.parse(readFileSync(inProject("test/fixtures/released.json"), "utf8"));

describe("what has been released", () => {
  const space = workspace();

  it("is still exported", async () => {
    expect(Object.keys(gbspec)).to.include.members(released.exports.gbspec);
    expect(Object.keys(adapter)).to.include.members(released.exports["gbspec/mocha"]);
    let missing;
    await runScript(({ sgsn }) => void (missing = released.methods.filter((name) => !(name in sgsn))));
    expect(missing).to.deep.equal([]);
  });

  it("keeps its flags", async () => {
    for (const [command, flags] of Object.entries(released.flags))
      expect((await space.gbspec([command, "--help"])).stdout.match(/(?<=^ {2})--[\w-]+/gm), command).to.include.members(flags);
  });

  it("keeps its settings, and writes them back as they were", () => {
    expect(JSON.parse(JSON.stringify(toSettingsInput(resolveSettings(released.settings))))).to.deep.include(released.settings);
  });

  it("keeps its ids", () => {
    for (const [dialect, ids] of Object.entries(released.cases))
      expect(shipped(dialect).map(({ id }) => id)).to.include.members(ids);
    expect(excusableIds()).to.include.members(released.findings);
  });
});
