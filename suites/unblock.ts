import { test, type CaseContext } from "../src/index.js";
import { expectDataReported, expectFirstService } from "./probes.js";
import { expectResetAfterOutage } from "./outage.js";
import {
  acknowledgedReset,
  beginOutage,
  blockedAndIdle,
  blockedByOperator,
  blockFromSgsn,
  withinTimer,
  eventually,
  expectAlive,
  expectNoData,
  expectRepeats,
  expectRepeatsToEnd,
  fewestTransmissions,
  pendingUnblock,
  unblockFromSgsn,
} from "./steps.js";

test(
  "unblock/acknowledged",
  { title: "acknowledges NS-UNBLOCK, and the NS-VC works again", checks: ["manual-f", "7.2-m"] },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    sgsn.send("NS-UNBLOCK");
    await sgsn.expect("NS-UNBLOCK-ACK");
    await sgsn.expectInService();
  },
);

test(
  "unblock/initiated",
  {
    title: "follows its reset with NS-UNBLOCK, whose acknowledgement puts the NS-VC in service",
    checks: ["manual-f", "7.3-g", "7.2-k", "7.2-n"],
  },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.expectStart();
    await sgsn.expect("NS-UNBLOCK", { ...eventually(pcu), rule: "7.3-g" });
    await expectFirstService(context);
  },
);

test(
  "unblock/repeated",
  { title: "acknowledges NS-UNBLOCK three times on an NS-VC in service", checks: ["7.2.1-f"] },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    for (let round = 0; round < 3; round++) {
      sgsn.send("NS-UNBLOCK");
      await sgsn.expect("NS-UNBLOCK-ACK");
    }
    await sgsn.expectInService();
  },
);

