import { expect } from "chai";
import { readFileSync } from "node:fs";
import { startWorkers } from "../../src/cli/workers.js";
import { nextTurn } from "../../src/platform/clock/wall.js";
import { execute } from "../../src/runner/execution/execute.js";
import { judge } from "../../src/runner/execution/judge.js";
import { WorkerPool } from "../../src/runner/workers/pool.js";
import { GBSPEC, isAlive, workspace } from "../support/cli.js";
import { withoutRealTimes } from "../support/report.js";
import { builtin, caseOf, shipped } from "../support/run.js";

const childrenOf = (pid) => readFileSync(`/proc/${pid}/task/${pid}/children`, "utf8").split(" ").filter(Boolean).map(Number);
const isWorker = (pid) => isAlive(pid) && readFileSync(`/proc/${pid}/cmdline`, "utf8").includes("worker.js");

describe("a pool of two workers", () => {
  const { settings, target } = builtin();
  const script = shipped("reset-block").find(({ id }) => id === "reset/retry-interval");
  const HERE = Symbol("executed in the main process");
  let pool, lost;
  const hand = (subject, to = target) => pool.execute(subject, to, settings, () => Promise.resolve(HERE));

  beforeEach(async () => {
    lost = [];
    pool = new WorkerPool(2, target, { options: { settings, clock: "stepped" } }, (how) => lost.push(how));
    // Until the other worker is ready, the main process does the work.
    while (lost.length === 0 && (await hand(script)) === HERE) await nextTurn();
  });
  afterEach(() => pool.close());

  it("gives the result that the main process would give", async () => {
    const [there, here] = [await hand(script), await execute(script, { target, settings })];
    expect(there).not.to.equal(HERE);
    expect({ ...judge(script, there), wallMs: 0 }).to.deep.equal({ ...judge(script, here), wallMs: 0 });
    expect(there.trials.counts).to.deep.equal(here.trials.counts);
  });

  it("keeps a user's case, and a case on the real clock, in the main process", async () => {
    expect(await hand(caseOf(() => {}))).to.equal(HERE);
    expect(await hand(script, { ...target, clock: "real" })).to.equal(HERE);
  });

  it("has the main process take over what a worker had under way when it died", async () => {
    const [worker] = childrenOf(process.pid).filter(isWorker);
    process.kill(worker, "SIGSTOP");
    const outcome = hand(script);
    process.kill(worker, "SIGKILL");
    expect(await outcome).to.equal(HERE);
    expect(lost).to.deep.equal(["was killed by SIGKILL"]);
  });
});

describe("further workers", () => {
  it("are not started if the template comes from standard input, which they could not read", () => {
    const { settings, target } = builtin({ template: "/dev/stdin" });
    expect(startWorkers([], { workers: 2, clock: "auto" }, { settings, target })).to.equal(undefined);
  });
});

describe("gbspec run --workers (long)", () => {
  const space = workspace();

  it("writes the same report for any number of them", async () => {
    const reports = [];
    for (const count of [1, 3]) {
      const { code, all } = await space.gbspec(`run --dialect sns --layer bssgp --depth 1 --workers ${count}`);
      expect(code, all).to.equal(0);
      expect(all).not.to.include("a worker process");
      reports.push(withoutRealTimes(space.report()));
    }
    expect(reports[1]).to.deep.equal(reports[0]);
    const passed = reports[0].cases.filter(({ id, verdict }) => verdict === "pass" && !id.startsWith("watch/"));
    expect(
      passed.filter(({ trace }) => trace.length === 0),
      "each has its trace back from the disk",
    ).to.deep.equal([]);
  });

  it("lets a user's cases share a variable", async () => {
    space.write(
      "mine.js",
      `import { test } from "gbspec";
      let count = 0;
      for (let index = 0; index < 20; index++)
        test("mine/case-" + index, { title: "counts" }, ({ sgsn, note }) => sgsn.bringUp().then(() => note(String(++count))));`,
    );
    await space.gbspec("run mine alive reset --suite mine.js --workers 2");
    const counts = space.report().cases.flatMap(({ id, notes }) => (id.startsWith("mine/") ? notes : []));
    expect(new Set(counts).size).to.equal(20);
  });

  for (const signal of ["SIGINT", "SIGKILL"]) {
    it(`leaves no worker behind after ${signal}`, async () => {
      const job = space.start([...GBSPEC, "run", "--workers", "3", "--depth", "3", "--verbose"]);
      await job.printed(/pass/i);
      const workers = childrenOf(job.child.pid);
      expect(workers).to.have.length(2);
      job.child.kill(signal);
      expect((await job.done).code).to.equal(signal === "SIGINT" ? 3 : null);
      while (signal === "SIGKILL" && workers.some(isAlive)) await nextTurn();
      expect(workers.filter(isAlive)).to.deep.equal([]);
    });
  }
});
