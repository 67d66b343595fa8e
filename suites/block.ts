import { otherThan, test } from "../src/index.js";
import { expectBlockRepeated, expectDataReported } from "./probes.js";
import {
  blockedAndIdle,
  blockedByOperator,
  blockFromSgsn,
  withinTimer,
  confirmBlocked,
  eventually,
  expectAlive,
  expectIdentifiers,
  expectNoData,
  expectRepeats,
  expectRepeatsToEnd,
  pendingBlock,
  pendingUnblock,
  unblockFromSgsn,
} from "./steps.js";

const OPERATOR = ["operator.block"] as const;

test(
  "block/acknowledged",
  { title: "acknowledges NS-BLOCK, and the NS-VC is blocked", checks: ["manual-e", "7.2-f"] },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    sgsn.withhold("NS-UNBLOCK");
    sgsn.send("NS-BLOCK");
    await sgsn.expect("NS-BLOCK-ACK", { nsvci: pcu.nsvci });
    await sgsn.expectBlocked();
  },
);

test("block/any-cause", { title: "acknowledges NS-BLOCK whatever its cause", checks: ["7.2-f", "7.2-c"] }, async (context) => {
  const { sgsn } = context;
  await sgsn.bringUp();
  for (const cause of ["transit-network-failure", "equipment-failure", "protocol-error"] as const) {
    sgsn.send("NS-BLOCK", { cause });
    await sgsn.expect("NS-BLOCK-ACK", { otherwise: `NS-BLOCK with cause ${cause} was not acknowledged` });
    await unblockFromSgsn(context);
  }
});

test("block/repeated", { title: "acknowledges NS-BLOCK again on a blocked NS-VC", checks: ["7.2.1-e"] }, async (context) => {
  const { sgsn } = context;
  await sgsn.bringUp();
  await blockFromSgsn(context);
  await confirmBlocked(context);
  sgsn.send("NS-BLOCK");
  await sgsn.expect("NS-BLOCK-ACK");
  await sgsn.expectBlocked();
});

test(
  "block/after-reset",
  { title: "acknowledges NS-BLOCK on an NS-VC that a reset left blocked", checks: ["7.2.1-e"] },
  async (context) => {
    const { sgsn } = context;
    await pendingUnblock(context);
    sgsn.send("NS-BLOCK");
    await sgsn.expect("NS-BLOCK-ACK");
  },
);

test(
  "block/stops-data",
  { title: "sends no data for as long as the NS-VC is blocked", checks: ["7.2-i", "4.4-d"], needs: ["bssgp"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    await sgsn.expectSilence("NS-UNITDATA", { due: pcu.timers.test });
    await expectAlive(context);
  },
);

for (const [name, what, isCell] of [
  ["data", "signalling data", false],
  ["cell-data", "a cell's data", true],
] as const) {
  test(
    `block/${name}-draws-status`,
    { title: `reports ${what} that arrives on a blocked NS-VC`, checks: ["7.2.1-d", "manual-i"] },
    async (context) => {
      const { sgsn, pcu } = context;
      await blockedAndIdle(context);
      sgsn.send("NS-UNITDATA", { bvci: isCell ? pcu.bvci : 0 });
      await expectIdentifiers(context, sgsn.expect("NS-STATUS", { cause: "nsvc-blocked" }), { nsvci: pcu.nsvci });
    },
  );
}

test(
  "block/unknown-nsvci",
  { title: "reports NS-BLOCK for an unknown NS-VC, and stays in service", checks: ["7.2.1-k", "manual-i"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const nsvci = otherThan(...pcu.nsvcis);
    await sgsn.bringUp();
    const since = sgsn.send("NS-BLOCK", { nsvci });
    await expectIdentifiers(context, sgsn.expect("NS-STATUS", { cause: "nsvc-unknown" }), { nsvci });
    await sgsn.expectInService();
    await sgsn.expectSilence("NS-BLOCK-ACK", { since, within: 0 });
  },
);

test(
  "block/ack-for-unknown-nsvci",
  { title: "reports NS-BLOCK-ACK for an unknown NS-VC", checks: ["7.2.1-l"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const nsvci = otherThan(...pcu.nsvcis);
    await sgsn.bringUp();
    sgsn.send("NS-BLOCK-ACK", { nsvci });
    await expectIdentifiers(context, sgsn.expect("NS-STATUS", { cause: "nsvc-unknown" }), { nsvci });
    await sgsn.expectInService();
  },
);

test(
  "block/stray-ack-while-blocked",
  { title: "ignores NS-BLOCK-ACK on a blocked NS-VC", checks: ["7.2.1-g"] },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    await confirmBlocked(context);
    sgsn.send("NS-BLOCK-ACK");
    await sgsn.expectSilence();
    await sgsn.expectBlocked();
  },
);

test(
  "block/stray-ack-while-unblocked",
  { title: "answers NS-BLOCK-ACK on an NS-VC in service with NS-UNBLOCK", checks: ["7.2.1-h"] },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    sgsn.send("NS-BLOCK-ACK");
    await sgsn.expect("NS-UNBLOCK");
    await sgsn.expectInService();
  },
);

test(
  "block/operator",
  {
    title: "sends NS-BLOCK on the operator's command, and is blocked once that is acknowledged",
    checks: ["7.2-b", "manual-e", "7.2-c", "4.5.1-a"],
    needs: OPERATOR,
  },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    await pcu.operate("block");
    await sgsn.expect("NS-BLOCK", { nsvci: pcu.nsvci, rule: "7.2-c" });
    await sgsn.expectBlocked();
  },
);

