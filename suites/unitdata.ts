import { encodeBssgp, octets, otherThan, test, tlv, type Message, type Pattern } from "../src/index.js";
import { eventually, expectAlive, expectIdentifiers } from "./steps.js";

const BSSGP = ["bssgp"] as const;
const RESET_ACK: Pattern = { type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" };
const BSSGP_STATUS: Pattern = { type: "NS-UNITDATA", bssgp: "STATUS" };
const bvcReset = (bvci: number, ...more: Uint8Array[]): Uint8Array => encodeBssgp("BVC-RESET", { bvci, cause: 0x08 }, ...more);

// The one case that fails, rather than being inconclusive, if the PCU cannot be brought up.
test(
  "unitdata/both-directions",
  { title: "comes into service and carries data both ways", checks: ["manual-k", "7.1-a"] },
  async ({ sgsn }) => {
    await sgsn.expectUp();
  },
);

test(
  "unitdata/not-acknowledged",
  { title: "does not answer NS-UNITDATA at the NS level", checks: ["7.1-a"] },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    sgsn.send("NS-UNITDATA");
    await sgsn.expectSilence();
    await expectAlive(context);
  },
);

test(
  "unitdata/bvc-bring-up",
  { title: "carries BSSGP's start-up, each PDU on its BVCI", checks: ["manual-k"], needs: BSSGP },
  async ({ sgsn, pcu, fail, skip }) => {
    await sgsn.bringUp();
    const isCellData = ({ bvci = 0 }: Message): boolean => pcu.bvcis.includes(bvci);
    const flowControl = { type: "NS-UNITDATA", bssgp: "FLOW-CONTROL-BVC" } as const;
    if (!sgsn.received(flowControl).some(isCellData))
      await sgsn.receive(
        pcu.bvcis.map((bvci) => ({ ...flowControl, bvci })),
        eventually(pcu),
      );
    const signalling = sgsn.received(
      (["BVC-RESET", "BVC-RESET-ACK", "BVC-UNBLOCK"] as const).map((bssgp) => ({ type: "NS-UNITDATA", bssgp })),
    );
    const offending = signalling.find(({ bvci }) => bvci !== 0);
    if (offending) fail("a BVC procedure came on another BVCI than 0", { expected: "NS-UNITDATA bvci=0", offending });
    // It may have more cells than are declared.
    const cells = [...pcu.bvcis, ...signalling.flatMap(({ bssgp }) => bssgp?.bvci || [])];
    const misplaced = sgsn.received(flowControl).find(({ bvci = 0 }) => !cells.includes(bvci));
    if (misplaced)
      fail("flow control came on another BVCI than that of a cell", {
        expected: `NS-UNITDATA bvci=${pcu.bvcis.join("|")}`,
        offending: misplaced,
      });
    if (!sgsn.received(flowControl).some(isCellData)) skip("the PCU sends no flow control by itself");
  },
);

test(
  "unitdata/cell-bvci-accepted",
  { title: "accepts NS-UNITDATA for the BVCI of each of its cells", checks: ["7.1-a", "manual-k", "7.1.1-a"] },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    for (const bvci of pcu.bvcis) {
      sgsn.send("NS-UNITDATA", { bvci, sdu: encodeBssgp("FLOW-CONTROL-BVC-ACK", { tag: 0 }) });
      await sgsn.expectIgnored();
    }
  },
);

// Only BSSGP sees the BVCI that NS delivers with an SDU, so this case needs a BSSGP whose reaction depends on that BVCI.
test(
  "unitdata/cell-data-not-taken-for-signalling",
  { title: "hands a cell's SDU to BSSGP with the BVCI of that cell", checks: ["manual-k", "7.1-a"], needs: BSSGP },
  async ({ sgsn, pcu, fail, skip, blocked }) => {
    const reactionTo = async (bvci: number, sdu: Uint8Array, reactions: Pattern[]): Promise<Message | undefined> => {
      await sgsn.wait(pcu.responseTimeout);
      sgsn.send("NS-UNITDATA", { bvci, sdu });
      return sgsn.receive(reactions, { anyLink: true });
    };
    const flowControl = { type: "NS-UNITDATA", bssgp: "FLOW-CONTROL-BVC" } as const;
    await sgsn.bringUp();
    const offending = await reactionTo(pcu.bvci, bvcReset(0), [RESET_ACK]);
    if (!offending) return sgsn.expectInService();
    // A tolerant BSSGP may accept signalling on a cell's BVCI, but none refuses the cell's own PDU on that BVCI.
    const request = sgsn.received(flowControl).at(-1) ?? (await sgsn.receive(flowControl, eventually(pcu)));
    if (request?.bvci === 0) blocked("unitdata/bvc-bring-up", "the PCU itself sends a cell's flow control on BVCI 0");
    const sdu = encodeBssgp("FLOW-CONTROL-BVC-ACK", { tag: request?.bssgp?.tag });
    if (!request || !(await reactionTo(0, sdu, [BSSGP_STATUS])))
      skip("a BVC-RESET was taken on a cell's BVCI, and no probe tells whether NS lost the BVCI or BSSGP pays it no heed");
    if (!(await reactionTo(pcu.bvci, sdu, [BSSGP_STATUS]))) return sgsn.expectInService();
    fail(
      `SDUs for BVCI ${pcu.bvci} were treated as if for BVCI 0: BSSGP took a BVC-RESET there, and refused the cell's own PDU`,
      {
        expected: "no BVC-RESET-ACK",
        offending,
      },
    );
  },
);

