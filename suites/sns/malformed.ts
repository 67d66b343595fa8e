// Clause 8 does not apply to SNS PDUs, so no particular answer is required.
// The reaction is noted, and the link must keep working.
import { endpointLists, formatPdu, octets, otherThan, test, type Link, type PcuUnderTest } from "../../src/index.js";
import { SNS } from "../dialects.js";
import { change, changeAccepted } from "./steps.js";

const REACTIONS = ["SNS-ACK", "SNS-CONFIG-ACK", "SNS-SIZE-ACK", "SNS-SIZE", "NS-STATUS"] as const;

const listOf = (link: Link): ReturnType<typeof endpointLists> => endpointLists([link.endpoint()]);
const shortList = (link: Link): Record<string, Uint8Array> =>
  Object.fromEntries(Object.keys(listOf(link)).map((name) => [name, octets("7f 00 00")]));

const UNUSUAL_PDUS: [name: string, what: string, build: (link: Link, pcu: PcuUnderTest) => Uint8Array][] = [
  ["add-without-list", "SNS-ADD without a list", (link) => link.build("SNS-ADD")],
  ["add-with-short-list", "SNS-ADD whose list is too short for one endpoint", (link) => link.build("SNS-ADD", shortList(link))],
  ["add-cut-off", "SNS-ADD that ends inside its list", (link) => link.build("SNS-ADD", listOf(link)).subarray(0, -3)],
  ["add-type-only", "an SNS-ADD that is only its type octet", () => octets("0d")],
  ["delete-without-list", "SNS-DELETE that names nothing", (link) => link.build("SNS-DELETE")],
  [
    "delete-with-reserved-address",
    "SNS-DELETE with a reserved address type",
    (link) => link.build("SNS-DELETE", { address: octets("07 c0 00 02 01") }),
  ],
  ["change-weight-without-list", "SNS-CHANGEWEIGHT without a list", (link) => link.build("SNS-CHANGEWEIGHT")],
  [
    "change-weight-with-wrong-nsei",
    "SNS-CHANGEWEIGHT for another NSEI",
    (link, pcu) => link.build("SNS-CHANGEWEIGHT", { nsei: otherThan(pcu.nsei), ...listOf(link) }),
  ],
  ["config-type-only", "an SNS-CONFIG that is only its type octet", () => octets("0f")],
  ["size-from-sgsn", "SNS-SIZE from the SGSN", (link) => link.build("SNS-SIZE", { reset: true, maxNsvcs: 8, ip4Count: 1 })],
  ["stray-ack", "an unsolicited SNS-ACK", (link) => link.build("SNS-ACK")],
  ["stray-size-ack", "an unsolicited SNS-SIZE-ACK", (link) => link.build("SNS-SIZE-ACK")],
];

for (const [name, what, build] of UNUSUAL_PDUS) {
  test(
    `sns/survives-${name}`,
    { title: `keeps working, or recovers, after ${what}`, checks: ["7.1-a"], dialects: SNS, mayCrash: true },
    async ({ sgsn, pcu, note }) => {
      await sgsn.bringUp();
      sgsn.allow(...REACTIONS);
      const reaction = await sgsn.given("send the PDU", () => sgsn.receive(REACTIONS, { since: sgsn.send(build(sgsn, pcu)) }));
      note(reaction ? `it reacted with ${formatPdu(reaction)}` : "it did not react");
      await sgsn.expectUp();
    },
  );
}

test(
  "sns/delete-with-cut-off-address",
  {
    title: "does not accept an SNS-DELETE whose address is cut off",
    checks: ["6.2-a"],
    judgedBy: ["sns-cut-off-change-not-accepted"],
    mayCrash: true,
  },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    sgsn.allow(...REACTIONS);
    sgsn.send("SNS-DELETE", { address: octets("01 7f") });
    await sgsn.wait(2 * pcu.responseTimeout);
    await sgsn.given("see that the link still works", () => sgsn.expectUp(), { blockedBy: "sns/survives-add-cut-off" });
  },
);

// This PDU is valid, so surviving it is not enough.
test(
  "sns/survives-change-weight-with-two-octet-lengths",
  {
    title: "accepts SNS-CHANGEWEIGHT with two-octet lengths",
    checks: ["10.1.2-a", "7.1-a"],
    judgedBy: ["sns-reweight-acknowledged"],
    dialects: SNS,
    mayCrash: true,
  },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    // If the ordinary PDU gets no answer either, the two-octet lengths are not the reason.
    await changeAccepted(context, "SNS-CHANGEWEIGHT", [sgsn.endpoint()]);
    await sgsn.given("get a second change accepted", () => change(sgsn, "SNS-CHANGEWEIGHT", [sgsn.endpoint()]), {
      blockedBy: "sns/change-weight-of-added-endpoint",
    });
    sgsn.allow(...REACTIONS);
    sgsn.send(sgsn.build("SNS-CHANGEWEIGHT", listOf(sgsn), { twoOctetLength: true }));
    await sgsn.wait(2 * pcu.responseTimeout);
    await sgsn.given("see that the link still works", () => sgsn.expectUp());
  },
);