test(
  "unblock/no-data-before-ack",
  { title: "sends no data until its NS-UNBLOCK is acknowledged", checks: ["7.2-n", "manual-f", "7.3-d"], needs: ["bssgp"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingUnblock(context);
    await expectNoData(sgsn, { since: sgsn.received("NS-RESET").at(-1), within: pcu.timers.block });
    await expectAlive(context);
  },
);

test(
  "unblock/data-while-pending",
  { title: "still completes its unblocking when data arrives ahead of the acknowledgement", checks: ["7.2-n", "7.2-l"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingUnblock(context);
    sgsn.send("NS-UNITDATA");
    await sgsn.wait(withinTimer(pcu, pcu.timers.block / 2).within);
    sgsn.send("NS-UNBLOCK-ACK");
    await expectFirstService(context);
  },
);

test(
  "unblock/retry-interval",
  { title: "repeats an unanswered NS-UNBLOCK, one Tns-block apart", checks: ["7.2.1-b", "7.2-k"] },
  async (context) => {
    const { sgsn, pcu } = context;
    sgsn.allow("NS-RESET");
    const first = await pendingUnblock(context);
    await expectRepeats(context, "NS-UNBLOCK", {
      first,
      every: pcu.timers.block,
      retries: pcu.retries.unblock,
      until: ["NS-RESET"],
    });
  },
);

test(
  "unblock/retry-after-sgsn-reset",
  { title: "repeats any NS-UNBLOCK that it sends after the SGSN's reset", checks: ["7.2.1-b"] },
  async (context) => {
    const { sgsn, pcu, note } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-UNBLOCK");
    sgsn.allow("NS-RESET");
    await acknowledgedReset(context);
    const first = await sgsn.given("see whether the PCU unblocks", () => sgsn.receive("NS-UNBLOCK", eventually(pcu)));
    if (first)
      return expectRepeats(context, "NS-UNBLOCK", {
        first,
        every: pcu.timers.block,
        retries: pcu.retries.unblock,
        until: ["NS-RESET"],
      });
    note("the PCU leaves the unblocking to the SGSN, and so has nothing to repeat");
    await sgsn.given("see that the PCU still runs", () => expectAlive(context), { blockedBy: "alive/answered-while-blocked" });
  },
);

test(
  "unblock/retry-limit",
  { title: "stops sending NS-UNBLOCK after its retries", checks: ["7.2.1-b", "7.2.1-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const first = await pendingUnblock(context);
    sgsn.allow("NS-RESET");
    await expectRepeatsToEnd(context, "NS-UNBLOCK", {
      first,
      every: pcu.timers.block,
      retries: pcu.retries.unblock,
      until: ["NS-RESET"],
    });
    await expectAlive(context);
  },
);

test(
  "unblock/stays-blocked-after-retries",
  { title: "stays blocked when NS-UNBLOCK is never acknowledged", checks: ["7.2.1-c"] },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    const first = await pendingUnblock(context);
    sgsn.allow("NS-RESET");
    await sgsn.wait((pcu.retries.unblock + 1.5) * pcu.timers.block);
    const last = sgsn.received("NS-UNBLOCK").at(-1) ?? first;
    const isUnblocking = sgsn.now - last.at <= pcu.timers.block + pcu.allowance(pcu.timers.block);
    if (pcu.bssgp) await expectNoData(sgsn, withinTimer(pcu, pcu.timers.block));
    else if (isUnblocking || !(await expectDataReported(context, last)))
      skip("the PCU tries anew, and meanwhile only BSSGP could show that data is taken");
    await expectAlive(context);
  },
);

test(
  "unblock/ack-stops-repeats",
  { title: "sends no more NS-UNBLOCK once it is acknowledged", checks: ["7.2-n"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingUnblock(context);
    sgsn.send("NS-UNBLOCK-ACK");
    await sgsn.expectSilence("NS-UNBLOCK", { within: 2 * pcu.timers.block });
    await expectAlive(context);
  },
);

test(
  "unblock/late-ack",
  { title: "accepts an NS-UNBLOCK-ACK that answers a late repeat", checks: ["7.2-n"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const first = await pendingUnblock(context);
    const count = fewestTransmissions(pcu.retries.unblock);
    await sgsn.given(
      "see the repeats",
      () => sgsn.expectSeries("NS-UNBLOCK", { first, every: pcu.timers.block, timed: false, atLeast: count, stopAfter: count }),
      { blockedBy: "unblock/retry-interval" },
    );
    await sgsn.wait(pcu.timers.block / 2);
    sgsn.send("NS-UNBLOCK-ACK");
    await expectFirstService(context);
  },
);

test(
  "unblock/crossing",
  { title: "treats a crossing NS-UNBLOCK as the answer to its own", checks: ["7.2-o"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingUnblock(context);
    sgsn.send("NS-UNBLOCK");
    await sgsn.expect("NS-UNBLOCK-ACK");
    await sgsn.expectSilence("NS-UNBLOCK", { within: 2 * pcu.timers.block, otherwise: "its own unblocking went on" });
    await expectFirstService(context);
  },
);

test(
  "unblock/refused",
  { title: "gives up when the SGSN answers NS-UNBLOCK with NS-BLOCK", checks: ["7.2.1-n"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingUnblock(context);
    sgsn.send("NS-BLOCK");
    await sgsn.expect("NS-BLOCK-ACK");
    await sgsn.expectSilence("NS-UNBLOCK", { due: pcu.timers.block, otherwise: "its unblocking went on" });
    await sgsn.expectBlocked();
  },
);

test(
  "unblock/stray-ack-ignored",
  { title: "ignores NS-UNBLOCK-ACK on an NS-VC in service", checks: ["7.2.1-i"] },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    sgsn.send("NS-UNBLOCK-ACK");
    await sgsn.expectIgnored();
  },
);

test(
  "unblock/stray-ack-while-blocked",
  { title: "answers NS-UNBLOCK-ACK on a blocked NS-VC with NS-BLOCK", checks: ["7.2.1-j"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await blockedAndIdle(context);
    sgsn.send("NS-UNBLOCK-ACK");
    await sgsn.expect("NS-BLOCK", { nsvci: pcu.nsvci });
  },
);

test(
  "unblock/stray-ack-does-not-unblock",
  { title: "stays blocked after an unsolicited NS-UNBLOCK-ACK", checks: ["7.2-i", "7.2-n"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await blockedAndIdle(context);
    sgsn.allow("NS-BLOCK");
    sgsn.send("NS-UNBLOCK-ACK");
    await sgsn.wait(pcu.responseTimeout);
    await sgsn.expectBlocked();
  },
);

test(
  "unblock/refuses-while-operator-blocks",
  {
    title: "answers NS-UNBLOCK with NS-BLOCK while the operator's block holds",
    checks: ["7.2.1-m", "4.5.1-a"],
    needs: ["operator.block"],
  },
  async (context) => {
    const { sgsn, fail } = context;
    await blockedByOperator(context);
    sgsn.send("NS-UNBLOCK");
    const offending = await sgsn.expectOneOf(["NS-BLOCK", "NS-UNBLOCK-ACK"]);
    if (offending.type === "NS-UNBLOCK-ACK")
      fail("the SGSN lifted the operator's block", { rule: "4.5.1-a", expected: "NS-BLOCK", offending });
    await sgsn.expectBlocked();
  },
);

test(
  "unblock/operator",
  {
    title: "sends NS-UNBLOCK when the operator lifts the block",
    checks: ["manual-f", "7.2-k", "4.5.1-a"],
    needs: ["operator.block", "operator.unblock"],
  },
  async (context) => {
    const { sgsn, pcu } = context;
    await blockedByOperator(context);
    await pcu.operate("unblock");
    await sgsn.expect("NS-UNBLOCK", { rule: "4.5.1-a" });
    await sgsn.expectInService();
  },
);

test(
  "unblock/acknowledged-after-operator-block",
  {
    title: "acknowledges NS-UNBLOCK again once the operator has lifted the block",
    checks: ["7.2-m"],
    needs: ["operator.block", "operator.unblock"],
  },
  async (context) => {
    const { sgsn, pcu } = context;
    const lift = async (): Promise<void> => {
      await pcu.operate("unblock");
      await sgsn.expect("NS-UNBLOCK");
      await sgsn.expectInService();
    };
    await blockedByOperator(context);
    await sgsn.given("have the operator lift the block", lift, { blockedBy: "unblock/operator" });
    await blockFromSgsn(context);
    sgsn.send("NS-UNBLOCK");
    const offending = await sgsn.expectOneOf(["NS-UNBLOCK-ACK", "NS-BLOCK"]);
    if (offending.type === "NS-BLOCK")
      context.fail("the PCU still refuses to unblock", { expected: "NS-UNBLOCK-ACK", offending });
    await sgsn.expectInService();
  },
);

async function expectUnblockAfterOutage(context: CaseContext, blockedBy: string): Promise<void> {
  const { sgsn, pcu } = context;
  beginOutage(context);
  const since = await sgsn.given("get the PCU to reconnect", () => expectResetAfterOutage(context), { blockedBy });
  await sgsn.expect("NS-UNBLOCK", { ...eventually(pcu), since, otherwise: "the PCU left the NS-VC blocked after its own reset" });
  await sgsn.expectInService();
}

test(
  "unblock/after-outage",
  { title: "unblocks the NS-VC that it reset after an outage", checks: ["7.3-g"] },
  async (context) => {
    await context.sgsn.bringUp();
    await expectUnblockAfterOutage(context, "alive/reconnect");
  },
);

test(
  "unblock/after-outage-and-sgsn-block",
  { title: "unblocks after an outage when the SGSN has earlier blocked the NS-VC", checks: ["7.3-g"] },
  async (context) => {
    await context.sgsn.bringUp();
    await blockFromSgsn(context);
    await unblockFromSgsn(context);
    await expectUnblockAfterOutage(context, "alive/reconnect-after-sgsn-block");
  },
);
