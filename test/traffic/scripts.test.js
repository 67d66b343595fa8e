import { expect } from "chai";
import { tlliOf } from "../../src/index.js";
import { assembleReport } from "../../src/runner/schedule/assemble.js";
import { undeclared } from "../../src/targets/target.js";
import { renderHtml } from "../support/formats.js";
import { builtin, describeResult, runCase, runScript, shipped } from "../support/run.js";
import { when } from "../support/seed.js";
import { runTraffic, trafficCase } from "../support/traffic.js";

const inService = (steps, options) => runScript((context) => context.sgsn.bringUp().then(() => steps(context)), options);

describe("uplink data in a script", () => {
  it("comes back as the PDUs that carried it, in the order of the frames", async () => {
    const result = await inService(async ({ uplink }) => {
      const [one, other] = uplink.newMobiles(2);
      const frames = await uplink.send([one, other, one], { octets: 200 });
      expect(frames.map(({ llc }) => llc.length)).to.deep.equal([200, 200, 200]);
      expect((await uplink.expect(frames.toReversed())).map(tlliOf)).to.deep.equal([one, other, one]);
      expect(uplink.newMobiles(2)).not.to.include.members([one]);
    });
    expect(describeResult(result)).to.match(/^pass/);
    expect(result.trace.filter(({ text }) => /\[UL-UNITDATA tlli=[c-f]\w{7}\]/.test(text))).to.have.length(3);
  });

  it("fails the case if it does not come, but not where it is only received", async () => {
    const pcu = { uplink: { send: when((uplink) => (uplink.count = (uplink.count ?? 0) + 1) === 2) } };
    const steps =
      (step) =>
      async ({ uplink }) =>
        expect(await uplink[step](await uplink.send(uplink.newMobiles(3)))).to.have.length(2);
    expect(describeResult(await inService(steps("expect"), { pcu }))).to.match(/^fail .* 1 of 3 uplink frames did not arrive/);
    expect(describeResult(await inService(steps("receive"), { pcu }))).to.match(/^pass/);
  });

  const MISTAKES = [
    [({ uplink }) => uplink.newMobiles(65), "the number of mobiles must be a whole number from 1 to 64, not 65"],
    [({ uplink }) => uplink.send([]), "the number of frames must be"],
    [({ uplink }) => uplink.send([1], { octets: 1521 }), "octets must be a whole number from 10 to 1520"],
    [({ uplink }) => uplink.send([-1]), "a TLLI must be"],
    [({ uplink }) => uplink.expect([{ tlli: 1, llc: Uint8Array.of(1) }]), "only the frames that uplink.send has returned"],
    [({ uplink }) => void uplink.send([1]), "did not await send()"],
  ];
  for (const [steps, words] of MISTAKES)
    it(`is an error of the case: ${words}`, async () =>
      expect(describeResult(await inService(steps)))
        .to.match(/^error/)
        .and.include(words));

  it("skips the case, and names the setting, on a PCU without a source", async () => {
    const options = builtin();
    options.target.lacks = (need) => (need === "restart" ? undefined : undeclared(options.settings, need));
    const { skip, message } = await runCase(trafficCase("uplink-carried", "reset-block"), options);
    expect(skip.setting).to.equal("operator.uplink");
    expect(message).to.match(/operator.uplink, or mobiles: true/);
    const asked = await inService(({ uplink }) => uplink.send([1]), { settings: { mobiles: true } });
    expect(describeResult(asked)).to.match(/^skip .* operator.uplink$/);
  });
});

describe("a source that takes 150 ms for each frame", () => {
  for (const dialect of ["reset-block", "sns"]) {
    it(`changes no verdict in the dialect ${dialect}`, async () => {
      const options = builtin({ dialect });
      const prepare = options.target.prepare.bind(options.target);
      options.target.prepare = async (request) => {
        const pcu = await prepare(request);
        const sendSlowly = (frame) => pcu.sendUplink([frame]).then(() => pcu.clock.until(() => false, 150));
        return {
          ...pcu,
          sendUplink: (frames) => frames.reduce((sent, frame) => sent.then(() => sendSlowly(frame)), Promise.resolve()),
        };
      };
      const results = [];
      for (const subject of shipped(dialect).filter(({ id }) => id.startsWith("traffic/")))
        results.push(await runCase(subject, options));
      expect(results.filter(({ verdict }) => verdict !== "pass").map(describeResult)).to.deep.equal([]);
    });
  }
});

describe("the picture of a case's uplink data", () => {
  const statesOf = ({ states }) => states.map(({ state, weight }) => [state, weight].join(" ").trim());
  const sum = (values) => values.reduce((total, value) => total + value, 0);

  it("has an outage, from the first repeat of a test, and no frame while the path is dead", async () => {
    const { traffic } = await runTraffic("outage-of-one-of-two-paths", { dialect: "reset-block" });
    expect(traffic.paths.map(statesOf)).to.deep.equal([["in service", "unanswered", "dead", "in service"], ["in service"]]);
    expect(traffic.paths[0].states.slice(1, 3).map(({ fromMs }) => fromMs)).to.deep.equal([33_000, 63_000]);
    expect(traffic.periods[2].shares.map(({ state, mobiles }) => [state, mobiles])).to.deep.equal([
      ["dead", 0],
      ["in service", 16],
    ]);
    const inPeriods = traffic.periods.flatMap(({ shares }) => shares.map(({ frames }) => frames));
    expect(sum(traffic.paths.flatMap(({ frames }) => frames))).to.equal(sum(inPeriods));
  });

  it("has each change of weight, and is drawn with the shares beside the weights", async () => {
    const { settings, target } = builtin({ dialect: "sns" });
    const result = await runTraffic("weights-of-two-endpoints", { dialect: "sns" });
    expect(result.traffic.paths[1].states.map(({ weight }) => weight)).to.deep.equal([1, 10, 0, 1]);
    const html = renderHtml(assembleReport({ cases: [result] }, { settings, target, startedAt: "", knownFailures: new Map() }));
    expect(html)
      .to.include('<section id="uplink">')
      .and.match(/>weight 10<\/text>/);
    expect(html).to.match(/16 mobiles \(100 %\) <small>weight 10 \(100 %\)/);
  });

  it("is left out of other cases, even if mobiles send in them", async () => {
    expect((await inService(({ sgsn }) => sgsn.wait(3000), { settings: { mobiles: true } })).traffic).to.equal(undefined);
  });
});
