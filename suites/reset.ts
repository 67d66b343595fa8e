import { otherThan, test, type Pattern, type PcuUnderTest, type PduType } from "../src/index.js";
import { countAlives, expectDataReported, needsFullTest } from "./probes.js";
import {
  acknowledgedReset,
  blockedByOperator,
  blockFromSgsn,
  withinTimer,
  confirmBlocked,
  eventually,
  expectAlive,
  expectIdentifiers,
  expectNoData,
  expectResetCompleted,
  fewestTransmissions,
  nextTest,
  pendingReset,
  pendingTest,
  pendingUnblock,
  pendingResetWithoutAlive,
  SIGNS_OF_LIFE,
} from "./steps.js";

const ownIdentifiers = ({ nsvci, nsei }: PcuUnderTest): { nsvci: number; nsei: number } => ({ nsvci, nsei });
const declaredRepeats = ({ retries }: PcuUnderTest): number => (retries.reset === "unlimited" ? 3 : retries.reset);

test(
  "reset/initiated",
  { title: "begins with NS-RESET, unprompted", checks: ["manual-a", "4.5.2-a"], needs: ["restart"] },
  async ({ sgsn, pcu }) => {
    await sgsn.expect("NS-RESET", { within: pcu.startTimeout, settings: ["startTimeout"] });
  },
);

