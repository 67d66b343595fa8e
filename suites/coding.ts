// Unusual encodings that a receiver has to accept.
import {
  ie,
  octets,
  otherThan,
  test,
  tlv,
  type CaseContext,
  type CaseOptions,
  type Link,
  type PcuUnderTest,
  type PduType,
} from "../src/index.js";
import { expectBlockedAfter, expectFirstService, expectRepeatsStopped } from "./probes.js";
import { EVERY_DIALECT, RESET_BLOCK } from "./dialects.js";
import { blockFromSgsn, expectAlive, pendingBlock, pendingReset, pendingTest, pendingUnblock } from "./steps.js";

type Build = (link: Link, pcu: PcuUnderTest) => Uint8Array;

/** Sends an unusual PDU in a state where the ordinary one has an effect, and checks that it has the same effect. */
type AcceptanceCheck = (context: CaseContext, pdu: Uint8Array) => Promise<void>;

const otherwise = "the PDU was not accepted";

const ACCEPTANCE_CHECKS = {
  "NS-RESET": async (context, pdu) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-UNBLOCK");
    sgsn.send(pdu);
    await sgsn.expect("NS-RESET-ACK", { otherwise });
    // A PDU with wrong identifiers gets the same answer, but resets nothing.
    if (pcu.bssgp) await expectBlockedAfter(context, "NS-RESET");
  },
  "NS-RESET-ACK": async (context, pdu) => {
    await pendingReset(context);
    context.sgsn.send(pdu);
    await expectRepeatsStopped(context, "NS-RESET", otherwise);
    await expectAlive(context);
  },
  "NS-BLOCK": async (context, pdu) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-UNBLOCK");
    sgsn.send(pdu);
    await sgsn.expect("NS-BLOCK-ACK", { otherwise });
    await expectBlockedAfter(context, "NS-BLOCK");
  },
  "NS-BLOCK-ACK": async (context, pdu) => {
    await pendingBlock(context);
    context.sgsn.send(pdu);
    await expectRepeatsStopped(context, "NS-BLOCK", otherwise);
    await expectAlive(context);
  },
  "NS-UNBLOCK": async (context, pdu) => {
    await context.sgsn.bringUp();
    await blockFromSgsn(context);
    context.sgsn.send(pdu);
    await context.sgsn.expect("NS-UNBLOCK-ACK", { otherwise });
    await context.sgsn.expectInService({ rule: "7.2-m" });
  },
  "NS-UNBLOCK-ACK": async (context, pdu) => {
    await pendingUnblock(context);
    context.sgsn.send(pdu);
    await expectRepeatsStopped(context, "NS-UNBLOCK", otherwise);
    await expectFirstService(context, { rule: "7.2-n" });
  },
  "NS-ALIVE": async ({ sgsn, fail }, pdu) => {
    await sgsn.bringUp();
    sgsn.send(pdu);
    const offending = await sgsn.receive(["NS-ALIVE-ACK", "NS-STATUS"]);
    if (offending?.type === "NS-ALIVE-ACK") return;
    if (!offending)
      await sgsn.given("see the PCU answer an ordinary NS-ALIVE", () => sgsn.expectResponsive(), { blockedBy: "alive/answered" });
    fail(`${otherwise}: expected NS-ALIVE-ACK, got ${offending?.type ?? "nothing"}`, {
      expected: "NS-ALIVE-ACK",
      missing: "NS-ALIVE-ACK",
      offending,
    });
  },
  "NS-ALIVE-ACK": async (context, pdu) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    await pendingTest(context);
    const since = sgsn.send(pdu);
    // With a short Tns-test, the next test could be mistaken for a repeat.
    const within = Math.min(pcu.timers.alive + pcu.allowance(pcu.timers.alive), pcu.timers.test / 2);
    await sgsn.expectSilence(["NS-STATUS", "NS-ALIVE"], { since, within, otherwise });
    await expectAlive(context);
  },
} satisfies Partial<Record<PduType, AcceptanceCheck>>;

type CheckedType = keyof typeof ACCEPTANCE_CHECKS;

function accepts(type: CheckedType, variant: string, what: string, checks: string[], build: Build): void {
  const options: CaseOptions = {
    title: `accepts ${type} ${what}`,
    checks,
    dialects: type.startsWith("NS-ALIVE") ? EVERY_DIALECT : RESET_BLOCK,
    needs: type === "NS-BLOCK-ACK" ? ["operator.block"] : [],
  };
  test(`coding/${type.slice("NS-".length).toLowerCase()}-${variant}`, options, (context) =>
    ACCEPTANCE_CHECKS[type](context, build(context.sgsn, context.pcu)),
  );
}

/** Puts an IE directly after the type octet. */
function withIeFirst(first: Uint8Array, pdu: Uint8Array): Uint8Array {
  return octets(pdu.subarray(0, 1), first, pdu.subarray(1));
}

