import { expect } from "chai";
import { readdirSync } from "node:fs";
import { withPeer } from "../../src/mocha.js";
import { GBSPEC, inProject, isAlive, verdictsOf, workspace } from "../support/cli.js";
import { compile } from "../support/compile.js";
import { needs } from "../support/tools.js";

/** Short, since a PCU that misses its timers is also tried on the real clock. */
const SETTINGS = { bssgp: false, startTimeout: 2, timers: { reset: 0.5, test: 1, alive: 0.5 } };

describe("a command on the stepped clock", () => {
  needs("cc");
  const space = workspace();
  let pcu;
  before(() => void (pcu = compile("tiny-pcu")));
  beforeEach(() => void space.write("pcu.json", JSON.stringify(SETTINGS)));

  async function stepped(args, ...command) {
    const options = `${args} --config pcu.json --clock stepped --`.split(" ");
    const gbspec = GBSPEC.toSpliced(1, 0, "--import", inProject("test/support/impatient.js"));
    const result = await space.start([...gbspec, ...options, ...command], { TMPDIR: space.path }).done;
    expect(space.read("pids").trim().split("\n").filter(isAlive), "processes").to.eql([]);
    expect(readdirSync(space.path).filter((name) => name.startsWith("gbspec-"))).to.eql([]);
    return result;
  }

  function expectRefusal({ code, all }, reason) {
    expect(all).to.include("does not follow the stepped clock").and.include("--clock real").and.match(reason);
    expect(code).to.equal(3);
  }

  it("passes if it is sound", async () => {
    const { code, all } = await stepped("run reset/retry-interval block/acknowledged", pcu, "sound");
    expect([code, space.report().clock, space.report().summary.pass], all).to.eql([0, "stepped", 2]);
  });

  it("fails if its timer is merely wrong", async () => {
    const { code, all } = await stepped("run reset/retry-interval", pcu, "slow");
    expect([code, verdictsOf(space.report())], all).to.eql([1, { "reset/retry-interval": "fail" }]);
    expect(all).to.include("800 ms");
  });

  for (const [flaw, reason] of Object.entries({
    static: /tiny-pcu is linked statically/,
    "raw-wait": /waits in a way that gbspec does not replace/,
    "raw-time": /on the real clock, but .*on the stepped one/,
    busy: /read the clock .* without ever waiting/,
  })) {
    it(`is not judged if it does not follow: ${flaw}`, async () => {
      const program = flaw === "static" ? compile("tiny-pcu", "-static", "-DSTATIC") : pcu;
      expectRefusal(await stepped("run reset/retry-interval", program, flaw), reason);
      expect(space.report().summary).to.include({ pass: 0, fail: 0 });
    });
  }

  it("is not judged if a wrapper script starts a static program", async () => {
    const program = compile("tiny-pcu", "-static", "-DSTATIC");
    expectRefusal(await stepped("run reset/retry-interval", "sh", "-c", '"$0" sound; true', program), /linked statically/);
  });

  it("is not judged if it leaves the clock only in the midst of a case", async () => {
    expectRefusal(await stepped("run block/acknowledged", pcu, "late-raw-wait"), /does not replace/);
    expect(space.report().summary).to.include({ pass: 0, fail: 0 });
  });

  for (const [flaw, reason] of Object.entries({ spin: /the PCU hung/, deadlock: /NS-BLOCK-ACK/, crash: /killed by SIGKILL/ })) {
    it(`fails only the case in which it breaks down: ${flaw}`, async () => {
      const { code, all } = await stepped("run reset/retry-interval block/acknowledged", pcu, flaw);
      const report = space.report();
      expect([code, verdictsOf(report)], all).to.eql([1, { "reset/retry-interval": "pass", "block/acknowledged": "fail" }]);
      expect(report.cases.find(({ verdict }) => verdict === "fail").message).to.match(reason);
    });
  }

  it("is not explored unless it follows", async () => expectRefusal(await stepped("explore --runs 1", pcu, "raw-time"), /never/));

  it("is stepped by withPeer, but only if it follows", async () => {
    const inSpace = (flaw) => ["sh", "-c", 'cd "$0" && exec "$@"', space.path, pcu, flaw];
    const gaps = [];
    const timeRepeat = (flaw) =>
      withPeer({ command: inSpace(flaw), clock: "stepped", settings: SETTINGS }, async ({ sgsn }) => {
        sgsn.withhold("NS-RESET", { next: 1 });
        const since = await sgsn.expectStart();
        gaps.push((await sgsn.receive("NS-RESET", { since, within: 1000 }))?.at - since.at);
        await sgsn.bringUp();
      });
    await timeRepeat("sound");
    expect(await timeRepeat("raw-time").catch(String)).to.include("--clock real");
    expect(gaps).to.eql([500]);
  });
});