test(
  "reset/identifiers",
  { title: "every NS-RESET names the NS-VC and the NS entity", checks: ["7.3-b"], judgedBy: ["own-identifiers"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingReset(context);
    await sgsn.wait(1.5 * pcu.timers.reset);
  },
);

test(
  "reset/retry-interval",
  { title: "repeats an unanswered NS-RESET, one Tns-reset apart", checks: ["manual-b", "7.3.1-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const first = await pendingReset(context);
    const count = declaredRepeats(pcu) + 1;
    await sgsn.expectSeries("NS-RESET", { first, every: pcu.timers.reset, atLeast: count, stopAfter: count });
  },
);

test(
  "reset/retry-limit",
  { title: "ends the series of NS-RESETs after the declared repeats", checks: ["manual-c"] },
  async (context) => {
    const { sgsn, pcu, fail, skip } = context;
    if (pcu.retries.reset === "unlimited") skip("the setting retries.reset is unlimited", { setting: "retries.reset" });
    const repeats = declaredRepeats(pcu);
    const first = await pendingReset(context);
    const resets = await sgsn.expectSeries("NS-RESET", { first, every: pcu.timers.reset, timed: false, stopAfter: repeats + 2 });
    if (resets.length > repeats + 1) {
      fail(`NS-RESET went on past its ${repeats} repeats`, {
        expected: `${repeats + 1} NS-RESET, then a pause`,
        offending: resets.at(-1),
      });
    }
    await expectResetCompleted(context);
  },
);

test(
  "reset/nothing-else-while-pending",
  { title: "neither tests nor uses the NS-VC until its reset is acknowledged", checks: ["7.3.1-a", "7.3-b"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const since = await pendingReset(context);
    await sgsn.expectSilence(SIGNS_OF_LIFE, { since, within: (declaredRepeats(pcu) + 2) * pcu.timers.reset });
    await expectResetCompleted(context);
  },
);

test(
  "reset/ack-stops-repeats",
  { title: "sends no more NS-RESET once it is acknowledged", checks: ["7.3-f"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.expectStart();
    await sgsn.expectSilence("NS-RESET", { within: 2 * pcu.timers.reset, otherwise: "NS-RESET-ACK did not stop the repeats" });
    await expectAlive(context);
  },
);

test("reset/late-ack", { title: "accepts an NS-RESET-ACK that answers the last repeat", checks: ["7.3-f"] }, async (context) => {
  const { sgsn, pcu } = context;
  const first = await pendingReset(context);
  const count = declaredRepeats(pcu) + 1;
  await sgsn.given(
    "see the last repeat",
    () => sgsn.expectSeries("NS-RESET", { first, every: pcu.timers.reset, timed: false, atLeast: count, stopAfter: count }),
    { blockedBy: "reset/retry-interval" },
  );
  await sgsn.wait(pcu.timers.reset / 2);
  sgsn.send("NS-RESET-ACK");
  await expectAlive(context);
});

test(
  "reset/acknowledged",
  { title: "acknowledges the SGSN's NS-RESET with its identifiers", checks: ["manual-d", "7.3-c"] },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    sgsn.send("NS-RESET");
    await sgsn.expect("NS-RESET-ACK", ownIdentifiers(pcu));
  },
);

test(
  "reset/acknowledged-while-blocked",
  { title: "acknowledges NS-RESET on a blocked NS-VC", checks: ["7.3-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    sgsn.send("NS-RESET");
    await expectIdentifiers(context, sgsn.expect("NS-RESET-ACK"), ownIdentifiers(pcu));
  },
);

test(
  "reset/acknowledged-while-unblocking",
  { title: "acknowledges NS-RESET in place of NS-UNBLOCK-ACK, three times in a row", checks: ["7.3-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingUnblock(context);
    for (let round = 0; round < 3; round++) {
      sgsn.send("NS-RESET");
      await expectIdentifiers(context, sgsn.expect("NS-RESET-ACK"), ownIdentifiers(pcu));
      await sgsn.receive("NS-UNBLOCK", withinTimer(pcu, pcu.timers.block));
    }
    sgsn.answerNormally();
    await expectAlive(context, { rule: "7.3-d" });
  },
);

test(
  "reset/acknowledged-when-dead",
  { title: "lets the SGSN's NS-RESET revive a dead NS-VC", checks: ["7.3-c", "4.5.2-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-ALIVE");
    sgsn.withhold("NS-RESET");
    await sgsn.wait(pcu.timeToDie);
    sgsn.answerNormally("NS-ALIVE");
    sgsn.send("NS-RESET");
    await expectIdentifiers(context, sgsn.expect("NS-RESET-ACK"), ownIdentifiers(pcu));
    await expectAlive(context, { rule: "7.3-d" });
  },
);

test(
  "reset/leaves-blocked",
  { title: "carries no data after the SGSN's reset until the NS-VC is unblocked", checks: ["7.3-d"] },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-UNBLOCK");
    const since = await acknowledgedReset(context);
    if (pcu.bssgp) await expectNoData(sgsn, withinTimer(pcu, pcu.timers.block));
    else if (!(await expectDataReported(context, since)))
      skip("the PCU unblocks at once, and meanwhile only BSSGP could show that data is taken");
    await expectAlive(context);
  },
);

test(
  "reset/sgsn-unblocks-afterwards",
  { title: "lets the SGSN unblock the NS-VC that it reset", checks: ["7.3-g", "7.2-m"] },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    sgsn.withhold("NS-UNBLOCK");
    sgsn.send("NS-RESET");
    await sgsn.given("reset the NS-VC", () => sgsn.expect("NS-RESET-ACK"), { blockedBy: "reset/acknowledged" });
    sgsn.send("NS-UNBLOCK");
    await sgsn.expect("NS-UNBLOCK-ACK");
    // The PCU may have sent NS-UNBLOCK too, which needs an answer.
    if (await sgsn.receive("NS-UNBLOCK", { within: 0, since: sgsn.received("NS-RESET-ACK").at(-1) })) sgsn.send("NS-UNBLOCK-ACK");
    await sgsn.expectInService({ rule: "7.2-m" });
  },
);

test(
  "reset/ack-before-alive",
  { title: "acknowledges a reset before it tests the NS-VC", checks: ["7.3-e"], judgedBy: ["reset-acknowledged-first"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    await nextTest(context);
    await sgsn.wait(1.1 * pcu.responseTimeout);
    await acknowledgedReset(context);
  },
);

test("reset/crossing", { title: "treats a crossing NS-RESET as the answer to its own", checks: ["7.3-h"] }, async (context) => {
  const { sgsn, pcu } = context;
  await pendingReset(context);
  sgsn.send("NS-RESET");
  await sgsn.expect("NS-RESET-ACK", { rule: "7.3-c" });
  await sgsn.expectSilence("NS-RESET", { due: 2 * pcu.timers.reset, otherwise: "its own reset went on" });
  await expectAlive(context);
});

const MISMATCHES = [
  {
    name: "nsvci",
    what: "another NS-VCI",
    checks: ["7.3.1-c"],
    fields: (pcu: PcuUnderTest) => ({ nsvci: otherThan(...pcu.nsvcis) }),
  },
  { name: "nsei", what: "another NSEI", checks: ["7.3.1-d"], fields: (pcu: PcuUnderTest) => ({ nsei: otherThan(pcu.nsei) }) },
  {
    name: "identifiers",
    what: "both identifiers wrong",
    checks: ["7.3.1-c", "7.3.1-d"],
    fields: (pcu: PcuUnderTest) => ({ nsvci: otherThan(...pcu.nsvcis), nsei: otherThan(pcu.nsei) }),
  },
];

for (const { name, what, checks, fields } of MISMATCHES) {
  test(
    `reset/wrong-${name}`,
    { title: `answers NS-RESET with ${what} by giving its own identifiers, and stays in service`, checks },
    async (context) => {
      const { sgsn, pcu } = context;
      await sgsn.bringUp();
      sgsn.withhold("NS-UNBLOCK");
      sgsn.send("NS-RESET", fields(pcu));
      await expectIdentifiers(context, sgsn.expect("NS-RESET-ACK"), ownIdentifiers(pcu));
      await sgsn.expectInService();
    },
  );

  test(
    `reset/ack-with-wrong-${name}`,
    { title: `stays dead after NS-RESET-ACK with ${what}`, checks: ["7.3.1-e"] },
    async (context) => {
      const { sgsn, pcu } = context;
      await pendingResetWithoutAlive(context);
      sgsn.allow("NS-STATUS");
      sgsn.send("NS-RESET-ACK", fields(pcu));
      await sgsn.expectSilence(SIGNS_OF_LIFE, { within: 2 * pcu.timers.reset, otherwise: "the reset was completed" });
      await expectResetCompleted(context);
    },
  );
}

test(
  "reset/crossing-with-wrong-identifiers",
  { title: "does not treat a mismatched NS-RESET as the answer to its own", checks: ["7.3.1-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await pendingResetWithoutAlive(context);
    const since = sgsn.send("NS-RESET", { nsvci: otherThan(...pcu.nsvcis) });
    await expectIdentifiers(context, sgsn.expect("NS-RESET-ACK"), ownIdentifiers(pcu));
    await sgsn.expectSilence(SIGNS_OF_LIFE, { since, within: 2 * pcu.timers.reset, otherwise: "the reset was completed" });
    await expectResetCompleted(context);
  },
);

test(
  "reset/stray-ack-ignored",
  { title: "ignores NS-RESET-ACK on an NS-VC in service", checks: ["7.3.1-g"] },
  async ({ sgsn }) => {
    await sgsn.bringUp();
    sgsn.withhold("NS-UNBLOCK");
    sgsn.send("NS-RESET-ACK");
    await sgsn.expectIgnored();
  },
);

test(
  "reset/stray-ack-while-blocked",
  { title: "ignores NS-RESET-ACK on a blocked NS-VC", checks: ["7.3.1-g"] },
  async (context) => {
    const { sgsn } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    await confirmBlocked(context);
    sgsn.send("NS-RESET-ACK");
    await sgsn.expectSilence(["NS-STATUS", "NS-RESET", "NS-UNITDATA"]);
    await sgsn.expectBlocked();
  },
);

const SENT_DURING_RESET: [name: string, type: PduType, tolerated?: Pattern][] = [
  ["alive", "NS-ALIVE", { type: "NS-STATUS", cause: "pdu-not-compatible" }],
  ["alive-ack", "NS-ALIVE-ACK"],
  ["block", "NS-BLOCK"],
  ["unblock", "NS-UNBLOCK"],
  ["unblock-ack", "NS-UNBLOCK-ACK"],
  ["unitdata", "NS-UNITDATA"],
];

for (const [name, type, tolerated] of SENT_DURING_RESET) {
  test(
    `reset/pending-ignores-${name}`,
    { title: `ignores ${type} while its reset is unacknowledged`, checks: ["7.3-i"] },
    async (context) => {
      const { sgsn, pcu } = context;
      await pendingResetWithoutAlive(context);
      sgsn.allow("NS-RESET", ...(tolerated ? [tolerated] : []));
      const since = sgsn.send(type);
      await sgsn.expectSilence(undefined, { otherwise: `${type} was not ignored` });
      await sgsn.expectSilence(SIGNS_OF_LIFE, { since, due: pcu.timers.reset, otherwise: `${type} revived the NS-VC` });
      await expectResetCompleted(context);
    },
  );
}

// It is unconfirmed that clause 7 takes precedence over the error handling of clause 8, so NS-STATUS is only a warning.
test(
  "reset/pending-ignores-malformed",
  { title: "ignores a malformed PDU while its reset is unacknowledged", checks: ["7.3-i"] },
  async (context) => {
    const { sgsn, warn } = context;
    await pendingReset(context);
    sgsn.send("NS-BLOCK", { nsvci: undefined });
    const offending = await sgsn.receive("NS-STATUS");
    if (offending) warn("a malformed NS-BLOCK drew NS-STATUS on a dead NS-VC", { expected: "no answer", offending });
    await expectResetCompleted(context);
  },
);

test(
  "reset/cancels-unblock",
  { title: "stops the timer of its NS-UNBLOCK when it is reset", checks: ["7.3-j"] },
  async (context) => {
    const { sgsn, pcu, fail } = context;
    const { block } = pcu.timers;
    const unblock = await pendingUnblock(context);
    await sgsn.wait(0.4 * block);
    const since = sgsn.send("NS-RESET");
    await sgsn.given("reset the NS-VC", () => sgsn.expect("NS-RESET-ACK"), { blockedBy: "reset/acknowledged-while-unblocking" });
    await sgsn.wait(block);
    // The PCU may begin a new series, but its times would not match those of the old timer.
    const offending = sgsn.received("NS-UNBLOCK", { since }).find(({ at }) => Math.abs(at - unblock.at - block) < block / 20);
    if (offending)
      fail("NS-UNBLOCK was repeated by the timer from before the reset", {
        expected: "no repeat of the cancelled NS-UNBLOCK",
        offending,
      });
    await expectAlive(context);
  },
);

test(
  "reset/cancels-alive-retries",
  { title: "counts lost NS-ALIVEs from zero after a reset", checks: ["7.3-j"] },
  async (context) => {
    const { sgsn, pcu, fail, skip } = context;
    if (pcu.retries.alive < 4) skip("the setting retries.alive is below 4", { setting: "retries.alive" });
    const series = { every: pcu.timers.alive, timed: false, until: "NS-RESET" } as const;
    const full = fewestTransmissions(pcu.retries.alive);
    await sgsn.bringUp();
    const first = await pendingTest(context);
    await sgsn.given(
      "lose three NS-ALIVEs",
      () => sgsn.expectSeries("NS-ALIVE", { ...series, first, atLeast: 3, stopAfter: 3 }),
      {
        blockedBy: "alive/retry-interval",
      },
    );
    await acknowledgedReset(context);
    const count = await countAlives(context, full);
    if (count >= full) return;
    await needsFullTest(context, count);
    fail(`NS-ALIVE was sent ${count} times after the reset, fewer than in an ordinary test`, {
      expected: `at least ${full} NS-ALIVE`,
    });
  },
);

test(
  "reset/operator",
  {
    title: "resets the NS-VC on the operator's command, and unblocks it again",
    checks: ["7.3-b", "7.3-g"],
    needs: ["operator.reset"],
  },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    await pcu.operate("reset");
    await sgsn.expect("NS-RESET", ownIdentifiers(pcu));
    await sgsn.expect("NS-UNBLOCK", { ...eventually(pcu), rule: "7.3-g" });
    await sgsn.expectUp();
  },
);

test(
  "reset/operator-stops-data",
  { title: "stops using an NS-VC as soon as it resets it", checks: ["7.3-b"], needs: ["operator.reset", "bssgp"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-RESET");
    sgsn.allow("NS-STATUS");
    await pcu.operate("reset");
    const since = await sgsn.given("get the PCU to send NS-RESET", () => sgsn.expect("NS-RESET"), {
      blockedBy: "reset/operator",
    });
    await expectNoData(sgsn, { since, within: 2 * pcu.timers.reset });
    await expectResetCompleted(context);
  },
);

test(
  "reset/keeps-operator-block",
  { title: "keeps the operator's block through a reset", checks: ["4.5.1-a"], needs: ["operator.block"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await blockedByOperator(context);
    const since = sgsn.send("NS-RESET");
    await sgsn.given("reset the NS-VC", () => sgsn.expect("NS-RESET-ACK"), { blockedBy: "reset/acknowledged-while-blocked" });
    sgsn.send("NS-UNBLOCK");
    await sgsn.expectSilence(["NS-UNBLOCK", "NS-UNBLOCK-ACK", "NS-UNITDATA"], {
      since,
      due: pcu.timers.block,
      otherwise: "the reset lifted the block",
    });
    await expectAlive(context);
  },
);
