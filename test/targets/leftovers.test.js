import { expect } from "chai";
import { Child } from "../../src/targets/child.js";
import { launchDirectly } from "../../src/targets/launch/direct.js";
import { Log } from "../../src/targets/log.js";
import { badPcu, GBSPEC, isAlive, workspace } from "../support/cli.js";
import { needs } from "../support/tools.js";

/** A killed process only has to be scheduled once more. */
async function survivorsOf(pids) {
  for (const end = Date.now() + 20_000; pids.some(isAlive) && Date.now() < end;) await new Promise(setImmediate);
  return pids.filter(isAlive);
}

describe("what gbspec starts", () => {
  const space = workspace();
  const pids = () => space.read("pids").trim().split("\n");
  const ESCAPED = "/usr/bin/setsid /bin/sleep 60 >/dev/null 2>&1 & echo $! >>pids";

  /** Signals gbspec in the midst of a case, whose PCU has a helper. */
  async function endBy(signal, helper, env) {
    space.write("pcu.yaml", "startTimeout: 60\nresponseTimeout: 30\ntolerance: { floor: 30 }");
    space.write(
      "wait.js",
      `import { test } from "gbspec";
      test("mine/wait", { title: "" }, async ({ sgsn }) => { await sgsn.bringUp(); console.log("is up"); await sgsn.wait(60000); });`,
    );
    const pcu = ["/bin/sh", "-c", `${helper}; exec "$@"`, "sh", ...badPcu("fine")];
    const job = space.start(
      [
        "/bin/sh",
        "-c",
        'ulimit -c 0; exec "$@"',
        "sh",
        ...GBSPEC,
        "run",
        "--suite",
        "wait.js",
        "--config",
        "pcu.yaml",
        "--",
        ...pcu,
      ],
      env,
    );
    await job.printed(/is up/);
    expect(pids().filter(isAlive)).to.have.length(2);
    job.child.kill(signal);
    const { stderr } = await job.done;
    expect([job.child.signalCode, await survivorsOf(pids())]).to.eql([signal, []]);
    return stderr;
  }

  describe("with a C compiler", () => {
    needs("cc");

    for (const signal of ["SIGKILL", "SIGQUIT"])
      it(`ends on ${signal}, even a helper without session or environment`, () => endBy(signal, `env -i ${ESCAPED}`));

    it("has a real-time signal named", async () => {
      const child = await Child.start(["bash", "-c", "kill -s RTMIN+3 $$"], {}, new Log());
      expect([await child.ended, child.exitCode]).to.eql(["was killed by SIGRTMIN+3", undefined]);
      await child.stop(0);
    });
  });

  it("ends on SIGKILL without a compiler too, and the missing guards are named", async () => {
    const stderr = await endBy("SIGKILL", ESCAPED, { PATH: space.path, XDG_CACHE_HOME: space.at("cache") });
    expect(stderr).to.match(/real-time signal .* may be left running.* there is no cc/);
  });

  it("is seen without a supervisor even while it is in an exec", async () => {
    space.write("again", '#!/bin/sh\nexec "$0"\n', { mode: 0o755 });
    const launched = await launchDirectly({
      command: ["sh", "-c", "./again & echo $! >pids"],
      env: process.env,
      cwd: space.path,
      onOutput: () => {},
    });
    await launched.exit;
    const looks = Array.from({ length: 50 }, () => launched.hasLeftProcess());
    await launched.killAll();
    expect([looks.filter(Boolean).length, await survivorsOf(pids())]).to.eql([50, []]);
  });
});