const overlongIdentifier = (value: number, surplus: string): Uint8Array => octets(value >> 8, value & 0xff, surplus);

for (const type of ["NS-RESET", "NS-RESET-ACK", "NS-BLOCK", "NS-BLOCK-ACK"] as const) {
  accepts(type, "with-two-octet-lengths", "with two-octet lengths", ["10.1.2-a"], (link) =>
    link.build(type, {}, { twoOctetLength: true }),
  );
}

for (const type of Object.keys(ACCEPTANCE_CHECKS) as CheckedType[]) {
  accepts(type, "with-unknown-ie", "with an unknown IE at its end", ["10.1.1-a", "8.1.3-d"], (link) =>
    octets(link.build(type), tlv(0x7f, "00")),
  );
}

accepts(
  "NS-RESET",
  "with-long-unknown-ie-first",
  "that begins with an unknown IE of 200 octets",
  ["10.1.1-a", "8.1.3-d"],
  (link) => withIeFirst(tlv(0x7f, "01".repeat(200)), link.build("NS-RESET")),
);

accepts("NS-BLOCK", "with-foreign-ie", "with a BVCI, which belongs in other PDUs", ["8.1.3-d"], (link, pcu) =>
  octets(link.build("NS-BLOCK"), ie("bvci", pcu.bvci)),
);

for (const type of ["NS-RESET", "NS-BLOCK"] as const) {
  accepts(type, "with-repeated-nsvci", "with two NS-VCIs, and uses the first", ["8.1.3-e"], (link) =>
    octets(link.build(type), ie("nsvci", otherThan(link.nsvci))),
  );
  accepts(type, "with-overlong-nsvci", "with surplus octets in its NS-VCI", ["8.1.3-b", "8.1-b"], (link) =>
    link.build(type, { nsvci: overlongIdentifier(link.nsvci, "ff ff") }),
  );
}

accepts("NS-RESET", "with-overlong-nsei", "with surplus octets in its NSEI", ["8.1.3-b", "8.1-b"], (link, pcu) =>
  link.build("NS-RESET", { nsei: overlongIdentifier(pcu.nsei, "ff") }),
);

accepts("NS-BLOCK", "with-overlong-cause", "with surplus octets in its Cause", ["8.1.3-b", "8.1-b"], (link) =>
  link.build("NS-BLOCK", { cause: octets("01 ff") }),
);

const UNUSUAL_CAUSES = [
  ["without-cause", "without a Cause", undefined],
  ["with-empty-cause", "with an empty Cause", octets()],
  ["with-reserved-cause", "with a reserved Cause", 0x7e],
] as const;

for (const type of ["NS-RESET", "NS-BLOCK"] as const) {
  for (const [name, what, cause] of UNUSUAL_CAUSES) {
    const options = { title: `carries out ${type} ${what}`, checks: ["8.2.1-a", "8.1.3-c", "manual-i"] };
    test(`coding/${type.slice("NS-".length).toLowerCase()}-${name}`, options, async ({ sgsn, fail }) => {
      await sgsn.bringUp();
      sgsn.send(type, { cause });
      // 8.2.1-a is unconfirmed, but some answer is required either way. So silence breaks manual-i, which is certain.
      const offending = await sgsn.expectOneOf([`${type}-ACK`, "NS-STATUS"], { rule: "manual-i" });
      if (offending.type === "NS-STATUS") fail(`${type} ${what} was refused`, { expected: `${type}-ACK`, offending });
    });
  }
}

test(
  "coding/reset-with-ies-reordered",
  { title: "accepts or reports NS-RESET with its IEs in reverse order", checks: ["manual-i", "8.1.4-a"], dialects: RESET_BLOCK },
  async ({ sgsn, pcu, passed }) => {
    await sgsn.bringUp();
    sgsn.send(octets(0x02, ie("nsei", pcu.nsei), ie("nsvci", pcu.nsvci), ie("cause", "om-intervention")));
    passed("8.1.4-a", await sgsn.expectOneOf(["NS-RESET-ACK", "NS-STATUS"]));
  },
);

test(
  "coding/unitdata-with-spare-bits",
  { title: "accepts NS-UNITDATA with its spare bits set", checks: ["8.1.3-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    const since = sgsn.send("NS-UNITDATA", { control: 0xfc });
    if (pcu.bssgp) await sgsn.expect("NS-UNITDATA", { bssgp: "BVC-RESET-ACK", otherwise });
    await sgsn.expectSilence("NS-STATUS", { since, otherwise });
    await expectAlive(context);
  },
);

test(
  "coding/start-up-well-formed",
  { title: "sends only well-formed PDUs while it comes up", checks: ["9.1-a", "8.1-a"] },
  async (context) => {
    const { sgsn } = context;
    // Every PDU's encoding is checked. Listing the requirements in `checks` applies them to the bring-up too.
    await sgsn.bringUp();
    await expectAlive(context);
  },
);
