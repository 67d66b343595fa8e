import { expect } from "chai";
import { renderJunit } from "../../src/report/formats/junit.js";
import { assembleReport } from "../../src/runner/schedule/assemble.js";
import { runCases } from "../../src/runner/schedule/run.js";
import { builtin, caseOf } from "../support/run.js";

const script = (id, end) => caseOf((context) => context.sgsn.bringUp().then(() => end(context)), { id });
const BLOCKED = script("test/blocked", ({ sgsn }) =>
  sgsn.given("see it", () => sgsn.expect("NS-BLOCK"), { blockedBy: "test/blocker" }),
);
const OTHER = script("test/other", () => {});

async function reportWith(blocker, listed) {
  const options = builtin();
  const results = await runCases([BLOCKED, OTHER, ...(blocker ? [script("test/blocker", blocker)] : [])], options);
  return assembleReport(results, {
    ...options,
    startedAt: "",
    knownFailures: new Map(listed ? [["test/blocker", listed]] : []),
  });
}

describe("a case that a failure keeps from being judged", () => {
  const fails = ({ fail }) => fail("it does not block");

  it("is excused with that failure, selected or not, and is no pass", async () => {
    for (const blocker of [fails, undefined]) {
      const report = await reportWith(blocker, { reason: "ours" });
      expect(report.cases[0]).to.include({ verdict: "inconclusive", blockedBy: "test/blocker", known: "ours" });
      expect([report.exitCode, report.summary.pass]).to.deep.equal([0, 1]);
      expect(renderJunit(report)).to.match(/name="test\/blocked"[^>]*><skipped message="[^"]*prevented by test\/blocker/);
    }
  });

  it("is not excused by a failure that is new", async () => {
    expect((await reportWith(undefined)).exitCode).to.equal(3);
    expect((await reportWith(fails, { reason: "ours", symptom: "another" })).cases[0].known).to.equal(undefined);
  });

  it("names the failure behind a blocking case that could not be judged itself", async () => {
    const blockedBy = (id, blocker) => script(id, ({ blocked }) => blocked(blocker, "no probe"));
    const blockers = async (...cases) => (await runCases([BLOCKED, ...cases], builtin())).cases.map((result) => result.blockedBy);
    expect(await blockers(blockedBy("test/blocker", "test/root"), script("test/root", fails))).to.deep.equal([
      "test/root",
      "test/root",
      undefined,
    ]);
    expect(await blockers(blockedBy("test/blocker", "test/blocked"))).to.deep.equal(["test/blocker", "test/blocked"]);
  });

  it("names no blocking case that has passed", async () => {
    const { cases, exitCode } = await reportWith(() => {});
    expect([cases[0].blockedBy, exitCode]).to.deep.equal([undefined, 3]);
  });

  it("fails no run if what prevents it is only a warning", async () => {
    expect((await reportWith(({ warn }) => warn("odd"))).exitCode).to.equal(0);
  });
});
