import { expect } from "chai";
import { UsageError } from "../../src/errors.js";
import { episodesOf } from "../../src/protocol/ns/histories/episodes.js";
import { interruptionsOf } from "../../src/protocol/ns/histories/interruptions.js";
import { formatHistory, readHistory } from "../../src/protocol/ns/histories/notation.js";
import { hasStart } from "../../src/protocol/ns/histories/steps.js";
import { historiesIn, planHistories, Repertoire, stepsOf } from "../../src/runner/histories/plan.js";
import { runOnReachedPcu } from "../../src/runner/schedule/run.js";
import { DIALECTS } from "../../src/settings/settings.js";
import { FAULTS } from "../faults/index.js";
import { markedFaults, MARKS } from "../faults/product.js";
import { describeBugs, playHistories } from "../support/histories.js";
import { builtin, watched } from "../support/run.js";
import { andThen, series, when } from "../support/seed.js";

const faultNamed = (name) => FAULTS.find((fault) => fault.name === name);
const repertoireOf = (dialect) => {
  const { settings, target } = builtin({ dialect });
  return new Repertoire(settings, target);
};
const inServiceIds = ({ episodes }) => episodes.filter(({ steps }) => !hasStart(steps)).map(({ id }) => id);

describe("generated histories", () => {
  for (const dialect of DIALECTS) {
    const repertoire = repertoireOf(dialect);
    const ids = inServiceIds(repertoire);

    it(`hold every ordered pair at depth 2, and every triple at depth 3, in the dialect ${dialect}`, () => {
      const pairs = ids.flatMap((first) => ids.map((second) => `${first} ${second}`));
      const triples = pairs.flatMap((pair) => ids.map((third) => `${pair} ${third}`));
      const plannedAt = (depth) => planHistories(repertoire, depth, true).deeper.flatMap(historiesIn).sort();
      expect(plannedAt(1)).to.deep.equal([]);
      expect(plannedAt(2)).to.deep.equal(pairs.sort());
      expect(plannedAt(3)).to.deep.equal(triples.sort());
    });

    it(`hold every episode, and every interruption of every request, at depth 1 in the dialect ${dialect}`, () => {
      for (const isParallel of [true, false]) {
        const { first } = planHistories(repertoire, 1, isParallel);
        expect(first.map(({ head, episodes }) => (head ?? episodes[0]).id)).to.include.members(
          repertoire.episodes.map(({ id }) => id),
        );
        for (const { request } of repertoire.procedures) {
          const interrupted = first
            .flatMap(({ episodes }) => episodes)
            .filter(({ id, steps }) => id.includes("/") && steps[0].to === request);
          expect(stepsOf(interrupted), request).to.include.members(interruptionsOf(dialect).map(({ step }) => step));
        }
      }
    });

    it(`are each crossed with the faulty behaviours in the dialect ${dialect}`, () => {
      expect(Object.keys(MARKS[dialect])).to.have.members(ids);
    });

    it(`read back from their short form in the dialect ${dialect}`, () => {
      const steps = [...stepsOf(episodesOf(dialect)), ...interruptionsOf(dialect).map(({ step }) => step)];
      expect(readHistory(formatHistory(steps), dialect)).to.deep.equal(steps);
      expect(readHistory(`  ${formatHistory(steps).toUpperCase().replaceAll(" ", " \r\n")}`, dialect)).to.deep.equal(steps);
    });
  }

  for (const [text, complaint] of [
    ["outtage", 'the step "outtage" is unknown; did you mean "outage"?'],
    ["reset", /"reset" is wrong: by: /],
    ["reset:sgsn", "needs each of its fields as :NAME=VALUE"],
    ["wait:seconds=1e9", /is wrong: seconds: /],
    ["data:colour=red", /is wrong: .*colour/],
    ["delete:endpoint=2", "does not exist in the dialect reset-block"],
    ["data ".repeat(501), "at most 500 steps"],
  ]) {
    it(`refuse "${text.slice(0, 20)}" with its cause`, () => {
      expect(() => readHistory(text, "reset-block")).to.throw(UsageError, complaint);
    });
  }

  it("have depth 2 on the stepped clock, and are all played on a conforming PCU", async () => {
    const { histories, bugs } = await playHistories({ dialect: "static", depth: undefined });
    expect(bugs).to.deep.equal([]);
    expect(histories).to.include({ depth: 2, played: histories.planned });
  });

  it("show a fault that takes two episodes as one finding, with those two and no more", async () => {
    const fault = markedFaults("reset-block").find(({ name }) => name === "after block-runs-out, has too few tries for NS-ALIVE");
    const { bugs } = await playHistories({ depth: 2 }, fault.make());
    expect(bugs, describeBugs(bugs)).to.have.length(1);
    expect(bugs[0]).to.deep.include({ id: "watch/alive-repeated", shrunk: true, episodes: ["block-runs-out", "outage"] });
  });

  it("keep two bugs with one symptom apart, if each has its own first event", async () => {
    const isMarked = (nsvc) => nsvc.isMarked;
    const path = {
      onUnknownType: andThen((nsvc) => (nsvc.isMarked = true)),
      onStatus: andThen((nsvc, { nsvci }) => (nsvc.isMarked ||= nsvci !== undefined && !nsvc.find(nsvci))),
      blockSeries: when(
        isMarked,
        series(() => ({ retries: 0 })),
      ),
    };
    const { bugs } = await playHistories({}, { path });
    expect(
      bugs.map(({ history }) => history.split(":")[0]),
      describeBugs(bugs),
    ).to.have.members(["malformed", "stray"]);
  });

  it("play a given history alone, and shrink it", async () => {
    const options = builtin({}, faultNamed("never resets again once the SGSN has blocked"));
    const history = readHistory("data block:by=sgsn alive unblock:by=sgsn outage", "reset-block");
    const { cases, histories } = await runOnReachedPcu(watched("reset-block"), { ...options, history });
    expect(histories).to.deep.equal({ planned: 1, played: 1 });
    expect(cases.find(({ id }) => id === "watch/reconnects").findings[0]).to.include({
      history: "block:by=sgsn outage",
      shrunk: true,
    });
  });

  it("say that a history was not shrunk where the PCU cannot be restarted", async () => {
    const options = builtin({}, faultNamed("never resets again once the SGSN has blocked"));
    const lacks = options.target.lacks.bind(options.target);
    options.target.lacks = (need) => (need === "restart" ? { what: "a fresh PCU", setting: "restart" } : lacks(need));
    const { cases } = await runOnReachedPcu(watched("reset-block"), options);
    const resultOf = (name) => cases.find(({ id }) => id === `watch/${name}`);
    expect(resultOf("reconnects").findings[0]).to.include({ notShrunk: "no-restart" }).and.not.have.property("shrunk");
    expect(resultOf("same-as-fresh")).to.deep.include({
      verdict: "skip",
      skip: { reason: "not-applicable", setting: "restart" },
    });
  });

  it("do not fail a PCU for a silence that does not come again", async () => {
    let isFirst = true;
    const once = { path: { onAlive: when(() => isFirst && !(isFirst = false)) } };
    const { cases } = await playHistories({ dialect: "static" }, once);
    const { verdict, message } = cases.find(({ id }) => id === "watch/alive-answered");
    expect(`${verdict}: ${message}`).to.match(/^inconclusive: a history showed this, but not when it was played again/);
  });

  it("give the same findings however many PCUs run side by side", async () => {
    const findingsWith = async (jobs) => {
      const options = builtin({ dialect: "static", depth: 2 }, markedFaults("static")[3].make());
      const { cases, histories } = await runOnReachedPcu(watched("static"), { ...options, jobs });
      return [histories, cases.map(({ findings, notes }) => [findings, notes])];
    };
    expect(await findingsWith(1)).to.deep.equal(await findingsWith(7));
  });
});
