// One half of the differential test. test/slow/stacks.js holds the real clock to the same table, and repeats the racy ones.
import { expect } from "chai";
import { PATIENCE } from "../../src/targets/stepping/stepper.js";
import { compile } from "../support/compile.js";
import { expectJudgement, runStack, STACKS } from "../support/stacks.js";
import { needs } from "../support/tools.js";

describe("a PCU on the stepped clock", () => {
  needs("cc");
  let program;
  before(() => void (program = compile("stacks")));

  for (const [name, stack] of Object.entries(STACKS)) {
    if (stack.refusal) {
      it(`is refused by name: ${name}`, async () => {
        const [{ verdict, message }] = await runStack([program, name], "stepped", ["alive/retry-interval"]);
        expect(`${verdict} ${message}`)
          .to.match(/^inconclusive the PCU does not follow/)
          .and.match(stack.refusal);
      });
    } else {
      it(`gets the verdicts of the real clock: ${name}`, async () =>
        expectJudgement(await runStack([program, name], "stepped"), stack));
    }
  }

  it("is refused by name if stepping it takes too long", async () => {
    const { inAll } = PATIENCE;
    PATIENCE.inAll = 0;
    const [{ message }] = await runStack([program, "epoll"], "stepped").finally(() => (PATIENCE.inAll = inAll));
    expect(message).to.include("stepping it through one case took more than");
  });

  describe("under valgrind", () => {
    needs("valgrind");
    it("is stepped", async () => expectJudgement(await runStack(["valgrind", "-q", program, "epoll"], "stepped"), {}));
  });

  describe("in a PID namespace", () => {
    needs("unshare");
    for (const options of [[], ["--mount-proc"]]) {
      it(`is refused by name ${options}`, async () => {
        const command = ["unshare", "-Urpf", "--kill-child", ...options, program, "epoll"];
        const [{ verdict, message }] = await runStack(command, "stepped", ["alive/answered"]);
        expect(`${verdict} ${message}`).to.match(/^inconclusive .* PID namespace of its own/);
      });
    }
  });
});
