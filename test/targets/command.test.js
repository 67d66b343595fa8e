import { expect } from "chai";
import { statSync } from "node:fs";
import { badPcu, GBSPEC, isAlive, verdictsOf, workspace } from "../support/cli.js";

/** Far longer than any answer takes, and never waited out by a PCU that answers. */
const PATIENT = { responseTimeout: 30, startTimeout: 60, tolerance: { floor: 30 } };

describe("a PCU given as a command", () => {
  const space = workspace();
  const run = (selectors, command, settings = PATIENT) =>
    space.gbspec([
      "run",
      ...selectors.split(" "),
      "--config",
      space.write("pcu.json", JSON.stringify(settings)),
      "--",
      ...command,
    ]);
  const only = () => space.report().cases[0];
  const survivors = () => space.read("pids").trim().split("\n").filter(isAlive);

  it("can be gbspec pcu, with short timers, two NS-VCs and operator commands", async () => {
    const settings = {
      ...PATIENT,
      nsei: 9,
      nsvci: [5, 6],
      timers: { reset: 0.5, block: 0.5 },
      operator: { reset: { stdin: "reset" } },
    };
    const { code, all } = await run(
      "reset/retry-interval reset/operator sharing/both-carry-data block/operator",
      [...GBSPEC, "pcu"],
      settings,
    );
    expect(code, all).to.equal(0);
    expect(Object.values(verdictsOf(space.report()))).to.deep.equal(["pass", "pass", "skip", "pass"]);
  });

  for (const dialect of ["static", "sns"]) {
    it(`can be gbspec pcu in the dialect ${dialect}`, async () => {
      const { code, all } = await run(`unitdata/both-directions --dialect ${dialect}`, [...GBSPEC, "pcu"]);
      expect(code, all).to.equal(0);
    });
  }

  it("gets placeholders filled in, and no shell", async () => {
    await run("reset/initiated", [...badPcu("fine"), "{GBSPEC_NSEI}:$GBSPEC_NSVCI:${GBSPEC_BVCI}", "$(touch x); $HOME *"]);
    expect(JSON.parse(space.read(`reports/latest/${only().evidence.log}`))).to.deep.equal(["1234:101:2", "$(touch x); $HOME *"]);
    expect(only().rerun).to.include("'$(touch x); $HOME *'");
  });

  it("leaves a case without a verdict when its operator command fails", async () => {
    await run("block/operator", badPcu("fine"), {
      ...PATIENT,
      operator: { block: ["sh", "-c", "echo no NS-VC $GBSPEC_NSVCI; exit 4"] },
    });
    expect(only()).to.include({
      verdict: "inconclusive",
      message: "the command of operator.block exited with code 4: no NS-VC 101",
    });
  });

  const PROBLEMS = [
    ["does not exist", ["./no-such-pcu"], PATIENT, /cannot start .\/no-such-pcu: no such file/g],
    [
      "exits at once",
      badPcu("exit"),
      PATIENT,
      /exited with code 78 before it sent anything\nIts last words:\n {2}cannot open \/etc\/pcu.conf/g,
    ],
    ["is silent", badPcu("silent"), { startTimeout: 0.05, responseTimeout: 0.05 }, /the PCU is silent/g],
    ["has another NSEI", badPcu("other-nsei"), PATIENT, /uses NSEI 7, but the setting nsei is 1234/g],
  ];
  for (const [name, command, settings, message] of PROBLEMS) {
    it(`gets one message if it ${name}`, async () => {
      const { code, all } = await run("block", command, settings);
      expect([code, all.match(message)?.length, space.report().cases], all).to.deep.equal([3, 1, []]);
    });
  }

  it("fails the case in which it crashes, with the signal and its log, and the run goes on", async () => {
    const { stdout } = await run("block/acknowledged alive/answered", badPcu("crash"));
    const [crashed, next] = space.report().cases;
    expect(crashed.findings[0]).to.include({ kind: "crash", rule: "general-a", detail: "the PCU was killed by SIGKILL" });
    expect(crashed.message).to.include("NS-BLOCK").and.include("SIGKILL");
    expect(next.verdict).to.equal("pass");
    expect(stdout).to.include("| assertion failed: <b>blocked</b>");
  });

  it("is ended when it hangs", async () => {
    await run("block/acknowledged", badPcu("hang"), { ...PATIENT, responseTimeout: 2 });
    expect(only().message).to.match(/no NS-BLOCK-ACK|the tester lagged/);
    expect(survivors()).to.deep.equal([]);
  });

  it("is asked to stop, and then killed along with its children", async () => {
    expect((await run("reset/initiated", badPcu("stubborn"))).code).to.equal(0);
    expect(space.read("signals")).to.include("SIGTERM");
    expect(survivors()).to.deep.equal([]);
  });

  it("fails the case in which it floods the link", async () => {
    await run("block/acknowledged", badPcu("flood"));
    expect(only().message).to.include("flooded the link");
  });

  it("fails the case in which it sends garbage", async () => {
    space.write(
      "mine.js",
      `import { test } from "gbspec";
      test("mine/garbage", { title: "" }, async ({ sgsn }) => { await sgsn.bringUp(); sgsn.send("NS-BLOCK"); await sgsn.expect("NS-STATUS"); });`,
    );
    await run("--suite mine.js", badPcu("garbage"));
    expect(
      only()
        .findings.map(({ detail }) => detail)
        .join(),
    ).to.match(/datagram is empty.*0xff is unassigned.*runs past the end/);
  });

  it("has its log capped when it prints without end", async () => {
    expect((await run("block/any-cause", badPcu("chatter"))).code).to.equal(0);
    expect(only().notes.join()).to.include("log was too long");
    expect(statSync(space.at("reports/latest", only().evidence.log)).size).to.be.within(200_000, 270_000);
  });
});
