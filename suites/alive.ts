import { test, type CaseContext, type Message } from "../src/index.js";
import { bringUpStable, isAliveRepeated } from "./probes.js";
import { EVERY_DIALECT, RESET_BLOCK, STATIC } from "./dialects.js";
import { awaitLoss } from "./outage.js";
import {
  acknowledgedReset,
  beginOutage,
  blockFromSgsn,
  eventually,
  expectAlive,
  expectNoData,
  expectRepeats,
  expectRepeatsToEnd,
  fewestTransmissions,
  nextTest,
  pendingTest,
  pendingUnblock,
  STARTING_OVER,
} from "./steps.js";

const ANSWERING = { checks: ["manual-g", "7.4-b", "7.4b-b"] };
const RETRYING = { checks: ["7.4.1-b", "7.4b-d", "manual-g"], dialects: EVERY_DIALECT };
const UNSOLICITED_ACK = { checks: ["7.4.1-a", "7.4b-c"], dialects: EVERY_DIALECT };

/** Leaves `count` NS-ALIVEs of the next test unanswered, and returns them. */
async function loseAlives(context: CaseContext, count: number): Promise<Message[]> {
  const { sgsn, pcu } = context;
  const first = await pendingTest(context);
  return sgsn.expectSeries("NS-ALIVE", {
    first,
    every: pcu.timers.alive,
    timed: false,
    until: STARTING_OVER,
    atLeast: count,
    stopAfter: count,
  });
}

function answerAgain({ sgsn }: CaseContext): Message {
  sgsn.answerNormally("NS-ALIVE");
  return sgsn.send("NS-ALIVE-ACK");
}

/** An NS-VC can be alive without being in service. On IP, only data shows that the PCU has kept the path. */
function expectLinkKept(context: CaseContext): Promise<void> {
  return context.pcu.dialect === "reset-block" ? expectAlive(context) : context.sgsn.expectInService();
}

function needsRetries({ pcu, skip }: CaseContext, count: number): void {
  if (pcu.retries.alive < count) skip(`the setting retries.alive is below ${count}`, { setting: "retries.alive" });
}

test("alive/answered", { title: "answers each of the SGSN's NS-ALIVEs", ...ANSWERING }, async ({ sgsn }) => {
  await sgsn.bringUp();
  for (let round = 0; round < 3; round++) await sgsn.expectResponsive();
});

test(
  "alive/answered-during-own-test",
  { title: "answers NS-ALIVE while its own is unanswered", ...ANSWERING },
  async (context) => {
    await context.sgsn.bringUp();
    await pendingTest(context);
    await context.sgsn.expectResponsive();
  },
);

test("alive/answered-while-blocked", { title: "answers NS-ALIVE on a blocked NS-VC", checks: ["7.4-b"] }, async (context) => {
  await context.sgsn.bringUp();
  await blockFromSgsn(context);
  await context.sgsn.expectResponsive();
});

test(
  "alive/answered-while-unblocking",
  { title: "answers NS-ALIVE between its reset and its unblocking", checks: ["7.4-b"] },
  async (context) => {
    await pendingUnblock(context);
    await context.sgsn.expectResponsive();
  },
);

test(
  "alive/starts-after-own-reset",
  { title: "tests the NS-VC within Tns-test of its own reset", checks: ["7.4-a", "7.3-f"] },
  async ({ sgsn, pcu }) => {
    await sgsn.expectStart();
    await sgsn.expect("NS-ALIVE", { due: pcu.timers.test });
  },
);

test(
  "alive/starts-after-sgsn-reset",
  { title: "tests the NS-VC within Tns-test of the SGSN's reset", checks: ["7.4-a"] },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    sgsn.send("NS-RESET");
    const since = await sgsn.given("reset the NS-VC", () => sgsn.expect("NS-RESET-ACK"), { blockedBy: "reset/acknowledged" });
    await sgsn.expect("NS-ALIVE", { since, due: pcu.timers.test });
  },
);

