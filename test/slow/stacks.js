// The other half of test/stepping/stacks.test.js.
import { expect } from "chai";
import { execFileSync } from "node:child_process";
import { runCases, runOnReachedPcu } from "../../src/runner/schedule/run.js";
import { GBSPEC, workspace } from "../support/cli.js";
import { compile } from "../support/compile.js";
import { CASES, casesNamed, expectJudgement, optionsFor, runStack, STACKS } from "../support/stacks.js";
import { needs } from "../support/tools.js";

const REPEATS = 12;

describe("the ways of building a PCU", () => {
  needs("cc");
  let program;
  before(() => void (program = compile("stacks")));

  it("get the table's verdicts on the real clock", async () => {
    const waiting = Object.entries(STACKS).filter(([, { refusal }]) => !refusal);
    const takeNext = async () => {
      for (let next; (next = waiting.pop());) {
        const { cases } = await runOnReachedPcu(casesNamed(CASES), await optionsFor([program, next[0]], "real"));
        expectJudgement(cases, next[1], next[0]);
      }
    };
    await Promise.all(Array.from({ length: 4 }, takeNext));
  });

  for (const [name, stack] of Object.entries(STACKS).filter(([, { refusal }]) => refusal)) {
    it(`fall back to the real clock, and say why: ${name}`, async () => {
      const options = await optionsFor([program, name], "stepped");
      expectJudgement((await runCases(casesNamed(CASES), options)).cases, stack);
      expect(options.target.clock).to.equal("real");
      expect(options.target.notes.join()).to.match(stack.refusal);
    });
  }

  describe("that cannot be stepped", () => {
    const space = workspace();

    it("are explored on the real clock", async () => {
      space.write("pcu.yaml", "bssgp: false\ntimers: { reset: 200ms, test: 300ms, alive: 100ms }\nresponseTimeout: 500ms");
      const args = "explore --runs 1 --out out --config pcu.yaml --clock stepped --".split(" ");
      const { child, done } = space.start([...GBSPEC, ...args, compile("tiny-pcu", "-static", "-DSTATIC"), "sound"]);
      // The histories themselves would take long.
      child.stderr.on("data", (text) => text.includes("each history takes") && child.kill("SIGINT"));
      const { stderr } = await done;
      expect(stderr).to.include("tiny-pcu is linked statically. So this run uses the real clock");
      expect(space.report("out")).to.include({ clock: "real", incompleteReason: "the run was interrupted by SIGINT" });
    });
  });

  for (const isOnOneCore of [false, true]) {
    describe(isOnOneCore ? "on one core" : "on all cores", () => {
      const taskset = (...cores) => execFileSync("taskset", ["-acp", ...cores, String(process.pid)], { encoding: "utf8" });
      let allowed;
      before(() => {
        [allowed] = /\S+$/m.exec(taskset());
        if (isOnOneCore) taskset(String(parseInt(allowed)));
      });
      after(() => void taskset(allowed));

      for (const [name, stack] of Object.entries(STACKS).filter(([, { isRacy }]) => isRacy)) {
        it(`give the same times in every execution: ${name}`, async () => {
          const timings = new Set();
          for (let repeat = 0; repeat < REPEATS; repeat++) {
            const results = await runStack([program, name], "stepped");
            expectJudgement(results, stack);
            timings.add(JSON.stringify(results.map(({ protocolMs, measurements }) => [protocolMs, measurements])));
          }
          expect([...timings]).to.have.length(1);
        });
      }
    });
  }
});
