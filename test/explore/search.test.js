import { expect } from "chai";
import { findingName } from "../../src/runner/explore/ids.js";
import { search } from "../../src/runner/explore/search.js";
import { playHistory } from "../../src/index.js";
import { DIALECTS } from "../../src/settings/settings.js";
import { FAULTS } from "../faults/index.js";
import { VARIANTS } from "../faults/variants.js";
import { FUZZ } from "../support/arbitraries.js";
import { builtin, describeResult, runScript } from "../support/run.js";

const found = ({ discoveries }) => Object.fromEntries(discoveries.map(({ watcher, history }) => [findingName(watcher), history]));
const exploring = (name, dialect, seed = 1) =>
  search({
    ...builtin(
      { dialect },
      FAULTS.find((fault) => fault.name === name),
    ),
    seed,
    runs: 100,
  });

describe("exploring", () => {
  for (const dialect of DIALECTS) {
    it(`finds nothing on conforming PCUs in the dialect ${dialect}`, async () => {
      const variants = [{ name: "is the built-in one" }, ...VARIANTS].filter(({ dialects = DIALECTS }) =>
        dialects.includes(dialect),
      );
      const blamed = [];
      for (const [index, variant] of variants.entries()) {
        const results = await search({
          ...builtin({ ...variant.settings, dialect }, variant),
          seed: FUZZ.seed * 1000 + index,
          runs: FUZZ.numRuns / 200,
        });
        blamed.push(
          ...Object.entries(found(results)).map((entry) => `${variant.name}: ${JSON.stringify(entry)}`),
          ...results.unjudged.map(describeResult),
        );
      }
      expect(blamed, blamed.join("\n")).to.be.empty;
    });
  }

  const EXPECTED = [
    ["never resets again once the SGSN has", "reset-block", "no-reconnect", 2],
    ["never unblocks again once the SGSN has blocked", "reset-block", "no-unblock-after-outage", 2],
    ["acknowledges NS-BLOCK without blocking", "reset-block", "data-while-blocked", 1],
    ["takes NS-RESET only in service", "reset-block", "reset-unacknowledged", 3],
    ["ignores NS-BLOCK on a blocked NS-VC", "reset-block", "block-unacknowledged", 2],
    ["ignores NS-UNBLOCK in service", "reset-block", "unblock-unanswered", 1],
    ["acknowledges NS-UNBLOCK without unblocking", "reset-block", "data-not-carried", 2],
    ["does not answer NS-ALIVE while blocked", "reset-block", "alive-unanswered", 2],
    ["sends NS-STATUS with only a Cause", "static", "malformed-pdu", 1],
    ["reads the type of an empty datagram", "static", "crash", 1],
    ["acknowledges SNS-DELETE without deleting", "sns", "deleted-endpoint-used", 3],
    ["acknowledges SNS-DELETE without deleting", "sns", "add-unacknowledged", 3],
    ["acknowledges SNS-ADD without adding", "sns", "delete-unacknowledged", 2],
    ["does not answer SNS-CHANGEWEIGHT", "sns", "reweight-unacknowledged", 1],
    ["starts over only once", "sns", "no-reconnect", 2],
  ];
  for (const [name, dialect, symptom, steps] of EXPECTED) {
    it(`finds ${symptom} in a PCU that ${name}, in at most ${steps} steps`, async () => {
      expect(found(await exploring(name, dialect)))
        .to.have.property(symptom)
        .with.length.within(1, steps);
    });
  }

  it("replays a case file of the first release", async () => {
    const history = [{ do: "reset", by: "sgsn" }, { do: "lose-answers", to: "NS-UNBLOCK", count: 1 }, { do: "outage" }];
    const replay = (pcu) => runScript((context) => playHistory(context, history), { pcu, checks: ["manual-h"] });
    expect(describeResult(await replay(FAULTS.find(({ name }) => name === "never resets again once the SGSN has")))).to.match(
      /^fail .* the PCU did not reconnect after an outage/,
    );
    expect((await replay({})).verdict).to.equal("pass");
  });

  it("finds the same with the same seed, and plays other histories with another", async () => {
    const digest = async (seed) => {
      const results = await exploring("never resets again once the SGSN has", "reset-block", seed);
      return [found(results), results.protocolTime];
    };
    expect(await digest(5))
      .to.deep.equal(await digest(5))
      .and.not.deep.equal(await digest(6));
  });
});
