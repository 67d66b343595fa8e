import { expect } from "chai";
import { truncateSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { compare, exitCodeOfDiff, renderDiff } from "../../src/report/formats/diff.js";
import { readReport } from "../../src/report/model/stored.js";
import { inProject, workspace } from "../support/cli.js";

const reportOf = (verdicts) => ({
  formatVersion: 1,
  cases: Object.entries(verdicts).flatMap(([id, verdict]) => (verdict ? { id, verdict } : [])),
});

describe("gbspec diff", () => {
  const space = workspace();

  const CHANGES = [
    ["pass", "fail", "regression", 1],
    ["pass", "warn", "regression", 1],
    ["warn", "fail", "regression", 1],
    ["skip", "fail", "regression", 1],
    ["fail", "pass", "fix", 0],
    ["fail", "warn", "fix", 0],
    ["fail", "error", "unjudged", 3],
    ["pass", "inconclusive", "unjudged", 3],
    ["pass", "skip", "unjudged", 3],
    ["fail", "skip", "unjudged", 3],
    ["skip", "pass", "other", 0],
    [undefined, "fail", "added", 0],
    ["fail", undefined, "removed", 0],
    ["fail", "fail", undefined, 0],
  ];
  for (const [from, to, kind, code] of CHANGES) {
    it(`classifies ${from ?? "nothing"} to ${to ?? "nothing"} as ${kind ?? "no change"}`, () => {
      const newer = reportOf({ "a/b": to });
      const changes = compare(reportOf({ "a/b": from }), newer);
      expect([changes[0]?.kind, exitCodeOfDiff(changes, newer)]).to.deep.equal([kind, code]);
    });
  }

  it("exits with 3 if a case that passed is now skipped", async () => {
    space.write("pcu.yaml", "bssgp: false");
    await space.gbspec("run alive/answered unitdata/in-order --out older");
    await space.gbspec("run alive/answered unitdata/in-order --config pcu.yaml --out newer");
    const { code, stdout } = await space.gbspec("diff older newer");
    expect(stdout).to.include("No longer judged\n  unitdata/in-order: pass -> skip");
    expect(code).to.equal(3);
  });

  it("does not count a case that was not selected as removed or new", async () => {
    await space.gbspec("run alive/answered block/acknowledged reset/crossing --out whole");
    await space.gbspec("run alive/answered --out part");
    for (const [args, which] of [
      ["whole part", "newer"],
      ["part whole", "older"],
    ]) {
      const { code, stdout } = await space.gbspec(`diff ${args}`);
      expect(stdout).to.include(
        `Not compared: 2 cases that the ${which} run did not select\n\n0 regressions, 0 fixes, 0 new, 0 removed\n`,
      );
      expect(code).to.equal(0);
    }
  });

  it("tells from its requirements what a stored report did not select", () => {
    const stored = readReport(inProject("test/fixtures/report-format-1.json"));
    const whole = { cases: [...stored.cases, { id: "reset/crossing", verdict: "pass" }, { id: "mine/gone", verdict: "pass" }] };
    expect(compare(whole, stored)).to.deep.equal([{ kind: "removed", id: "mine/gone", from: "pass" }]);
  });

  it("lists a failure whose reason has changed, but not one whose numbers have", () => {
    const failing = (...messages) => ({
      cases: [{ id: "a/b", verdict: "fail", message: messages[0], findings: messages.map((message) => ({ message })) }],
    });
    const older = failing("NS-RESET came 2 s after the one before");
    const shown = (newer) => stripVTControlCharacters(renderDiff(older, newer, compare(older, newer)));
    expect(compare(older, failing("NS-RESET came 2.1 s after the one before"))).to.deep.equal([]);
    expect(shown(failing("the PCU was killed by SIGSEGV")))
      .to.include(
        "Changed reasons\n  a/b: fail  the PCU was killed by SIGSEGV\n    before: NS-RESET came 2 s after the one before\n",
      )
      .and.include("1 changed reason");
    expect(shown(failing(older.cases[0].message, "no NS-ALIVE within 1 s"))).to.include("a/b: fail  no NS-ALIVE within 1 s");
  });

  it("prints each kind of change, and reads UTF-16", async () => {
    space.write(
      "old.json",
      Buffer.from(`\ufeff${JSON.stringify(reportOf({ "a/1": "pass", "a/2": "fail", "a/3": "pass" }))}`, "utf16le"),
    );
    space.write("new.json", JSON.stringify(reportOf({ "a/1": "fail", "a/2": "pass", "a/\x1b[2J": "pass" })));
    const { code, stdout } = await space.gbspec("diff old.json new.json");
    expect(stdout).to.include(
      "Regressions\n  a/1: pass -> fail\n\nFixes\n  a/2: fail -> pass\n\nNew cases\n  a/\\x1b[2J: pass\n\nRemoved cases\n  a/3: pass\n",
    );
    expect(code).to.equal(1);
  });

  it("opens a stored report of format 1", async () => {
    await space.gbspec("run alive/reconnect-after-sgsn-reset block/acknowledged");
    const { code, stdout } = await space.gbspec(["diff", inProject("test/fixtures/report-format-1.json"), "reports/latest"]);
    expect([code, stdout.trim().split("\n").at(-1)]).to.deep.equal([0, "0 regressions, 1 fix, 0 new, 0 removed"]);
  });

  it("refuses a file that is not a report, a later format, and a file that is too large", async () => {
    truncateSync(space.write("huge.json", ""), 2 ** 30);
    space.write("later.json", '{ "formatVersion": 2, "cases": [] }');
    space.write("cut.json", '{ "formatVersion": 1, "cas');
    for (const [name, message] of [
      ["huge", "at most 64 MiB"],
      ["later", "a later gbspec"],
      ["cut", "is not a report.json"],
    ]) {
      expect(await space.gbspec(`diff ${name}.json ${name}.json`))
        .to.include({ code: 2 })
        .and.have.property("stderr")
        .that.includes(message);
    }
  });
});