test(
  "unitdata/in-order",
  { title: "keeps SDUs in their order", checks: ["4.1-a"], needs: BSSGP },
  async ({ sgsn, pcu, fail, skip }) => {
    // Not every BSSGP acknowledges the reset of a cell, but any other reaction shows the order just as well.
    const reactions = [RESET_ACK, { type: "NS-UNITDATA", bssgp: "BVC-RESET" }, BSSGP_STATUS] as const;
    const isAboutSignalling = ({ bssgp }: Message): boolean => bssgp?.type === "BVC-RESET-ACK" && bssgp.bvci === 0;
    await sgsn.bringUp();
    sgsn.send("NS-UNITDATA", { sdu: bvcReset(pcu.bvci) });
    const usual = await sgsn.receive(reactions);
    if (!usual || isAboutSignalling(usual)) skip("the PCU's BSSGP has no answer of its own to the BVC-RESET of a cell");
    await sgsn.wait(pcu.responseTimeout);
    sgsn.send("NS-UNITDATA", { sdu: bvcReset(pcu.bvci) });
    sgsn.send("NS-UNITDATA", { sdu: bvcReset(0) });
    const offending = await sgsn.expectOneOf(reactions, { rule: "7.1-a" });
    if (isAboutSignalling(offending))
      fail("the second SDU was answered before the first", { expected: `the answer for BVCI ${pcu.bvci} first`, offending });
  },
);

test(
  "unitdata/large-sdu",
  { title: "delivers an SDU of 1400 octets", checks: ["7.1-a", "manual-k"], needs: BSSGP },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    sgsn.send("NS-UNITDATA", { sdu: bvcReset(0, tlv(0xfe, octets("00".repeat(1389)))) });
    // BSSGP may reject the padding, but that too shows that the SDU arrived.
    await sgsn.expectOneOf([RESET_ACK, BSSGP_STATUS]);
  },
);

test(
  "unitdata/unknown-bvci",
  { title: "reports NS-UNITDATA for an unknown BVCI in NS-STATUS", checks: ["7.1.1-a", "manual-i"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const bvci = otherThan(...pcu.bvcis);
    await sgsn.bringUp();
    sgsn.send("NS-UNITDATA", { bvci, sdu: encodeBssgp("FLOW-CONTROL-BVC-ACK", { tag: 0 }) });
    await expectIdentifiers(context, sgsn.expect("NS-STATUS", { cause: "bvci-unknown" }), { bvci });
    await sgsn.expectInService();
  },
);

test(
  "unitdata/change-flow-bits-on-signalling",
  { title: "ignores the R and C bits on BVCI 0", checks: ["7.1-c"], needs: BSSGP },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    for (const control of [0x01, 0x02]) {
      sgsn.send("NS-UNITDATA", { control });
      const offending = await sgsn.expect("NS-UNITDATA", { bssgp: "BVC-RESET-ACK" });
      // The spare bits have a case of their own.
      if ((offending.control ?? 0) & 0x03)
        context.fail("the answer has the R or C bit set", { expected: "neither bit", offending });
    }
  },
);

test(
  "unitdata/spare-bits-sent-as-zero",
  { title: "leaves the spare bits of NS-UNITDATA at 0", checks: ["10.2-a"], needs: BSSGP },
  async ({ sgsn }) => {
    // Every PDU's encoding is checked. Listing the requirement in `checks` applies it to the bring-up too.
    await sgsn.bringUp();
  },
);

test(
  "unitdata/unknown-source",
  { title: "does not deliver data from a port that is not the SGSN's", checks: ["8.1.2-b"], needs: BSSGP },
  async ({ sgsn, warn, passed }) => {
    const stranger = await sgsn.openLink();
    await sgsn.bringUp();
    sgsn.allow({ type: "NS-STATUS", cause: ["pdu-not-compatible", "nsvc-unknown", "nsvc-blocked"] });
    const since = stranger.send("NS-UNITDATA");
    // No rule mentions unknown senders explicitly, so this is only a warning.
    const reactionOf = (pattern: Pattern, within?: number): Promise<Message | undefined> =>
      sgsn.given("see the reaction", () => sgsn.receive(pattern, { since, within, anyLink: true }));
    const offending = await reactionOf(RESET_ACK);
    if (offending) warn("data from an unknown port reached BSSGP", { expected: "nothing, or NS-STATUS", offending });
    // Silence is accepted, but does not count as evidence for the rule.
    const report = await reactionOf({ type: "NS-STATUS", cause: "pdu-not-compatible" }, 0);
    if (report) passed("8.1.2-b", report);
    await sgsn.expectInService({ rule: "7.1-a" });
  },
);
