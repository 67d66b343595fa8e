import { expect } from "chai";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { Log } from "../../src/targets/log.js";
import { inProject } from "../support/cli.js";
import { compile } from "../support/compile.js";
import { firstTwoWords } from "../support/stepped.js";
import { needs, TOOLS } from "../support/tools.js";

const WAYS = [...readFileSync(inProject("test/fixtures/waits.c"), "utf8").matchAll(/WAY\("(.+?)"\)/g)].map(([, way]) => way);
const EXACT = ["start at 0", "ok at 3000"];

describe("a stepped wait of 3 s", () => {
  needs("cc");

  for (const flags of [[], ["-O2", "-D_FORTIFY_SOURCE=2"]]) {
    describe(["in C", ...flags].join(" "), () => {
      let program;
      before(() => void (program = compile("waits", ...flags)));
      for (const way of WAYS) it(`is exact with ${way}`, async () => expect(await firstTwoWords([program, way])).to.eql(EXACT));
    });
  }

  describe("in a wrapper script", () => {
    let program;
    before(() => void (program = compile("waits")));
    const script = (text) => firstTwoWords(["sh", "-c", text, program]);

    it("is exact without exec", async () => expect(await script('true | cat; "$0" poll; true')).to.eql(EXACT));
    it("is exact in the background", async () => expect(await script('"$0" alarm & wait')).to.eql(EXACT));
    it("follows a start-up delay", async () =>
      expect(await script('sleep 5; exec "$0" poll')).to.eql(["start at 5000", "ok at 8000"]));
  });

  it("is answered as by the kernel if its time is invalid, or long past", async () => {
    const program = compile("odd-times");
    const log = new Log();
    const ending = await firstTwoWords([program], {}, undefined, log).catch(String);
    const ofKernel = execFileSync(program, { encoding: "utf8" });
    expect(ending).to.include("exited with code 0");
    expect(ofKernel).to.include("nanosleep(&time, NULL): -1 22").and.include("timer_getoverrun(timer): 3");
    expect(log.text).to.equal(ofKernel);
  });

  describe("in Python", () => {
    needs("python3");
    const python = (wait) => [
      TOOLS.python3,
      "-c",
      `import os, signal, socket, sys, time
s = socket.socket(type=socket.SOCK_DGRAM)
s.connect(("127.0.0.1", int(os.environ["GBSPEC_SGSN_PORT"])))
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
s.send(b"start"); ${wait}; s.send(b"ok"); signal.pause()`,
    ];

    for (const wait of [
      "import select; select.select([s], [], [], 3)",
      "import asyncio; asyncio.run(asyncio.sleep(3))",
      "import threading; threading.Event().wait(3)",
    ])
      it(`is exact with ${wait}`, async () => expect(await firstTwoWords(python(wait))).to.eql(EXACT));

    for (const [block, wait] of [
      [{ stdin: "block" }, "sys.stdin.readline()"],
      [["sh", "-c", "kill -USR1 {GBSPEC_PID}"], "signal.sigwait([signal.SIGUSR1])"],
    ]) {
      it(`counts from an operator's command, taken by ${wait}`, async () => {
        const heard = await firstTwoWords(python(`${wait}; time.sleep(3)`), { operator: { block } }, async (instance) => {
          await instance.clock.until(() => false, 1000);
          await instance.operate("block");
        });
        expect(heard).to.eql(["start at 0", "ok at 4000"]);
      });
    }
  });

  it("is exact in Node", async () => {
    const script = `const socket = require("dgram").createSocket("udp4");
      const say = (word) => socket.send(word, process.env.GBSPEC_SGSN_PORT, "127.0.0.1");
      say("start");
      setTimeout(say, 3000, "ok");`;
    expect(await firstTwoWords([process.execPath, "-e", script])).to.eql(EXACT);
  });
});