test(
  "alive/period",
  { title: "tests the link every Tns-test", checks: ["manual-g", "4.5.3-a", "7.4-c", "7.4b-a"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await bringUpStable(context);
    await sgsn.expectSeries("NS-ALIVE", {
      within: 2 * pcu.timers.test,
      settings: ["timers.test"],
      every: pcu.timers.test,
      atLeast: 3,
      stopAfter: 3,
    });
  },
);

test("alive/period-runs-from-ack", { title: "counts Tns-test from the acknowledgement", checks: ["7.4-c"] }, async (context) => {
  const { sgsn, pcu } = context;
  // The acknowledgement must be delayed by more than the timing tolerance, or the difference would not show.
  const lost = Math.ceil((2 * pcu.allowance(pcu.timers.test)) / pcu.timers.alive) + 1;
  needsRetries(context, lost);
  await sgsn.bringUp();
  await sgsn.given("lose some NS-ALIVEs", () => loseAlives(context, lost), { blockedBy: "alive/retry-interval" });
  const ack = answerAgain(context);
  sgsn.expectInterval(
    ack,
    await sgsn.expect("NS-ALIVE", { within: 2 * pcu.timers.test, settings: ["timers.test"] }),
    pcu.timers.test,
  );
});

async function expectTestWhileSending(context: CaseContext, type: "NS-ALIVE" | "NS-UNITDATA"): Promise<void> {
  const { sgsn, pcu, fail } = context;
  sgsn.allow("NS-ALIVE-ACK");
  // First confirm that the PCU tests at all without the SGSN's NS-ALIVEs. Data always flows, so it allows no such comparison.
  if (type === "NS-ALIVE") await nextTest(context);
  const since = sgsn.send(type);
  for (let round = 0; round < 8; round++) {
    if (await sgsn.receive("NS-ALIVE", { since, within: eventually(pcu).within / 8 })) return;
    sgsn.send(type);
  }
  fail(`the PCU stopped testing while the SGSN sent ${type}`, { expected: "NS-ALIVE within Tns-test", missing: "NS-ALIVE" });
}

test(
  "alive/tested-despite-sgsn-tests",
  { title: "goes on testing while the SGSN tests too", checks: ["7.4-d", "4.5.3-a"], dialects: EVERY_DIALECT },
  async (context) => {
    await context.sgsn.bringUp();
    await expectTestWhileSending(context, "NS-ALIVE");
  },
);

test("alive/tested-despite-data", { title: "goes on testing while data flows", checks: ["4.5.3-a"] }, async (context) => {
  await context.sgsn.bringUp();
  await expectTestWhileSending(context, "NS-UNITDATA");
});

test(
  "alive/tested-while-blocked",
  { title: "goes on testing a blocked NS-VC", checks: ["4.5.3-a"], dialects: RESET_BLOCK },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    await blockFromSgsn(context);
    await sgsn.expect("NS-ALIVE", eventually(pcu));
  },
);

test("alive/retry-interval", { title: "repeats an unanswered NS-ALIVE, one Tns-alive apart", ...RETRYING }, async (context) => {
  const { sgsn, pcu } = context;
  await bringUpStable(context);
  sgsn.allow(...STARTING_OVER);
  const first = await pendingTest(context);
  await expectRepeats(context, "NS-ALIVE", { first, every: pcu.timers.alive, retries: pcu.retries.alive, until: STARTING_OVER });
});

/** This and `afterSgsnReset` leave the NS-ALIVEs after a reset unanswered, and return a PDU that came before them. */
function afterOwnReset({ sgsn }: CaseContext): Promise<Message> {
  sgsn.withhold("NS-ALIVE");
  return sgsn.expectStart();
}

async function afterSgsnReset(context: CaseContext): Promise<Message> {
  await context.sgsn.bringUp();
  await nextTest(context);
  context.sgsn.withhold("NS-ALIVE");
  return acknowledgedReset(context);
}

const RESETS = [
  ["own", "its own", afterOwnReset],
  ["sgsn", "the SGSN's", afterSgsnReset],
] as const;

for (const [name, whose, reset] of RESETS) {
  test(
    `alive/retry-after-${name}-reset`,
    { title: `repeats the first NS-ALIVE after ${whose} reset within Tns-alive`, checks: ["7.4.1-b"] },
    async (context) => {
      const { sgsn, pcu, fail } = context;
      needsRetries(context, 2);
      const since = await reset(context);
      const offending = await sgsn.given(
        "see the PCU test the link",
        () => sgsn.expect("NS-ALIVE", { since, ...eventually(pcu) }),
        {
          blockedBy: `alive/starts-after-${name}-reset`,
        },
      );
      if (await isAliveRepeated(context)) return;
      fail(`the first NS-ALIVE after ${whose} reset was not repeated within Tns-alive`, {
        expected: "NS-ALIVE, repeated",
        missing: "NS-ALIVE",
        offending,
      });
    },
  );
}

