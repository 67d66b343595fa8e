import { expect } from "chai";
import { readdirSync } from "node:fs";
import { withPeer } from "../../src/mocha.js";
import { GBSPEC, inProject, isAlive, verdictsOf, workspace } from "../support/cli.js";
import { compile } from "../support/compile.js";
import { needs } from "../support/tools.js";

/** Short, since a PCU that misses its timers is also tried on the real clock. */
const SETTINGS = { bssgp: false, startTimeout: 2, timers: { reset: 0.5, test: 0.5, alive: 0.3 } };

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

  function expectRealClock({ code, stderr, all }, reason) {
    for (const text of [stderr, space.report().notes.join()])
      expect(text)
        .to.match(/does not follow the stepped clock.* the real clock/)
        .and.match(reason);
    expect([code, space.report().summary.fail], all).to.eql([0, 0]);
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
    "raw-time": /on the real clock, but .*on the stepped one/,
    busy: /read the clock .* without ever waiting/,
  })) {
    it(`runs on the real clock if it does not follow: ${flaw}`, async () => {
      expectRealClock(await stepped("run alive/answered", pcu, flaw), reason);
      expect([space.report().clock, space.report().summary.pass]).to.eql(["real", 1]);
    });
  }

  it("runs on the real clock if a wrapper script starts a static program", async () => {
    const program = compile("tiny-pcu", "-static", "-DSTATIC");
    expectRealClock(await stepped("run alive/answered", "sh", "-c", '"$0" sound; true', program), /linked statically/);
  });

  it("takes the real clock for only the case in which it leaves the stepped one", async () => {
    expectRealClock(await stepped("run reset/retry-interval block/acknowledged", pcu, "late-raw-wait"), /does not replace/);
    const { clock, cases } = space.report();
    expect([clock, ...cases.map(({ verdict, notes }) => `${verdict} ${notes}`)].join()).to.match(
      /^stepped,pass ,pass .*it ran on the real clock, as .*does not replace/,
    );
  });

  it("is not failed for a silence that a replay does not show", async () => {
    const { code } = await stepped("run block/acknowledged", pcu, "deaf-once");
    const [{ verdict, message }] = space.report().cases;
    expect(`${code} ${verdict} ${message}`).to.match(/^3 inconclusive two executions .* disagree/);
  });

  it("has a note if its system calls cannot be read", async () => {
    // Root may read those of any process, unless it gives that up.
    const asUser = process.getuid() === 0 ? ["setpriv", "--bounding-set", "-sys_ptrace"] : [];
    const args = "run alive/answered --config pcu.json --clock stepped --".split(" ");
    const notesWith = async (flaw) => {
      await space.start([...asUser, ...GBSPEC, ...args, pcu, flaw]).done;
      expect(space.report()).to.include({ exitCode: 0, clock: "stepped" });
      return space.report().notes.join();
    };
    expect(await notesWith("secretive")).to.include("does not let gbspec read the PCU's system calls");
    expect(await notesWith("sound")).to.equal("");
  });

  for (const [flaw, reason] of Object.entries({
    spin: /the PCU hung/,
    deadlock: /NS-BLOCK-ACK/,
    crash: /killed by SIGKILL/,
    "real-time-signal": /killed by SIGRTMIN\+3/,
  })) {
    it(`fails only the case in which it breaks down: ${flaw}`, async () => {
      const { code, all } = await stepped("run reset/retry-interval block/acknowledged", pcu, flaw);
      const report = space.report();
      expect([code, verdictsOf(report)], all).to.eql([1, { "reset/retry-interval": "pass", "block/acknowledged": "fail" }]);
      expect(report.cases.find(({ verdict }) => verdict === "fail").message).to.match(reason);
    });
  }

  it("is stepped by withPeer, but only if it follows", async () => {
    const inSpace = (flaw) => ["sh", "-c", 'cd "$0" && exec "$@"', space.path, pcu, flaw];
    const clocks = [];
    const bringUp = (flaw) =>
      withPeer({ command: inSpace(flaw), clock: "stepped", settings: SETTINGS }, async ({ sgsn }) => {
        clocks.push(sgsn.answerer.exchange.clock.kind);
        await sgsn.bringUp();
      });
    for (const flaw of ["sound", "raw-wait"]) await bringUp(flaw);
    expect(clocks).to.eql(["stepped", "real"]);
  });
});