test(
  "block/operator-stops-data-at-once",
  { title: "stops sending data before its NS-BLOCK is acknowledged", checks: ["7.2-b"], needs: [...OPERATOR, "bssgp"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const since = await pendingBlock(context);
    await expectNoData(sgsn, { since, within: pcu.timers.block });
    await expectAlive(context);
  },
);

test(
  "block/operator-takes-data-until-ack",
  { title: "accepts data until its NS-BLOCK is acknowledged", checks: ["7.2-e"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingBlock(context);
    sgsn.send("NS-UNITDATA");
    await sgsn.expectSilence(
      { type: "NS-STATUS", cause: "nsvc-blocked" },
      { ...withinTimer(pcu, pcu.timers.block), otherwise: "the data was turned away" },
    );
    await expectAlive(context);
  },
);

test(
  "block/operator-data-draws-status",
  { title: "reports data that arrives after its own block", checks: ["7.2.1-d"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu } = context;
    await blockedByOperator(context);
    await sgsn.given("see the PCU take the acknowledgement", () => sgsn.expectSilence("NS-BLOCK", { due: pcu.timers.block }), {
      blockedBy: "block/ack-stops-repeats",
    });
    sgsn.send("NS-UNITDATA");
    await expectIdentifiers(context, sgsn.expect("NS-STATUS", { cause: "nsvc-blocked" }), { nsvci: pcu.nsvci });
  },
);

test(
  "block/retry-interval",
  { title: "repeats an unanswered NS-BLOCK, one Tns-block apart", checks: ["7.2.1-a"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu } = context;
    sgsn.allow("NS-RESET");
    await expectRepeats(context, "NS-BLOCK", {
      first: await pendingBlock(context),
      every: pcu.timers.block,
      retries: pcu.retries.block,
    });
  },
);

test(
  "block/retry-limit",
  { title: "stops sending NS-BLOCK after its retries", checks: ["7.2.1-a", "7.2.1-c"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu } = context;
    const first = await pendingBlock(context);
    sgsn.allow("NS-RESET");
    await expectRepeatsToEnd(context, "NS-BLOCK", {
      first,
      every: pcu.timers.block,
      retries: pcu.retries.block,
      until: ["NS-RESET"],
    });
    await expectAlive(context);
  },
);

test(
  "block/stays-blocked-after-retries",
  { title: "stays blocked when NS-BLOCK is never acknowledged", checks: ["7.2.1-c", "7.2.1-d"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    const since = await pendingBlock(context);
    sgsn.withhold("NS-RESET");
    await sgsn.wait((pcu.retries.block + 2) * pcu.timers.block);
    await expectNoData(sgsn);
    if (sgsn.received("NS-BLOCK", { since }).length > pcu.retries.block)
      context.blocked("block/retry-limit", "the PCU's NS-BLOCKs went on past their retries");
    if (await expectDataReported(context, since)) return;
    if (!pcu.bssgp) skip("the PCU goes on to another procedure, during which only BSSGP could show that data is taken");
  },
);

test(
  "block/ack-stops-repeats",
  { title: "sends no more NS-BLOCK once it is acknowledged", checks: ["7.2-j", "manual-e"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingBlock(context);
    sgsn.send("NS-BLOCK-ACK");
    await sgsn.expectSilence("NS-BLOCK", { within: 2 * pcu.timers.block, otherwise: "NS-BLOCK-ACK did not stop the repeats" });
    await expectAlive(context);
  },
);

test(
  "block/crossing",
  { title: "treats a crossing NS-BLOCK as the answer to its own", checks: ["7.2-j"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingBlock(context);
    sgsn.send("NS-BLOCK");
    await sgsn.expect("NS-BLOCK-ACK", { rule: "7.2.1-e" });
    await sgsn.expectSilence("NS-BLOCK", { within: 2 * pcu.timers.block, otherwise: "its own blocking went on" });
    await expectAlive(context);
  },
);

test(
  "block/wrong-ack-is-no-answer",
  { title: "keeps repeating NS-BLOCK when another NS-VC is acknowledged", checks: ["7.2.1-l"], needs: OPERATOR },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    if (pcu.retries.block < 2) skip("the setting retries.block is below 2", { setting: "retries.block" });
    await pendingBlock(context);
    sgsn.allow({ type: "NS-STATUS", cause: "nsvc-unknown" });
    sgsn.send("NS-BLOCK-ACK", { nsvci: otherThan(...pcu.nsvcis) });
    await expectBlockRepeated(context, "the acknowledgement was taken");
  },
);

test(
  "block/outage-reaches-bssgp",
  { title: "resets its BVCs after its only NS-VC has been blocked and unblocked", checks: ["5.2.1-a"], needs: ["bssgp"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    await confirmBlocked(context);
    await sgsn.wait(pcu.responseTimeout);
    await unblockFromSgsn(context);
    await sgsn.expect("NS-UNITDATA", {
      ...eventually(pcu),
      bssgp: "BVC-RESET",
      since: sgsn.received("NS-BLOCK-ACK").at(-1),
      otherwise: "BSSGP seems not to have learned of the outage",
    });
  },
);