// On IP the PCU may keep testing a failed path, so there is no upper limit to check.
test(
  "alive/retry-limit",
  { title: "stops sending NS-ALIVE after its retries", checks: ["7.4.1-b", "7.4.1-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    beginOutage(context);
    const first = await sgsn.given("see the PCU test the link", () => sgsn.expect("NS-ALIVE", eventually(pcu)), {
      blockedBy: "alive/period",
    });
    await expectRepeatsToEnd(context, "NS-ALIVE", {
      first,
      every: pcu.timers.alive,
      retries: pcu.retries.alive,
      until: STARTING_OVER,
    });
    await sgsn.given(
      "see that the PCU still runs",
      async () => {
        if (!(await sgsn.receive(STARTING_OVER, { within: pcu.reconnectTimeout }))) await sgsn.expectUp();
      },
      { blockedBy: pcu.dialect === "reset-block" ? "alive/reconnect" : "alive/answered" },
    );
  },
);

test(
  "alive/ack-stops-repeats",
  { title: "stops repeating NS-ALIVE once it is answered", checks: ["7.4-c", "7.4b-a"], dialects: EVERY_DIALECT },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    const { test: period, alive } = pcu.timers;
    const within = Math.min(2 * alive, period - 2 * pcu.allowance(period));
    if (within <= alive + pcu.allowance(alive))
      skip("the setting timers.test is too close to timers.alive to tell a repeat from a new test", { setting: "timers.test" });
    needsRetries(context, 2);
    await sgsn.bringUp();
    await sgsn.given("lose two NS-ALIVEs", () => loseAlives(context, 2), { blockedBy: "alive/retry-interval" });
    answerAgain(context);
    await sgsn.expectSilence("NS-ALIVE", { within });
    await expectAlive(context);
  },
);

test(
  "alive/late-ack-on-last-attempt",
  { title: "keeps the link when only its last NS-ALIVE is answered, and late", ...RETRYING },
  async (context) => {
    const { sgsn, pcu } = context;
    const { alive } = pcu.timers;
    const certain = fewestTransmissions(pcu.retries.alive);
    await sgsn.bringUp();
    // If the PCU has more endpoints, their paths really fail, and it may report that.
    sgsn.allow({ type: "NS-STATUS", cause: "ip-test-failed" });
    const since = await sgsn.given(
      "lose all NS-ALIVEs but the last",
      async () => {
        const last = (await loseAlives(context, certain)).at(-1);
        if (pcu.retries.alive === 0) return last;
        const next = await sgsn.receive(["NS-ALIVE", ...STARTING_OVER], { since: last, due: alive });
        if (next?.type === "NS-ALIVE") return next;
        // This PCU counts the first NS-ALIVE among the retries, so its last attempt is the one before.
        sgsn.answerNormally();
        await sgsn.wait(eventually(pcu).within);
        await sgsn.expectUp();
        return (
          await sgsn.given("lose as many in a second test", () => loseAlives(context, certain), {
            blockedBy: "alive/losses-do-not-add-up",
          })
        ).at(-1);
      },
      { blockedBy: "alive/retry-interval" },
    );
    await sgsn.wait(alive / 2);
    answerAgain(context);
    await sgsn.expectSilence(STARTING_OVER, { since, within: 2 * alive, otherwise: "the link was given up" });
    await expectLinkKept(context);
  },
);

test("alive/losses-do-not-add-up", { title: "counts lost NS-ALIVEs from zero in each test", ...RETRYING }, async (context) => {
  const { sgsn, pcu } = context;
  const lost = Math.floor(pcu.retries.alive / 2) + 2;
  needsRetries(context, 3);
  await sgsn.bringUp();
  await sgsn.given("lose more than half of a test's NS-ALIVEs", () => loseAlives(context, lost), {
    blockedBy: "alive/retry-interval",
  });
  const since = answerAgain(context);
  // A late repeat must not be mistaken for the next test.
  await sgsn.wait(Math.min(2 * pcu.timers.alive, pcu.timers.test / 2));
  if (sgsn.received("NS-ALIVE", { since }).filter(({ link }) => link === sgsn.name).length > 1)
    context.blocked("alive/ack-stops-repeats", "the PCU goes on repeating an NS-ALIVE that has been answered");
  await loseAlives(context, lost);
  answerAgain(context);
  await expectLinkKept(context);
});

