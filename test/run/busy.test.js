import { expect } from "chai";
import { WaitGauge } from "../../src/platform/clock/waits.js";
import { execute } from "../../src/runner/execution/execute.js";
import { Tries } from "../../src/runner/execution/tries.js";
import { runOnReachedPcu } from "../../src/runner/schedule/run.js";
import { builtin, shipped, watched } from "../support/run.js";
import { nothing, sending } from "../support/seed.js";

const SOUND = {};
const DEAF = { path: { onBlock: nothing } };
const [QUIET, BUSY, LAGGED, WAITED, STALLED] = [{}, { wasBusy: true }, { lag: 400 }, { pcuWait: 400 }, { lag: 5000 }];

/** Gives the verdict, and how many of the tries it took. */
async function settle(id, ...planned) {
  const subject = shipped("reset-block").find((found) => found.id === id);
  const tries = new Tries(subject, builtin());
  for (const [index, [pcu, load]] of planned.entries()) {
    const settled = tries.add({ ...(await execute(subject, builtin({}, pcu))), ...load });
    if (settled) return `${index + 1} ${settled.result.verdict} ${settled.result.message}`;
  }
  return "open";
}

describe("on a busy machine", () => {
  const CONTENT = {
    "a missing IE": sending("NS-RESET-ACK", (fields) => ({ ...fields, nsei: undefined })),
    "a wrong field": sending("NS-RESET-ACK", (fields) => ({ ...fields, nsei: 7 })),
  };
  for (const [name, pcu] of Object.entries(CONTENT))
    it(`${name} fails at once`, async () => expect(await settle("reset/acknowledged", [pcu, STALLED])).to.match(/^1 fail/));

  // prettier-ignore
  const SILENCES = [
    ["stands at once if nothing was amiss", [[DEAF, QUIET]], /^1 fail/],
    ["is confirmed under load alone", [[DEAF, BUSY], [DEAF, BUSY]], /^2 fail/],
    ["is dropped if the next try passes", [[DEAF, WAITED], [SOUND, WAITED]], /^2 pass/],
    ["stands if all tries show it", [[DEAF, LAGGED], [DEAF, WAITED], [DEAF, STALLED]], /^3 fail/],
    ["proves nothing if each try stalled", Array(3).fill([DEAF, { pcuWait: 2000 }]), /^3 inconclusive the PCU was kept waiting for 2 s/],
  ];
  for (const [name, planned, expected] of SILENCES)
    it(`silence ${name}`, async () => expect(await settle("block/acknowledged", ...planned)).to.match(expected));

  it("a watcher's fault of content stands, and its silence does not, in the same stalled histories", async () => {
    const options = builtin({}, { ...CONTENT["a missing IE"], ...DEAF });
    const prepare = options.target.prepare.bind(options.target);
    options.target.prepare = async (request) => {
      const instance = await prepare(request);
      instance.clock.lagBetween = () => 5000;
      return instance;
    };
    const subjects = watched("reset-block").filter(({ id }) => /\/(well-formed|block-acknowledged)$/.test(id));
    const { cases } = await runOnReachedPcu(subjects, options);
    expect(cases.map(({ id, verdict }) => `${verdict} ${id}`)).to.have.members([
      "fail watch/well-formed",
      "inconclusive watch/block-acknowledged",
    ]);
  });

  it("the PCU's wait is the longest of one thread between two samples", () => {
    const samples = [{ a: 900 }, { a: 910, b: 700 }, { a: 950, b: 1000 }, { a: 960 }];
    const gauge = new WaitGauge(
      () => 1,
      () => new Map(Object.entries(samples.shift())),
    );
    while (samples.length > 1) gauge.sample();
    expect(gauge.stop()).to.equal(300);
  });
});
