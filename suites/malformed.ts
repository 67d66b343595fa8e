import { decode, octets, test, tlv, type CaseContext, type Link, type Message, type PduType } from "../src/index.js";
import { expectBlockRepeated } from "./probes.js";
import { RESET_BLOCK } from "./dialects.js";
import { withinTimer, expectResetCompleted, pendingBlock, pendingResetWithoutAlive, SIGNS_OF_LIFE } from "./steps.js";

const MISSING = ["8.1.2-d", "9.2.7-a", "manual-i"];
const INVALID = ["8.1-a", "8.1.2-e", "9.2.7-a", "manual-i"];

/**
 * Expects an NS-STATUS for a faulty PDU. Only an IE that is simply absent has one correct answer (`isRequired`).
 * A corrupt IE may be reported as invalid or as missing, and another cause or no report is only a warning.
 */
async function expectReport(
  { sgsn, fail, warn }: CaseContext,
  sent: Message,
  isRequired: boolean,
  within?: number,
): Promise<void> {
  const complain = isRequired ? fail : warn;
  const causes = isRequired ? ["missing-essential-ie"] : ["invalid-essential-ie", "missing-essential-ie"];
  const expected = `NS-STATUS cause=${causes.join("|")}, quoting the PDU`;
  const offending = await sgsn.receive("NS-STATUS", { since: sent, within, anyLink: true });
  const rule = isRequired ? "8.1.2-d" : "8.1.2-e";
  if (!offending) return complain(`the faulty ${sent.type} was not reported`, { expected, rule, missing: "NS-STATUS" });
  if (!causes.includes(String(offending.cause)))
    complain(`the faulty ${sent.type} was reported as ${offending.cause}`, { expected, offending, rule });
  const quote = offending.pdu ?? octets();
  if (quote.some((octet, index) => octet !== sent.bytes[index]))
    fail("NS-STATUS quotes something else than the faulty PDU", { expected, offending, rule: "9.2.7-a" });
}

/** Sends a faulty PDU in a state where a valid one has an effect, and checks that it has none. */
type RejectionCheck = (context: CaseContext, pdu: Uint8Array, isMissing: boolean) => Promise<void>;

function requestCheck(acknowledgement: PduType): RejectionCheck {
  return async (context, pdu, isMissing) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-UNBLOCK");
    const since = sgsn.send(pdu);
    await sgsn.expectSilence(acknowledgement, { anyLink: true, otherwise: "the faulty PDU was acknowledged" });
    await expectReport(context, since, isMissing, 0);
    await sgsn.expectInService();
  };
}

const resetAckCheck: RejectionCheck = async (context, pdu) => {
  const { sgsn } = context;
  await pendingResetWithoutAlive(context);
  const since = sgsn.send(pdu);
  await sgsn.expectSilence(SIGNS_OF_LIFE, { otherwise: "the faulty PDU was acted on" });
  // It is not specified whether NS-STATUS must be sent on a dead NS-VC, so none is required.
  await expectReport(context, since, false, 0);
  await expectResetCompleted(context);
};

const blockAckCheck: RejectionCheck = async (context, pdu, isMissing) => {
  const { sgsn, pcu, skip } = context;
  if (pcu.retries.block < 2) skip("the setting retries.block is below 2", { setting: "retries.block" });
  await pendingBlock(context);
  const since = sgsn.send(pdu);
  await expectBlockRepeated(context, "the faulty PDU was acted on");
  await expectReport(context, since, isMissing, withinTimer(pcu, pcu.timers.block).within);
};

type Field = "nsvci" | "nsei";
const LABELS = { nsvci: "NS-VCI", nsei: "NSEI" };

const PDUS: { name: string; type: PduType; fields: Field[]; check: RejectionCheck; needs?: ["operator.block"] }[] = [
  { name: "reset", type: "NS-RESET", fields: ["nsvci", "nsei"], check: requestCheck("NS-RESET-ACK") },
  { name: "reset-ack", type: "NS-RESET-ACK", fields: ["nsvci", "nsei"], check: resetAckCheck },
  { name: "block", type: "NS-BLOCK", fields: ["nsvci"], check: requestCheck("NS-BLOCK-ACK") },
  { name: "block-ack", type: "NS-BLOCK-ACK", fields: ["nsvci"], check: blockAckCheck, needs: ["operator.block"] },
];

/** Splits a valid PDU into the octets before an IE, the IE, and the octets after it. */
function splitAtIe(link: Link, type: PduType, field: Field): [Uint8Array, Uint8Array, Uint8Array] {
  const whole = link.build(type);
  const { start = 0, end = 0 } = decode(whole).spans.find(({ ie }) => ie === field) ?? {};
  return [whole.subarray(0, start), whole.subarray(start, end), whole.subarray(end)];
}

const DEFECTS: { name: string; what: string; corrupt: (before: Uint8Array, ie: Uint8Array, after: Uint8Array) => Uint8Array }[] =
  [
    { name: "without", what: "without its", corrupt: (before, _ie, after) => octets(before, after) },
    { name: "with-empty", what: "with an empty", corrupt: (before, ie, after) => octets(before, ie.subarray(0, 1), 0x80, after) },
    {
      name: "with-short",
      what: "with a one-octet",
      corrupt: (before, ie, after) => octets(before, ie.subarray(0, 1), 0x81, ie.subarray(3), after),
    },
    { name: "cut-off-in", what: "that ends inside its", corrupt: (before, ie) => octets(before, ie.subarray(0, 1)) },
    {
      name: "with-overrunning",
      what: "that claims 100 octets for its",
      corrupt: (before, ie, after) => octets(before, ie.subarray(0, 1), 0x80 | 100, ie.subarray(2), after),
    },
  ];

