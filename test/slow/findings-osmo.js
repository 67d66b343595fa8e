// The findings on OsmoPCU 1.1.0, each of which was read beside its trace: one bug, one finding.
import { expect } from "chai";
import { parseArgsStringToArgv } from "string-argv";
import { workspace } from "../support/cli.js";
import { withoutRealTimes } from "../support/report.js";
import { needs } from "../support/tools.js";

/** For each bug: its rule, a case that shows it, and what its headline must name. */
// prettier-ignore
const BUGS = {
  "reset-block": [
    ["general-a", "malformed/oversized-reset-8000", /NS-RESET of 3060 octets.*SIGABRT/],
    ["7.3-g", "unblock/after-outage-and-sgsn-block", /the SGSN's NS-BLOCK.*an outage.*no NS-UNBLOCK/],
    ["manual-h", "alive/reconnect-after-sgsn-reset", /the SGSN's NS-RESET and an outage.*no NS-RESET/],
    ["7.2.1-b", "unblock/retry-after-sgsn-reset", /the SGSN's NS-RESET.*NS-UNBLOCK is not repeated/],
    ["7.1.1-a", "unitdata/unknown-bvci", /unknown BVCI.*instead of NS-STATUS/],
    ["8.1.2-a", "malformed/unknown-type-with-other-octets", /unknown type.*draws NS-STATUS/],
    ["10.1.1-a", "coding/block-ack-with-unknown-ie", /with an unknown IE draws NS-STATUS/],
    ["7.2-m", "watch/alive-answered", /the SGSN's NS-RESET.*an unanswered NS-UNBLOCK.*draws no NS-UNBLOCK-ACK/],
    ["7.2.1-b", "watch/unblock-repeated", /lost answers to NS-BLOCK.*NS-UNBLOCK is sent only 2 times/],
    ["manual-c", "reset/retry-limit", /NS-RESET went on/],
    ["7.3-i", "reset/pending-ignores-malformed", /NS-RESET is unanswered, NS-BLOCK without NS-VCI draws NS-STATUS/],
    ["7.2.1-l", "block/ack-for-unknown-nsvci", /NS-BLOCK-ACK with another NS-VCI draws no NS-STATUS/],
    ["7.2.1-h", "block/stray-ack-while-unblocked", /NS-BLOCK-ACK that nothing asked for draws no NS-UNBLOCK/],
    ["7.2.1-n", "unblock/refused", /NS-BLOCK during the PCU's NS-UNBLOCK.*sends NS-UNBLOCK/],
    ["7.2.1-j", "unblock/stray-ack-while-blocked", /NS-UNBLOCK-ACK that nothing asked for draws no NS-BLOCK/],
    ["8.1.2-e", "malformed/block-cut-off-in-nsvci", /is cut off draws NS-STATUS cause=protocol-error/],
    ["8.1.2-e", "malformed/unitdata-without-sdu", /NS-UNITDATA without.*not reported/],
    ["8.2.1-a", "coding/block-with-empty-cause", /without Cause draws NS-STATUS/],
    ["7.2-h", "sharing/block-ack-over-sibling", /NS-BLOCK-ACK over another NS-VC.*sends NS-BLOCK/],
    ["7.4.1-d", "sharing/dead-nsvc-blocked-over-sibling", /an outage.*no NS-BLOCK/],
  ],
  sns: [
    ["7.1.1-a", "unitdata/unknown-bvci", /unknown BVCI.*instead of NS-STATUS/],
    ["8.1.2-a", "malformed/unknown-type-with-other-octets", /unknown type.*draws NS-STATUS/],
    ["7.2-a", "unblock/not-on-ip", /NS-BLOCK .*draws NS-BLOCK-ACK/],
    ["10.1.1-a", "coding/alive-ack-with-unknown-ie", /with an unknown IE draws NS-STATUS/],
    ["6.2.6.1-c", "sns/add-duplicate-refused", /SNS-ADD of an endpoint that the PCU has.*twice/],
    ["6.2.7-a", "sns/delete-with-other-weights", /other weights.*unknown-ip-endpoint/],
    ["6.2.7-a", "sns/change-weight-after-delete", /not the last of the list.*unknown-ip-endpoint/],
    ["6.2.7-b", "sns/delete-by-address", /SNS-DELETE of an IP address.*in use/],
    ["6.2.8.1-a", "sns/change-weight-to-no-data", /leaves no signalling or no data weight draws SNS-ACK/],
    ["10.1.2-a", "sns/survives-change-weight-with-two-octet-lengths", /two-octet lengths draws no SNS-ACK/],
    ["8.1.2-e", "malformed/unitdata-without-sdu", /NS-UNITDATA without.*not reported/],
    ["6.2.5-c", "sns/config-repeated", /SNS-CONFIG after the configuration was complete.*not answered/],
    ["6.2.4-a", "sns/starts-over-after-refusal", /SNS-CONFIG without.*weight.*no new attempt/],
    ["6.2.8-a", "sns/ack-without-list", /lists endpoints/],
    ["6.2.6.1-b", "sns/add-other-ip-version", /other IP version draws SNS-ACK cause=invalid-ip4-count/],
    ["6.2.7.1-b", "sns/delete-unknown-endpoint-listed", /SNS-DELETE of an unknown endpoint.*does not name/],
    ["6.2.7.1-c", "sns/delete-unknown-address", /unknown IP address draws SNS-ACK/],
    ["6.2.8.1-c", "sns/change-weight-refused-changes-nothing", /SNS-CHANGEWEIGHT of an unknown endpoint.*signalling went to/],
    ["6.2.5-d", "watch/sns-nothing-before-configured", /NS-STATUS with cause nsvc-blocked.*NS-ALIVE came before the configuration/],
    ["6.2.8-a", "traffic/weight-lowered", /16 of 16 mobiles stay silent since the data weights went from 3 to 1/],
    ["4.4.2-b", "traffic/shares-equal", /64 new mobiles were shared 64 : 0/],
    ["4.4a-a", "traffic/r-bit-moves-to-endpoint", /still went to endpoint 1, though endpoint 2 had asked/],
    ["7.4b-a", "watch/test-period", /a failed path answered again, but its next test came after Tns-alive/],
    ["8.1-a", "watch/well-formed", /SNS-ADD whose List.*too short.*malformed SNS-ACK/],
  ],
};

describe("the findings on OsmoPCU 1.1.0", () => {
  needs("osmo-pcu", "cc");
  const space = workspace();

  it("are the same, with the whole report, for any number of workers", async () => {
    const reports = [];
    for (const count of [1, 3]) {
      await space.gbspec(`run --target osmo-pcu --depth 1 --workers ${count}`);
      reports.push(withoutRealTimes(space.report()));
    }
    expect(reports[0].causes).to.have.length.above(10);
    expect(reports[1]).to.deep.equal(reports[0]);
  });

  for (const [dialect, bugs] of Object.entries(BUGS)) {
    it(`are one for each bug in ${dialect}, with a headline that tells it`, async () => {
      await space.gbspec(`run --target osmo-pcu --dialect ${dialect}`);
      const { causes, cases } = space.report();
      const matching = ([rule, id, headline]) =>
        causes.filter((cause) => cause.rule === rule && cause.cases.includes(id) && headline.test(cause.message));
      expect(bugs.filter((bug) => matching(bug).length !== 1)).to.deep.equal([]);
      expect(causes.map(({ message }) => message)).to.have.length(bugs.length);

      // The command of a finding that only a history shows plays that history again.
      const { id, rerun, findings } = cases.find((result) => result.verdict === "fail" && result.findings[0].shrunk);
      await space.gbspec(parseArgsStringToArgv(rerun).slice(2));
      const again = space.report("reports/rerun");
      expect(again.histories).to.deep.equal({ planned: 1, played: 1 });
      expect(again.cases.find((result) => result.id === id).message).to.equal(findings[0].message);
    });
  }
});
