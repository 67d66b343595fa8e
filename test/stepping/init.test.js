import { expect } from "chai";
import { cpSync } from "node:fs";
import { parse } from "yaml";
import { inProject, workspace } from "../support/cli.js";
import { compile } from "../support/compile.js";
import { needs, TOOLS } from "../support/tools.js";

describe("gbspec init with a command", () => {
  needs("cc", "python3");
  const space = workspace();

  it("writes clock: stepped for the example, which run and explore then take", async () => {
    for (const name of ["pcu.py", "pcu.template.ini"]) cpSync(inProject("examples", name), space.at(name));
    const { all } = await space.gbspec(`init --template pcu.template.ini -- ${TOOLS.python3} pcu.py {GBSPEC_TEMPLATE}`);
    expect(parse(space.read("pcu.yaml")).clock, all).to.equal("stepped");
    for (const job of ["run reset/retry-interval", "explore --runs 2"]) {
      await space.gbspec(`${job} --config pcu.yaml --out out`);
      expect(space.report("out"), job).to.include({ clock: "stepped", complete: true, exitCode: 0 });
    }
  });

  describe("that cannot be stepped", () => {
    let pcu;
    before(() => void (pcu = compile("tiny-pcu", "-static", "-DSTATIC")));

    it("learns it on the real clock, and writes that with the reason", async () => {
      space.write("quick.yaml", "bssgp: false\ntimers: { reset: 20ms, test: 200ms, alive: 20ms }\nresponseTimeout: 300ms");
      const { code, all } = await space.gbspec(["init", "--config", "quick.yaml", "--", pcu]);
      expect(all).to.include("linked statically. Trying the real clock");
      expect([code, parse(space.read("pcu.yaml")).clock]).to.eql([0, "real"]);
      expect(space.read("pcu.yaml")).to.match(/^clock: real # .*linked statically.* shorten .*timers.test, timers.alive/m);
    });

    it("writes nothing if stepping was asked for", async () => {
      const { code, stderr } = await space.gbspec(["init", "--clock", "stepped", "--", pcu]);
      expect([code, space.has("pcu.yaml")]).to.eql([3, false]);
      expect(stderr).to.include("--clock real");
    });
  });
});
