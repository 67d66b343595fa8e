import { expect } from "chai";
import picomatch from "picomatch";
import { causesOf } from "../../src/report/model/causes.js";
import { watcherOf } from "../../src/runner/histories/watcher-cases.js";
import { BSSGP_FAULTS } from "../faults/bssgp.js";
import { FAULTS } from "../faults/index.js";
import { bssgpCases, runLayer } from "../support/bssgp.js";
import { describeResult, reasonOf } from "../support/run.js";

const ALL = bssgpCases("reset-block");
const isScript = (subject) => !watcherOf(subject);
const named = (glob) => ALL.filter(({ id }) => picomatch(`bssgp/${glob}`)(id));
const faultNamed = (name) => BSSGP_FAULTS.find((fault) => fault.name === name);

describe("seeded faults in BSSGP", () => {
  for (const fault of BSSGP_FAULTS) {
    const verdict = fault.verdict ?? "fail";
    const trips = Object.entries(fault.trips).flatMap(([glob, reason]) => named(glob).map(({ id }) => ({ id, reason })));
    const missedIn = (cases) =>
      trips.flatMap(({ id, reason }) => {
        const result = cases.find((one) => one.id === id);
        return result.verdict === verdict && reason.test(reasonOf(result)) ? [] : describeResult(result);
      });

    if (Object.keys(fault.trips).length > 0) {
      it(`catch a PCU that ${fault.name}`, async () => {
        for (const glob of Object.keys(fault.trips)) expect(named(glob), glob).not.to.be.empty;
        const { cases } = await runLayer(fault, {}, (subject) => trips.some(({ id }) => id === subject.id));
        expect(missedIn(cases)).to.deep.equal([]);
      });
    }

    it(`fail a PCU that ${fault.name} for that alone, with all scripts and its watcher (long)`, async () => {
      const watcher = fault.watcher && `watch/bssgp-${fault.watcher}`;
      const { cases } = await runLayer(fault, {}, (subject) => isScript(subject) || subject.id === watcher);
      const resultOf = (wanted) => cases.find(({ id }) => id === wanted);
      expect(missedIn(cases)).to.deep.equal([]);
      if (watcher) expect(resultOf(watcher).verdict, describeResult(resultOf(watcher))).to.equal(verdict);

      const broken = [
        ...trips.flatMap(({ id }) => resultOf(id).checks),
        ...(fault.breaks ?? []).map((id) => `bssgp-${id}`),
        "general-a",
      ];
      const isWronglyBlamed = ({ verdict: given, findings }) =>
        given === "error" || findings.some(({ rule }) => !broken.includes(rule));
      expect(cases.filter(isWronglyBlamed).map(describeResult)).to.deep.equal([]);
    });
  }

  it("trip every script and every watcher of the layer", () => {
    const tripped = BSSGP_FAULTS.flatMap(({ trips, watcher }) => [
      ...Object.keys(trips).flatMap((glob) => named(glob).map(({ id }) => id)),
      `watch/bssgp-${watcher}`,
    ]);
    expect(ALL.map(({ id }) => id).filter((id) => !tripped.includes(id))).to.deep.equal([]);
  });

  for (const dialect of ["static", "sns"]) {
    it(`are caught in the dialect ${dialect} too`, async () => {
      for (const [name, id] of [
        ["never resets BVCI 0 by itself", "bssgp/signalling-reset-at-start"],
        ["never repeats BVC-RESET", "bssgp/cell-reset-repeated"],
        ["drops faulty PDUs without a word", "bssgp/reset-without-cause"],
      ]) {
        const { cases } = await runLayer(faultNamed(name), { dialect }, (subject) => subject.id === id);
        expect(describeResult(cases[0])).to.match(/^fail/);
      }
    });
  }

  it("are not found in a PCU whose NS is at fault", async () => {
    const fault = FAULTS.find(({ name }) => name === "stays blocked after NS-UNBLOCK-ACK");
    const { cases } = await runLayer(fault, {}, ({ id }) => /at-start|bssgp-signalling-bvc-reset/.test(id));
    expect(cases.map(({ verdict }) => verdict)).to.deep.equal(["inconclusive", "inconclusive", "pass"]);
  });

  it("are one finding each, whichever scripts and watchers show them", async () => {
    for (const name of ["never repeats BVC-RESET", "leaves the Cell Identifier out of BVC-RESET", "answers STATUS with STATUS"]) {
      const { cases } = await runLayer(faultNamed(name));
      expect(
        causesOf(cases).map(({ cause }) => cause.message),
        name,
      ).to.have.length(1);
    }
  });

  it("that take two episodes are found at depth 2, in the shortest history", async () => {
    const forgetful = {
      bvc: {
        unblock(original) {
          this.wasUnblocked = this.isBlocked;
          original();
        },
        resetSeries(original) {
          return this.wasUnblocked ? { ...original(), retries: 0, giveUp: () => {} } : original();
        },
      },
    };
    const isWatcher = ({ id }) => id === "watch/bssgp-reset-repeated";
    expect((await runLayer(forgetful, { depth: 1 }, isWatcher)).cases[0].verdict).to.equal("pass");
    const [{ findings }] = (await runLayer(forgetful, { depth: 2 }, isWatcher)).cases;
    expect(findings[0].message).to.match(/"bvcUnblock".*an unanswered BVC-RESET is not repeated/);
    expect(findings[0]).to.include({ shrunk: true });
    expect(findings[0].steps).to.have.length(5);
  });

  describe("in a timer that the settings leave open", () => {
    const reasonWith = async (pcu) =>
      describeResult(
        (await runLayer({ ...pcu, hidesTimers: true }, {}, ({ id }) => id === "bssgp/signalling-reset-repeated")).cases[0],
      );

    it("are a value outside its range", async () => {
      expect(await reasonWith({ actual: { bssgpTimers: { t2: 500 } } })).to.match(/^fail .* 500 ms .* T2 has to be 1 s to 120 s/);
    });

    it("are a pace that changes", async () => {
      const slowing = {
        bvc: {
          resetSeries(original) {
            const sound = original();
            return { ...sound, retries: 1, giveUp: () => this.repeater.start(1000, sound.send) };
          },
        },
      };
      expect(await reasonWith(slowing)).to.match(
        /^fail .* came 4 s after the one before, not 3 s .* its first repeat had shown T2/,
      );
    });

    it("are no repeat at all", async () => {
      expect(await reasonWith(faultNamed("never repeats BVC-RESET"))).to.match(/^fail .* sent once; expected .* one T2 apart/);
    });
  });
});
