import { expect } from "chai";
import { DIALECTS } from "../../src/settings/settings.js";
import { FAULTS } from "../faults/index.js";
import { checked, declaring, record, sniffed } from "../support/check.js";
import { inTurn } from "../support/exchange.js";
import { faultsShownInField, outcomesInField } from "../support/faulty-in-field.js";
import { mixedRandom } from "../support/field.js";
import { damagedLine } from "../support/line.js";
import { blameInField } from "../support/sound-in-field.js";

const SEEDS = Number(process.env.GBSPEC_FUZZ_RUNS ?? 16);
const HISTORIES = process.env.GBSPEC_FUZZ_RUNS ? /^watch\// : /^watch\/history-.?[135]$/;

describe("check, on a line with loss, delay, reordering, copies and cuts,", () => {
  for (const dialect of DIALECTS) {
    it(`fails no sound PCU in the dialect ${dialect}, and seldom warns, from either end`, async () => {
      const captures = [];
      for (let seed = 0; seed < SEEDS; seed++) captures.push(...(await blameInField(dialect, seed)));
      expect(captures.flat().filter(({ verdict }) => verdict === "fail")).to.deep.equal([]);
      expect(captures.filter((blame) => blame.length > 0).length).to.be.at.most(captures.length / 10);
    });
  }

  for (const dialect of DIALECTS) {
    it(`fails no sound PCU in the histories of the dialect ${dialect}, which have faulty PDUs and several links`, async () => {
      const recordings = await record({ dialect }, {}, ({ id }) => HISTORIES.test(id));
      expect(recordings).to.have.length.above(2);
      for (const [seed, recording] of recordings.entries()) {
        const random = mixedRandom(seed);
        const line = damagedLine({ loss: 0.3 * random(), jitter: 1000 * random() ** 3, copies: 0.2 * random() }, random);
        const seen = sniffed(recording).flatMap((sent) => line(0).map((delay) => ({ ...sent, at: sent.at + delay })));
        const { cases } = await checked([inTurn(seen)], declaring({ dialect }));
        const failures = cases.filter(({ verdict }) => verdict === "fail").map(({ id, message }) => `${id}: ${message}`);
        expect(failures, recording.id).to.deep.equal([]);
      }
    });
  }

  for (const [name, outcome] of [
    ["swaps the identifiers in NS-RESET-ACK", "fail"],
    ["acknowledges NS-BLOCK without blocking", "fail"],
    ["tests every 40 s", "fail"],
    ["never resets again once the SGSN has", "fail"],
    ["runs Tsns-prov at 1 s", "fail"],
    ["never answers NS-ALIVE", "warn"],
    ["ignores NS-BLOCK on a blocked NS-VC", "warn"],
    ["leaves unblocking to the SGSN", "warn"],
    ["never tests", "warn"],
    ["does not acknowledge SNS-CONFIG", "warn"],
  ]) {
    it(`still ${outcome === "fail" ? "fails" : "warns of"} a PCU that ${name}, at 5 % loss`, async () => {
      const [shown] = await faultsShownInField(FAULTS.filter((fault) => fault.name === name));
      expect(await outcomesInField(shown, 0.05, 1)).to.deep.equal([outcome, outcome]);
    });
  }
});
