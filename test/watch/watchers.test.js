import { expect } from "chai";
import { WATCHERS } from "../../src/protocol/ns/watchers/index.js";
import { selectCases } from "../../src/runner/catalogue/select.js";
import { execute } from "../../src/runner/execution/execute.js";
import { runCases } from "../../src/runner/schedule/run.js";
import { DIALECTS } from "../../src/settings/settings.js";
import { FAULTS } from "../faults/index.js";
import { WATCHED_FAULTS } from "../faults/watched.js";
import { historyCases } from "../support/histories.js";
import { builtin, describeResult, runCase, shipped, watched } from "../support/run.js";
import { trialsOf } from "../support/trials.js";

const faultNamed = (name) => FAULTS.find((fault) => fault.name === name);
const verdictOn = (name, dialect, pcu, settings) =>
  runCase(
    watched(dialect).find(({ id }) => id === `watch/${name}`),
    builtin({ ...settings, dialect }, pcu),
  );

/** These watchers need several paths, many mobiles or downlink data, which only the scripts under traffic/ provide. */
const NEED_SCRIPTS = ["mobile-keeps-path", "shares-follow-weights", "flow-changed-on-request", "uplink-discarded"].map(
  (name) => `watch/${name}`,
);

describe("the watchers", () => {
  for (const [name, fault, dialect, verdict, words] of WATCHED_FAULTS) {
    it(`${name} catches a PCU that ${fault}`, async () => {
      const result = await verdictOn(name, dialect, faultNamed(fault));
      expect(describeResult(result))
        .to.match(new RegExp(`^${verdict} `))
        .and.include(words);
    });
  }

  it("are each tripped by a seeded fault", () => {
    const judges = FAULTS.flatMap(trialsOf).flatMap(({ subject }) => subject.judgedBy?.map((name) => `watch/${name}`) ?? []);
    const tripped = [
      ...WATCHED_FAULTS.map(([name]) => `watch/${name}`),
      ...FAULTS.flatMap(({ trips }) => Object.keys(trips)),
      ...judges.filter((id) => NEED_SCRIPTS.includes(id)),
    ];
    expect(WATCHERS.filter(({ name }) => !tripped.includes(`watch/${name}`))).to.deep.equal([]);
  });

  for (const dialect of DIALECTS) {
    it(`are each put to the test in the dialect ${dialect}, by histories no longer than the longest case`, async () => {
      const options = builtin({ dialect });
      const { cases } = await runCases(
        watched(dialect).filter(({ id }) => !NEED_SCRIPTS.includes(id)),
        options,
      );
      expect(cases.filter(({ verdict }) => verdict !== "pass").map(describeResult)).to.deep.equal([]);
      const longest = async (scripts) =>
        Math.max(...(await Promise.all(scripts.map(async (script) => (await execute(script, options)).protocolTime))));
      // The two may end with different probes.
      const limit = (await longest(shipped(dialect))) + options.settings.responseTimeout;
      expect(await longest(historyCases(options, true))).to.be.at.most(limit);
    });
  }

  it("show the shortest history, and the trace up to the finding", async () => {
    const { findings, trace } = await verdictOn(
      "reconnects",
      "reset-block",
      faultNamed("never resets again once the SGSN has blocked"),
    );
    expect(findings[0].steps).to.deep.equal([
      "1. the SGSN blocks the NS-VC",
      "2. NS-ALIVE goes unanswered until the link is dead",
    ]);
    expect(trace.at(-1)).to.include({ text: "the case ends", atMs: 98_700 });
  });

  it("skip, and say why, if they were never put to the test", async () => {
    expect(describeResult(await verdictOn("reset-given-up", "reset-block", {}, { retries: { reset: "unlimited" } }))).to.match(
      /^skip .* never put to the test: nothing in this run had an unanswered NS-RESET whose retries/,
    );
    expect(describeResult(await verdictOn("data-carried", "reset-block", {}, { bssgp: false }))).to.match(
      /^skip .* setting bssgp/,
    );
  });

  it("name the fault, and do not skip, if that took their occasion away", async () => {
    expect(await verdictOn("block-given-up", "reset-block", faultNamed("never repeats NS-BLOCK"))).to.include({
      verdict: "inconclusive",
      blockedBy: "watch/block-repeated",
    });
    expect(await verdictOn("surplus-skipped", "sns", faultNamed("never answers NS-ALIVE"))).to.include({
      verdict: "inconclusive",
      blockedBy: "watch/alive-answered",
    });
    const names = WATCHERS.map(({ name }) => name);
    expect(names).to.include.members(WATCHERS.flatMap(({ dependsOn = [] }) => dependsOn));
  });

  it("run on an external PCU only when they are named", async () => {
    const verdictWith = async (selectors) => {
      const options = builtin();
      options.target.isExternal = true;
      const subject = selectCases("reset-block", { selectors }).find(({ id }) => id === "watch/alive-answered");
      return describeResult(await runCase(subject, options));
    };
    for (const selectors of [[], ["*"]]) expect(await verdictWith(selectors)).to.match(/^skip .* name the topic watch/);
    for (const selectors of [["watch"], ["Watch/alive-*"]]) expect(await verdictWith(selectors)).to.match(/^pass/);
  });
});
