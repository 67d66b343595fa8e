import { expect } from "chai";
import sinon from "sinon";
import { runCases } from "../../src/runner/schedule/run.js";
import { builtin, caseOf, describeResult, shipped } from "../support/run.js";
import { nothing, sending } from "../support/seed.js";

const named = (...ids) => shipped("reset-block").filter(({ id }) => ids.includes(id));

/** Makes the tester seem to have lagged by so much in each execution, of which the first is the preflight. */
function lagging(options, ...lags) {
  const prepare = sinon.stub(options.target, "prepare").callsFake(async (request) => {
    const instance = await prepare.wrappedMethod.call(options.target, request);
    sinon.stub(instance.clock, "lagBetween").returns(lags.shift() ?? 0);
    return instance;
  });
  return options;
}

describe("a run", () => {
  const PROBLEMS = [
    ["is silent", {}, { host: { send: nothing } }, /^the PCU is silent: no NS-RESET came to 127.0.0.1:\d+ within 10 s/],
    [
      "has other identifiers",
      {},
      sending("NS-RESET", (fields) => ({ ...fields, nsei: 7, nsvci: 8 })),
      /NSEI 7, but the setting nsei is 1234, and NS-VCI 8, but/,
    ],
    ["speaks another dialect", {}, { actual: { dialect: "sns" } }, /use --dialect sns/],
    ["crashes as it starts", {}, { entity: { start: () => null.x } }, /crashed.* before it sent anything/],
  ];
  for (const [name, settings, pcu, message] of PROBLEMS) {
    it(`says once that the PCU ${name}`, async () => {
      const { cases, incompleteReason } = await runCases(shipped("reset-block"), builtin(settings, pcu));
      expect(cases).to.deep.equal([]);
      expect(incompleteReason).to.match(message);
    });
  }

  it("fails one case for a PCU that waits to be reset, and judges the rest where it can", async () => {
    const { cases } = await runCases(
      named("reset/initiated", "reset/retry-interval", "block/acknowledged"),
      builtin({}, { path: { start: nothing } }),
    );
    expect(cases.map(({ verdict }) => verdict)).to.deep.equal(["fail", "inconclusive", "pass"]);
  });

  it("stops when the PCU has gone between cases, and blames it for none", async () => {
    let starts = 0;
    const options = builtin({}, { entity: { start: (original) => (++starts > 3 ? null.x : original()) } });
    const { cases, incompleteReason } = await runCases(shipped("reset-block"), { ...options, jobs: 1 });
    expect(incompleteReason).to.match(/^the PCU is gone/);
    expect([starts, ...new Set(cases.slice(2).map(({ verdict }) => verdict))]).to.deep.equal([6, "inconclusive"]);
  });

  it("runs no more cases side by side than --jobs allows", async () => {
    let [running, most] = [0, 0];
    const body = async ({ sgsn }) => {
      most = Math.max(most, ++running);
      await sgsn.bringUp();
      running--;
    };
    await runCases(
      Array.from({ length: 9 }, (_, index) => caseOf(body, { id: `test/${index}` })),
      { ...builtin(), jobs: 3 },
    );
    expect(most).to.equal(3);
  });

  describe("with a lagging tester", () => {
    const slow = (reset) => builtin({}, { actual: { timers: { reset } } });
    const verdict = async (options, id = "reset/retry-interval") => (await runCases(named(id), options)).cases[0];

    it("runs a doubtful case again, and takes the undisturbed verdict", async () => {
      const result = await verdict(lagging(slow(3350), 0, 80));
      expect(describeResult(result)).to.match(/^fail .* came 3.35 s after/);
      expect(result.notes.join()).to.include("tried 2 times");
    });

    it("is inconclusive if it lags again, whichever side of the limit the time fell on", async () => {
      for (const reset of [3350, 3250])
        expect(describeResult(await verdict(lagging(slow(reset), 0, 80, 80, 80)))).to.match(
          /^inconclusive .* the tester lagged by 80 ms/,
        );
    });

    it("lets a verdict stand that the lag cannot have changed", async () => {
      expect(await verdict(lagging(slow(3000), 0, 80))).to.deep.include({ verdict: "pass", notes: [] });
      expect(await verdict(lagging(slow(4000), 0, 80))).to.deep.include({ verdict: "fail", notes: [] });
    });

    it("does not blame the PCU for a missed answer during a long stall", async () => {
      const result = await verdict(
        lagging(builtin({}, { path: { onBlock: nothing } }), 0, 2000, 2000, 2000),
        "block/acknowledged",
      );
      expect(result).to.deep.include({ verdict: "inconclusive", findings: [] });
    });
  });
});
