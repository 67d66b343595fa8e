import { expect } from "chai";
import { declaringAll } from "../support/agreement.js";
import { checked, findingsOf, ownCapture, randomFrom, record, reportOf, sniffed, UNDECLARED } from "../support/check.js";
import { renderHtml } from "../support/formats.js";
import { COMING_AND_GOING, faultNamed } from "../support/traffic.js";

const recordCase = async (name, input, pcu) => (await record(input, pcu, ({ id }) => id === `traffic/${name}`))[0];
const blamedIn = ({ cases }) => cases.filter(({ findings }) => findings.length > 0).map(({ id, verdict }) => `${verdict} ${id}`);
const own = (dialect) => ({ dialect, mobiles: true });

describe("check, on uplink data,", () => {
  // prettier-ignore
  const OF_A_RUN = [
    ["loses every 25th uplink frame", "reset-block", "each-frame-once", "fail watch/uplink-delivered"],
    ["queues uplink frames last in, first out", "static", "burst-in-order", "fail watch/uplink-delivered"],
    ["keeps dividing by the first sum of the data weights", "sns", "weight-lowered", "fail watch/uplink-resumes"],
    ["keeps the uplink frames that it gets while it has no path", "reset-block", "block-of-only-path", "warn watch/uplink-discarded"],
  ];
  for (const [fault, dialect, name, expected] of OF_A_RUN) {
    it(`knows from a run's capture what was handed in, and so catches a PCU that ${fault}`, async () => {
      const recording = await recordCase(name, { dialect }, faultNamed(fault));
      expect(blamedIn(await checked([ownCapture(recording)], declaringAll({ dialect })))).to.deep.equal([expected]);
      expect(blamedIn(await checked([sniffed(recording)]))).to.deep.equal([]);
    });
  }

  // prettier-ignore
  const SNIFFED = [
    ["sends each uplink frame on the next path", "reset-block", "keeps-one-of-two-paths", "fail watch/mobile-keeps-path"],
    ["drops a mobile for good when its path goes out of use", "reset-block", "block-among-two-paths", "warn watch/uplink-resumes"],
    ["drops a mobile for good when its path goes out of use", "sns", "delete-one-of-two-endpoints", "warn watch/uplink-resumes"],
    ["inverts the data weights", "sns", "shares-first-heavier", "warn watch/shares-follow-weights"],
  ];
  for (const [fault, dialect, name, expected] of SNIFFED) {
    it(`catches in a sniffer's capture of ${name} a PCU that ${fault}, and shows no TLLI`, async () => {
      const results = await checked([sniffed(await recordCase(name, own(dialect), faultNamed(fault)))]);
      expect(blamedIn(results)).to.deep.equal([expected]);
      expect(JSON.stringify(results.cases)).not.to.match(/c00000/);
    });
  }

  for (const dialect of ["reset-block", "sns"]) {
    it(`blames no conforming PCU in the dialect ${dialect}, whatever the tap loses or leaves out (long)`, async () => {
      const random = randomFrom(7);
      const isChange = ({ id }) =>
        /^traffic\/(block-among-two|outage-of-one-of-two|delete-one-of-two|weights-of-two|r-bit)/.test(id);
      for (const pcu of [{}, COMING_AND_GOING]) {
        for (const recording of await record(own(dialect), pcu, isChange)) {
          const all = sniffed(recording);
          const isProcedure = ({ payload }) => payload[0] !== 0;
          const taps = {
            whole: all,
            lossy: all.filter(() => random() > 0.2),
            late: all.slice(Math.floor(all.length / 3)),
            "without later procedures": all.filter((datagram) => !isProcedure(datagram) || datagram.at < all[0].at + 1000),
          };
          for (const [tap, datagrams] of Object.entries(taps)) {
            const ofUplink = findingsOf(await checked([datagrams])).filter((text) =>
              /^watch.(uplink|mobile|shares|flow)/.test(text),
            );
            expect(ofUplink, `${recording.id}, ${tap}`).to.deep.equal([]);
          }
        }
      }
    });
  }

  it("counts every frame, also those that it does not decode, and draws them", async () => {
    const recording = await recordCase("block-among-two-paths", own("reset-block"));
    const results = await checked([sniffed(recording)]);
    const { paths } = results.capture.pcus[0].traffic;
    const sent = recording.messages.filter(({ bssgp }) => bssgp?.type === "UL-UNITDATA").length;
    expect(paths.flatMap(({ frames }) => frames).reduce((sum, count) => sum + count)).to.equal(sent);
    for (const { states } of paths)
      expect(states.map(({ state }) => state)).to.deep.equal(["in service", "blocked", "in service"]);
    expect(renderHtml(reportOf(results, UNDECLARED))).to.include('<figure class="traffic">');
  });
});