test(
  "alive/sgsn-test-is-no-answer",
  { title: "does not treat the SGSN's NS-ALIVE as an answer to its own", checks: ["7.4-d"] },
  async (context) => {
    const { sgsn } = context;
    needsRetries(context, 2);
    await sgsn.bringUp();
    await pendingTest(context);
    sgsn.allow("NS-ALIVE-ACK");
    sgsn.send("NS-ALIVE");
    if (!(await isAliveRepeated(context)))
      context.fail("the repeats stopped", { expected: "NS-ALIVE, repeated", missing: "NS-ALIVE" });
  },
);

test(
  "alive/stranger-is-no-answer",
  { title: "does not treat NS-ALIVE-ACK from another port as an answer", ...RETRYING },
  async (context) => {
    const { sgsn, warn } = context;
    needsRetries(context, 2);
    const stranger = await sgsn.openLink();
    await sgsn.bringUp();
    await pendingTest(context);
    sgsn.allow("NS-STATUS");
    stranger.send("NS-ALIVE-ACK");
    if (await isAliveRepeated(context)) return;
    // No rule mentions unknown senders explicitly, so this is only a warning.
    warn("the repeats stopped when another port sent NS-ALIVE-ACK", { expected: "NS-ALIVE, repeated", missing: "NS-ALIVE" });
    await expectAlive(context);
  },
);

test("alive/stray-ack-ignored", { title: "ignores an unsolicited NS-ALIVE-ACK", ...UNSOLICITED_ACK }, async ({ sgsn }) => {
  await sgsn.bringUp();
  sgsn.send("NS-ALIVE-ACK");
  await sgsn.expectIgnored();
});

test(
  "alive/stray-ack-keeps-period",
  { title: "does not delay its next test after an unsolicited NS-ALIVE-ACK", ...UNSOLICITED_ACK },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    const earlier = await nextTest(context);
    const before = await nextTest(context);
    await sgsn.given(
      "see the PCU keep its period",
      () => Promise.resolve(sgsn.expectInterval(earlier, before, pcu.timers.test)),
      {
        blockedBy: "alive/period",
      },
    );
    await sgsn.wait(pcu.timers.test / 2);
    sgsn.send("NS-ALIVE-ACK");
    sgsn.expectInterval(before, await sgsn.expect("NS-ALIVE", { since: before, ...eventually(pcu) }), pcu.timers.test);
  },
);

test(
  "alive/dead-link-carries-no-data",
  {
    title: "sends no data once its NS-ALIVEs have run out",
    checks: ["7.4.1-c", "7.4b-d", "4.4-a", "4.4-d"],
    dialects: [...RESET_BLOCK, ...STATIC],
    needs: ["bssgp"],
  },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-ALIVE");
    sgsn.withhold("NS-RESET");
    sgsn.allow("NS-STATUS", "NS-BLOCK");
    await awaitLoss(context);
    await expectNoData(sgsn, { within: 3 * pcu.responseTimeout });
    sgsn.answerNormally();
    await sgsn.given(
      "see that the PCU still runs",
      async () => {
        sgsn.send("NS-ALIVE");
        if (!(await sgsn.receive(["NS-ALIVE-ACK", "NS-RESET"], eventually(pcu)))) await sgsn.expectUp();
      },
      { blockedBy: pcu.dialect === "reset-block" ? "alive/reconnect" : "alive/answered" },
    );
  },
);

test(
  "alive/failed-path-returns",
  { title: "uses a failed path again once it answers", checks: ["7.4b-f"], dialects: STATIC, needs: ["bssgp"] },
  async (context) => {
    const { sgsn, pcu, skip, blocked } = context;
    await sgsn.bringUp();
    sgsn.withhold("NS-ALIVE");
    await awaitLoss(context);
    sgsn.answerNormally();
    if (await sgsn.receive("NS-ALIVE", { within: 2 * pcu.timers.test + pcu.responseTimeout })) return sgsn.expectInService();
    if (await sgsn.receive("NS-UNITDATA", { within: 0 }))
      blocked("alive/dead-link-carries-no-data", "the PCU never took the path out of use");
    skip("the PCU does not go on testing a failed path, which it need not");
  },
);
