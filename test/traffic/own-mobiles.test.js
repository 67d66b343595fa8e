import { expect } from "chai";
import { DIALECTS } from "../../src/settings/settings.js";
import { VARIANTS } from "../faults/variants.js";
import { describeResult, runScript } from "../support/run.js";
import { when } from "../support/seed.js";
import { COMING_AND_GOING, faultNamed, runAllTraffic, runTraffic } from "../support/traffic.js";

const own = (dialect) => ({ dialect, mobiles: true });
const blamed = (results) => results.filter(({ verdict }) => verdict !== "pass" && verdict !== "skip").map(describeResult);

describe("a PCU whose mobiles send by themselves", () => {
  for (const dialect of DIALECTS) {
    it(`passes in the dialect ${dialect}, and skips only the cases that need more than that`, async () => {
      const results = await runAllTraffic(own(dialect));
      expect(blamed(results)).to.deep.equal([]);
      const skipped = results.filter(({ skip }) => skip && skip.setting !== "operator.uplink").map(describeResult);
      if (dialect === "sns") expect(skipped.join()).to.match(/^skip traffic\/shares-equal: .* enough new mobiles[^:]*$/);
      else expect(skipped).to.deep.equal([]);
    });
  }

  it("passes if it leaves each mobile where it first put it", async () => {
    for (const variant of VARIANTS.filter(({ uplink }) => uplink))
      expect(blamed(await runAllTraffic(own("sns"), variant)), variant.name).to.deep.equal([]);
  });

  it("is not blamed for mobiles that come and go", async () => {
    for (const dialect of ["reset-block", "sns"])
      expect(blamed(await runAllTraffic(own(dialect), COMING_AND_GOING))).to.deep.equal([]);
  });

  // prettier-ignore
  const CAUGHT = [
    ["sends each uplink frame on the next path", "static", "keeps-one-of-two-paths", /^fail .* moved from/],
    ["drops a mobile for good when its path goes out of use", "reset-block", "block-among-two-paths", /^fail .* mobiles that sent steadily/],
    ["drops a mobile for good when its path goes out of use", "sns", "outage-of-one-of-two-endpoints", /^fail .* mobiles that sent steadily/],
    ["carries no uplink data once it has been without a path", "reset-block", "outage-of-only-path", /^fail /],
    ["keeps dividing by the first sum of the data weights", "sns", "weight-lowered", /^fail .*(from 255 to 10|changed to 10)/],
    ["gives mobiles to an endpoint whose data weight is 0", "sns", "avoids-weight-0", /^fail .* whose data weight is 0/],
    ["shares its mobiles evenly, whatever the weights", "sns", "shares-first-heavier", /^warn .* 12 new mobiles .* 255 : 1/],
    ["inverts the data weights", "sns", "shares-second-heavier", /^warn .* 12 new mobiles were shared 12 : 0/],
    ["ignores the R bit", "sns", "r-bit-moves-to-endpoint", /^warn .* still went to/],
  ];
  for (const [fault, dialect, name, expected] of CAUGHT) {
    it(`is caught by ${name} if it ${fault}`, async () => {
      expect(describeResult(await runTraffic(name, own(dialect), faultNamed(fault)))).to.match(expected);
    });
  }

  it("only gets a warning if just one mobile stops at a change, as that may be chance", async () => {
    const isLost = ({ entity }, { tlli }) =>
      tlli === 0xc0000001 && (entity.wasBlocked ||= entity.hasBeenUp && entity.paths.some((path) => path.isBlocked));
    const pcu = { uplink: { send: when((uplink, frame) => [isLost(uplink, frame), (uplink.entity.hasBeenUp = true)][0]) } };
    expect(describeResult(await runTraffic("block-among-two-paths", own("reset-block"), pcu))).to.match(
      /^warn .* 1 of 12 mobiles/,
    );
  });

  it("is not taken to flood the link, and is told when its mobiles send more than a case can hold", async () => {
    const pcu = { uplink: { send: (original, frame) => Array.from({ length: 200 }, () => original(frame)) } };
    const runFor = (time) =>
      runScript(({ sgsn }) => sgsn.bringUp().then(() => sgsn.wait(time)), { settings: { mobiles: true }, pcu });
    expect((await runFor(2000)).verdict).to.equal("pass");
    expect(describeResult(await runFor(30_000))).to.match(/^inconclusive .* more than 50000 frames in one case/);
  });
});
