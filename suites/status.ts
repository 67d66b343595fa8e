import { encode, ie, octets, otherThan, test, tlv, type CaseContext } from "../src/index.js";
import { EVERY_DIALECT, RESET_BLOCK } from "./dialects.js";
import { blockFromSgsn, expectAlive } from "./steps.js";

const NEVER_ANSWERED = { checks: ["7.5.1-a", "7.5-b"] };

test(
  "status/unknown-vc-ignored",
  { title: "ignores NS-STATUS that names an unknown NS-VCI", checks: ["manual-j", "7.5.1-a"] },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    for (const cause of ["nsvc-blocked", "nsvc-unknown"] as const) {
      sgsn.send("NS-STATUS", { cause, nsvci: otherThan(...pcu.nsvcis) });
      await sgsn.expectIgnored();
    }
  },
);

test(
  "status/unknown-source-ignored",
  {
    title: "ignores NS-STATUS from an address that belongs to no NS-VC",
    checks: ["manual-j", "7.5.1-a"],
    dialects: EVERY_DIALECT,
  },
  async ({ sgsn, pcu }) => {
    const stranger = await sgsn.openLink();
    await sgsn.bringUp();
    stranger.send("NS-STATUS", { cause: "nsvc-blocked", nsvci: pcu.nsvci });
    await sgsn.expectIgnored();
  },
);

/** The PCU may react in any way except with NS-STATUS, as long as the link can be brought back. */
async function expectNoStatus(context: CaseContext): Promise<void> {
  const { sgsn, pcu } = context;
  sgsn.allow("NS-BLOCK", "NS-RESET", "SNS-SIZE");
  await sgsn.expectSilence("NS-STATUS", { anyLink: true, otherwise: "NS-STATUS was answered" });
  if (sgsn.received("NS-BLOCK").length === 0) return sgsn.expectUp();
  // It may keep a block of its own until the NS-VC is reset.
  await sgsn.wait(pcu.responseTimeout);
  await expectAlive(context);
}

const REPORTS: [name: string, what: string, build: () => Uint8Array][] = [
  [
    "error-report",
    "that reports a protocol error",
    () => encode("NS-STATUS", { cause: "protocol-error", pdu: encode("NS-ALIVE") }),
  ],
  ["unknown-bvci-report", "that reports an unknown BVCI", () => encode("NS-STATUS", { cause: "bvci-unknown", bvci: 0x4a02 })],
  ["without-cause", "that has no Cause", () => encode("NS-STATUS")],
  ["cut-off", "that is cut off", () => encode("NS-STATUS", { cause: "protocol-error", pdu: octets("0a 0a 0a") }).subarray(0, -2)],
  ["without-due-ie", "that lacks the IE for its cause", () => encode("NS-STATUS", { cause: "missing-essential-ie" })],
  ["reserved-cause", "with a reserved cause", () => encode("NS-STATUS", { cause: 0x7e })],
  ["unknown-ie", "with an unknown IE", () => octets(0x08, ie("cause", "equipment-failure"), tlv(0x7f, "00"))],
];

for (const [name, what, build] of REPORTS) {
  test(`status/${name}-not-answered`, { title: `does not answer NS-STATUS ${what}`, ...NEVER_ANSWERED }, async (context) => {
    await context.sgsn.bringUp();
    context.sgsn.send(build());
    await expectNoStatus(context);
  });
}

for (const [name, cause] of [
  ["blocked", "nsvc-blocked"],
  ["unknown", "nsvc-unknown"],
] as const) {
  test(
    `status/own-vc-reported-${name}`,
    { title: `recovers from NS-STATUS that reports its NS-VC as ${name}`, ...NEVER_ANSWERED, dialects: RESET_BLOCK },
    async ({ sgsn, pcu }) => {
      await sgsn.bringUp();
      sgsn.allow("NS-BLOCK", "NS-RESET");
      sgsn.send("NS-STATUS", { cause, nsvci: pcu.nsvci });
      await sgsn.expectSilence("NS-STATUS", { otherwise: "NS-STATUS was answered" });
      // The PCU may have blocked the NS-VC, or even marked it dead, without sending anything.
      sgsn.send("NS-UNBLOCK");
      if (!(await sgsn.receive("NS-UNBLOCK-ACK"))) {
        sgsn.send("NS-RESET");
        await sgsn.expect("NS-RESET-ACK", { rule: "7.3-c" });
      }
      await sgsn.expectUp();
    },
  );
}

test(
  "status/not-answered-while-blocked",
  { title: "does not answer NS-STATUS on a blocked NS-VC", ...NEVER_ANSWERED, dialects: RESET_BLOCK },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    sgsn.allow("NS-BLOCK", "NS-RESET");
    sgsn.send("NS-STATUS", { cause: "equipment-failure" });
    await sgsn.expectSilence("NS-STATUS", { otherwise: "NS-STATUS was answered" });
    await expectAlive(context);
  },
);

test(
  "status/quotes-long-pdu",
  {
    title: "includes a faulty PDU of 300 octets, or its beginning, in NS-STATUS",
    checks: ["manual-i", "7.5-a", "9.2.7-a"],
    dialects: RESET_BLOCK,
  },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    const quoting = sgsn.send("NS-RESET", { nsvci: undefined, nsei: octets("04d2", "5a".repeat(291)) });
    await sgsn.expect("NS-STATUS", { quoting });
  },
);

test(
  "status/ies-match-cause",
  { title: "puts into NS-STATUS the IE that its cause calls for, and no other", checks: ["9.2.7-a", "9.2.7-b", "7.5-a"] },
  async ({ sgsn, pcu, skip }) => {
    const stranger = await sgsn.openLink();
    await sgsn.bringUp();
    sgsn.allow("NS-STATUS");
    sgsn.send("NS-UNITDATA", { bvci: otherThan(...pcu.bvcis) });
    sgsn.send(octets("00 00 00"));
    sgsn.send("NS-BLOCK", { nsvci: undefined });
    stranger.send("NS-UNITDATA");
    await sgsn.wait(pcu.responseTimeout);
    if (pcu.dialect === "reset-block") {
      sgsn.allow("NS-BLOCK-ACK");
      sgsn.withhold("NS-UNBLOCK");
      for (const nsvci of [otherThan(...pcu.nsvcis), pcu.nsvci]) sgsn.send("NS-BLOCK", { nsvci });
      sgsn.send("NS-UNITDATA");
      await sgsn.wait(pcu.responseTimeout);
    }
    // Every PDU's encoding is checked anyway, so the case only has to provoke an NS-STATUS.
    if (sgsn.received("NS-STATUS").length === 0) skip("none of the errors drew an NS-STATUS to judge");
  },
);
