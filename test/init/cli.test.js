import { expect } from "chai";
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { commandFrom, pathFrom } from "../../src/settings/init/paths.js";
import { GBSPEC, workspace } from "../support/cli.js";

describe("gbspec init", () => {
  const space = workspace();

  it("writes a file that run takes, and replaces it only with --force", async () => {
    expect((await space.gbspec("init --dialect sns")).stdout).to.include("gbspec run --config pcu.yaml");
    expect((await space.gbspec("run sns/size-contents --config pcu.yaml")).code).to.equal(0);
    const refused = await space.gbspec("init");
    expect([refused.code, refused.stdout]).to.deep.equal([2, ""]);
    expect(refused.stderr).to.include("--force");
    expect(space.read("pcu.yaml")).to.include("dialect: sns");
    await space.gbspec("init --force");
    expect(space.read("pcu.yaml")).to.include("dialect: reset-block");
  });

  it("says that the command goes after --, and must stay in the foreground", async () => {
    expect((await space.gbspec("init ./pcu")).stderr).to.include("after --");
    expect((await space.gbspec("init ./pcu -c pcu.ini")).stderr).to.include("after --");
    expect((await space.gbspec("init -- true")).stderr).to.include("foreground");
    expect(space.has("pcu.yaml")).to.equal(false);
  });

  it("writes nothing after Ctrl-C", async () => {
    const job = space.start([...GBSPEC, "init", "--clock", "real"]);
    await job.printed(/Starting/);
    job.child.kill("SIGINT");
    const { code, stderr } = await job.done;
    expect([code, space.has("pcu.yaml")]).to.deep.equal([3, false]);
    expect(stderr).to.include("nothing was written");
  });

  it("keeps a command and a template working from another folder", () => {
    mkdirSync(space.at("a b"));
    const template = space.write("pcu.ini", "here");
    const [program, ...args] = commandFrom(space.at("a b"), space.path, ["cat", "pcu.ini"]);
    expect(execFileSync(program, args, { cwd: space.at("a b"), encoding: "utf8" })).to.equal("here");
    expect(pathFrom(space.at("a b"), template)).to.equal("../pcu.ini");
    expect(commandFrom(space.path, space.path, ["./pcu"])).to.deep.equal(["./pcu"]);
  });
});
