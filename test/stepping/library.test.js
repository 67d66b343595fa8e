import { expect } from "chai";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { verdictsOf, workspace } from "../support/cli.js";
import { compile } from "../support/compile.js";
import { needs, TOOLS } from "../support/tools.js";

describe("the stepping library", () => {
  needs("cc");
  const space = workspace();
  let pcu;
  before(() => void (pcu = compile("tiny-pcu")));
  beforeEach(() => void space.write("pcu.yaml", "bssgp: false\nclock: stepped"));
  const run = (env, out = "out") =>
    space.gbspec(["run", "reset/retry-interval", "--config", "pcu.yaml", "--out", out, "--", pcu], {
      XDG_CACHE_HOME: space.at("cache"),
      ...env,
    });

  it("is compiled by two first runs at once, then needs no compiler, and is not shared with another C library", async () => {
    const runs = await Promise.all([run({}, "one"), run({}, "other")]);
    expect(runs.map(({ code }) => code)).to.eql([0, 0]);
    expect(readdirSync(space.at("cache/gbspec")).join()).to.match(/^stepped-\w+\.so,supervisor-\w+$/);
    expect((await run({ PATH: space.path })).code).to.equal(0);

    // A machine with another C library does not take these.
    const [libc] = /\/.*\/libc\.so\.6$/m.exec(readFileSync("/proc/self/maps", "utf8"));
    space.write("libc.so.6", Buffer.concat([readFileSync(libc), Buffer.from("another build")]));
    expect((await run({ LD_LIBRARY_PATH: space.path })).code).to.equal(0);
    expect(readdirSync(space.at("cache/gbspec"))).to.have.length(4);
  });

  it("does without a cache that cannot be written, and leaves nothing", async () => {
    // Modes do not stop root, but a file in the folder's place does.
    space.write("cache", "");
    mkdirSync(space.at("tmp"));
    expect((await run({ TMPDIR: space.at("tmp") })).code).to.equal(0);
    expect(readdirSync(space.at("tmp"))).to.eql([]);
  });

  it("says what to install if there is no compiler", async () => {
    const { code, stderr } = await run({ PATH: space.path });
    expect(stderr).to.include("there is no cc").and.include("gcc libc6-dev").and.include("--clock real");
    expect(code).to.equal(3);
  });

  describe("for OsmoPCU", () => {
    needs("osmo-pcu", "faketime");

    it("gives way to libfaketime if there is no compiler", async () => {
      symlinkSync(TOOLS["osmo-pcu"], space.at("osmo-pcu"));
      await space.gbspec("run reset/retry-interval --target osmo-pcu", { PATH: space.path, XDG_CACHE_HOME: space.at("cache") });
      expect([space.report().clock, verdictsOf(space.report())]).to.eql(["stepped", { "reset/retry-interval": "pass" }]);
      expect(readdirSync(space.at("cache/gbspec"))).to.eql([]);
    });
  });
});
