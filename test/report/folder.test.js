import { expect } from "chai";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";
import sinon from "sinon";
import { writeAtomically } from "../../src/platform/files/write.js";
import { GBSPEC, workspace } from "../support/cli.js";

describe("the output folder", () => {
  const space = workspace();
  const files = () => fs.readdirSync(space.at("out"), { recursive: true }).sort();

  it("is cleared of the previous run's evidence, but keeps the user's files", async () => {
    await space.gbspec("run block/acknowledged reset/crossing --out out");
    for (const name of ["out/notes.txt", "out/cases/block/mine.pcap", "precious"]) space.write(name, "mine");
    fs.appendFileSync(space.at("out/.gbspec-files"), "../precious\n");
    await space.gbspec("run alive/answered --out out");
    expect(files().filter((name) => /cases\/|notes/.test(name))).to.deep.equal([
      "cases/alive",
      "cases/alive/answered.log",
      "cases/alive/answered.pcap",
      "cases/block",
      "cases/block/mine.pcap",
      "notes.txt",
    ]);
    expect(space.has("precious")).to.equal(true);
  });

  it("is left alone by a run with a mistyped argument, and says so when the PCU does not start", async () => {
    await space.gbspec("run alive/answered --out out");
    await space.gbspec("run alive/anwsered --out out");
    expect(space.report("out").cases).to.have.length(1);
    await space.gbspec("run --out out -- ./no-such-pcu");
    expect(space.report("out")).to.deep.include({ complete: false, cases: [] });
    expect(space.has("out/cases")).to.equal(false);
  });

  it("is refused if it holds a report.md that is not gbspec's", async () => {
    space.write("report.md", "mine");
    const { code, stderr } = await space.gbspec("run alive/answered --out .");
    expect([code, space.read("report.md"), fs.readdirSync(space.path)]).to.deep.equal([2, "mine", ["report.md"]]);
    expect(stderr).to.include("was not written by gbspec");
  });

  it("is refused while another run writes to it, but not after that one has died", async () => {
    space.write(".gbspec-lock", String(process.pid));
    expect((await space.gbspec("run alive/answered --out .")).stderr).to.include("give each run its own --out");
    space.write(".gbspec-lock", "99999999");
    expect((await space.gbspec("run alive/answered --out .")).code).to.equal(0);
  });

  it("is refused if it cannot be made", async () => {
    space.write("file", "");
    expect(await space.gbspec("run --out file/out")).to.include({
      code: 2,
      stderr: "gbspec: cannot write to file/out: a part of the path is not a folder\n",
    });
  });

  it("still gets its results printed when it fills up", async () => {
    const { code, stdout, stderr } = await space.start([
      "sh",
      "-c",
      'ulimit -f 16; exec "$@"',
      "sh",
      ...GBSPEC,
      "run",
      "status",
      "--out",
      "out",
    ]).done;
    expect([code, files().filter((name) => /partial|-lock|^report/.test(name))]).to.deep.equal([2, []]);
    expect(stdout).to.include("14 pass");
    expect(stderr).to.match(/^gbspec: cannot write out\/report.json: /);
  });

  it("keeps the old file whole when the disk fills in mid-write", () => {
    const path = space.write("known.yaml", "old");
    const write = sinon.stub(fs, "writeFileSync").callsFake((name) => {
      write.wrappedMethod(name, "ne");
      throw Object.assign(new Error(), { code: "ENOSPC" });
    });
    syncBuiltinESMExports();
    try {
      expect(() => writeAtomically(path, "new")).to.throw("no space left on the device");
    } finally {
      write.restore();
      syncBuiltinESMExports();
    }
    expect([space.read("known.yaml"), fs.readdirSync(space.path)]).to.deep.equal(["old", ["known.yaml"]]);
  });
});