for (const { name, type, fields, check, needs } of PDUS) {
  for (const field of fields) {
    for (const defect of DEFECTS) {
      const isMissing = defect.name === "without";
      const title = `reports ${type} ${defect.what} ${LABELS[field]}, and does not act on it`;
      // Only one of these cases checks the conditional IEs of NS-STATUS, so that a fault there fails only one.
      const statusIeRules = name === "block" && defect.name === "with-short" ? ["9.2.7-b"] : [];
      test(
        `malformed/${name}-${defect.name}-${field}`,
        {
          title,
          checks: isMissing ? MISSING : [...INVALID, ...statusIeRules],
          dialects: RESET_BLOCK,
          needs,
          mayCrash: !isMissing,
        },
        (context) => check(context, defect.corrupt(...splitAtIe(context.sgsn, type, field)), isMissing),
      );
    }
  }
}

test(
  "malformed/reset-type-only",
  { title: "reports an NS-RESET that is only its type octet", checks: MISSING, dialects: RESET_BLOCK, mayCrash: true },
  (context) => requestCheck("NS-RESET-ACK")(context, octets("02"), true),
);

test(
  "malformed/missing-outranks-invalid",
  {
    title: "reports the missing IE when another is too short as well",
    checks: ["8.1.2-f"],
    dialects: RESET_BLOCK,
    mayCrash: true,
  },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    sgsn.send("NS-RESET", { nsvci: octets("65"), nsei: undefined });
    await sgsn.expect("NS-STATUS", { cause: "missing-essential-ie" });
  },
);

const TRUNCATED_UNITDATA = [
  ["type-only", "that is only its type octet", "00"],
  ["cut-off-in-bvci", "that ends inside its BVCI", "00 00 00"],
  ["without-sdu", "without an SDU", "00 00 00 00"],
] as const;

for (const [name, what, hex] of TRUNCATED_UNITDATA) {
  test(
    `malformed/unitdata-${name}`,
    { title: `reports NS-UNITDATA ${what}`, checks: ["8.1.2-d", "8.1-a", "8.1.2-e", "9.2.7-a", "manual-i"], mayCrash: true },
    async (context) => {
      const { sgsn } = context;
      await sgsn.bringUp();
      await expectReport(context, sgsn.send(octets(hex)), false);
      await sgsn.expectInService();
    },
  );
}

const UNKNOWN_TYPES = [
  ["unknown-type", "lone octets of unassigned types", ["01", "09", "14", "ff"]],
  ["unknown-type-with-ies", "an unassigned type that is followed by known IEs", ["7e 00 81 01 01 82 00 65"]],
  ["unknown-type-with-other-octets", "an unassigned type that is followed by anything else", ["7e de ad be ef"]],
] as const;

for (const [name, what, datagrams] of UNKNOWN_TYPES) {
  test(`malformed/${name}`, { title: `ignores ${what}`, checks: ["8.1.2-a"], mayCrash: true }, async ({ sgsn }) => {
    await sgsn.bringUp();
    const [since] = datagrams.map((hex) => sgsn.send(octets(hex)));
    await sgsn.expectSilence(undefined, { since, otherwise: "the PDU was not ignored" });
    await sgsn.expectInService();
  });
}

test(
  "malformed/empty-datagram",
  { title: "stays in service after an empty datagram", checks: ["8.1.2-a"], mayCrash: true },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    // It has no type at all, and so no rule forbids reporting it.
    sgsn.allow("NS-STATUS");
    sgsn.send(octets());
    await sgsn.expectIgnored();
  },
);

/** The most that a Gb link has to carry. A longer PDU may be dropped unread. */
const LONGEST_CARRIED = 1600;

for (const size of [1400, 3060, 8000]) {
  test(
    `malformed/oversized-reset-${size}`,
    {
      title: `survives a faulty NS-RESET of ${size} octets`,
      checks: [...MISSING, "8.1.2-e"],
      dialects: RESET_BLOCK,
      mayCrash: true,
    },
    async (context) => {
      const { sgsn, note } = context;
      await sgsn.bringUp();
      sgsn.withhold("NS-UNBLOCK");
      sgsn.allow("NS-STATUS");
      const since = sgsn.send(
        octets(sgsn.build("NS-RESET", { nsvci: undefined, nsei: undefined }), tlv(0x04, "5a".repeat(size - 7))),
      );
      await sgsn.expectSilence("NS-RESET-ACK", { otherwise: "the faulty PDU was acknowledged" });
      if (size <= LONGEST_CARRIED) await expectReport(context, since, false, 0);
      else if (sgsn.received("NS-STATUS", { since }).length === 0) note("the PDU was dropped without a report");
      await sgsn.expectInService();
    },
  );
}

test(
  "malformed/oversized-unitdata",
  { title: "survives NS-UNITDATA of 8000 octets", checks: ["7.1-a", "manual-k"], mayCrash: true },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    sgsn.allow("NS-STATUS");
    sgsn.send("NS-UNITDATA", { sdu: octets("7e", tlv(0xfe, "5a".repeat(7992))) });
    await sgsn.wait(pcu.responseTimeout);
    await sgsn.expectInService();
  },
);
