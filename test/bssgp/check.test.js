import { expect } from "chai";
import { execute } from "../../src/runner/execution/execute.js";
import { DIALECTS } from "../../src/settings/settings.js";
import { BSSGP_FAULTS } from "../faults/bssgp.js";
import { bssgpCases, bssgpPcu } from "../support/bssgp.js";
import { pcapOf } from "../support/capture-file.js";
import { checked, declaring, findingsOf, ownCapture, recordingOf, sniffed } from "../support/check.js";
import { workspace } from "../support/cli.js";
import { damageFrom, mixedRandom, playInField, tapped } from "../support/field.js";

const DECLARED = { layers: ["bssgp"], nsei: 1234, nsvci: 101, bvci: 2, bssgpTimers: { t1: 3, t2: 3 } };
const faultNamed = (name) => BSSGP_FAULTS.find((fault) => fault.name === name);
const verdictOf = ({ cases }, watcher) => cases.find(({ id }) => id === `watch/bssgp-${watcher}`).verdict;

async function record(name, pcu = {}) {
  const options = bssgpPcu(pcu);
  const subject = bssgpCases("reset-block").find(({ id }) => id === `bssgp/${name}`);
  return recordingOf(subject.id, await execute(subject, options), options);
}

describe("check, with the layer BSSGP,", () => {
  const space = workspace();

  it("finds nothing in the captures of the built-in PCU, whole or sniffed", async () => {
    const names = bssgpCases("reset-block").flatMap(({ id }) => id.match(/(?<=^bssgp\/).*/) ?? []);
    const recordings = await Promise.all(names.map((name) => record(name)));
    const whole = await checked(recordings.map(ownCapture), declaring(DECLARED));
    expect(findingsOf(whole)).to.deep.equal([]);
    expect(
      whole.cases.filter(({ id, verdict }) => id.includes("/bssgp-") && verdict !== "pass").map(({ id }) => id),
    ).to.deep.equal([]);
    for (const recording of recordings)
      expect(findingsOf(await checked([sniffed(recording)], declaring(DECLARED))), recording.id).to.deep.equal([]);
  });

  it("judges the capture of each faulty PCU's case as the run did", async () => {
    const isLeftToWatcher = ({ watcher, trips }) =>
      bssgpCases("reset-block").some(
        ({ id, judgedBy }) => id === `bssgp/${Object.keys(trips)[0]}` && judgedBy?.includes(`bssgp-${watcher}`),
      );
    expect(BSSGP_FAULTS.filter(isLeftToWatcher).length).to.be.above(20);
    for (const fault of BSSGP_FAULTS.filter(isLeftToWatcher)) {
      const recording = await record(Object.keys(fault.trips)[0], fault);
      const results = await checked([ownCapture(recording)], declaring({ ...DECLARED, ...fault.settings }));
      expect(verdictOf(results, fault.watcher), fault.name).to.equal(fault.verdict ?? "fail");
    }
  });

  it("fails a PCU in a sniffed capture only for what no loss explains", async () => {
    const verdictWith = async (name, fault, watcher) =>
      verdictOf(await checked([sniffed(await record(name, fault))], declaring(DECLARED)), watcher);
    expect(
      await verdictWith("reset-names-cell", faultNamed("leaves the Cell Identifier out of BVC-RESET"), "cell-identified"),
    ).to.equal("fail");
    expect(
      await verdictWith("reset-without-bvci", faultNamed("calls every fault a protocol error"), "faulty-pdu-reported"),
    ).to.equal("fail");
    expect(await verdictWith("cell-reset-repeated", { actual: { bssgpTimers: { t2: 5000 } } }, "reset-repeated")).to.equal(
      "fail",
    );
    expect(await verdictWith("cell-reset-repeated", { actual: { bssgpTimers: { t2: 6000 } } }, "reset-repeated")).to.equal(
      "skip",
    );
    expect(
      await verdictWith("reset-without-bvci", faultNamed("drops faulty PDUs without a word"), "faulty-pdu-reported"),
    ).to.equal("skip");
  });

  it("does not take a PDU that the snap length cut for a malformed one", async () => {
    const capture = pcapOf(sniffed(await record("reset-names-cell")), { snapLength: 56 });
    const results = await checked([capture], declaring(DECLARED));
    expect(findingsOf(results)).to.deep.equal([]);
    expect([verdictOf(results, "well-formed"), verdictOf(results, "cell-identified")]).to.deep.equal(["pass", "skip"]);
  });

  for (const dialect of DIALECTS) {
    it(`fails no conforming PCU behind a damaged line, in the dialect ${dialect}`, async () => {
      for (let seed = 1; seed <= 4; seed++) {
        const random = mixedRandom(seed);
        const { line, tap } = damageFrom(random);
        const seen = playInField({ input: { dialect }, line, seed });
        for (const end of ["pcu", "sgsn"]) {
          const { cases } = await checked([tapped(seen[end], tap, random)], declaring({ ...DECLARED, dialect }));
          const blamed = cases.filter(({ id, findings }) => id.includes("/bssgp-") && findings.length > 0);
          expect(
            blamed.map(({ message }) => message),
            `seed ${seed}, at the ${end}`,
          ).to.deep.equal([]);
        }
      }
    });
  }

  it("is asked for with --layer, and changes nothing without it", async () => {
    space.write(
      "gb.pcap",
      pcapOf(sniffed(await record("reset-names-cell", faultNamed("leaves the Cell Identifier out of BVC-RESET")))),
    );
    expect(await space.gbspec("check gb.pcap")).to.include({ code: 0 });
    const { code, stdout } = await space.gbspec("check gb.pcap --layer bssgp");
    expect([code, /rule bssgp-10.4.12-a[^]*Cell Identifier is missing/.test(stdout)], stdout).to.deep.equal([1, true]);
  });
});
