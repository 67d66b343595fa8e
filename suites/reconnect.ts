// Reconnecting after an outage, whatever happened before it.
import { test, type CaseContext } from "../src/index.js";
import { expectResetAfterOutage, firstUnansweredTest } from "./outage.js";
import {
  acknowledgedReset,
  beginOutage,
  blockFromSgsn,
  expectAlive,
  fewestTransmissions,
  needsOwnReset,
  pendingReset,
  resetFromSgsn,
  unblockFromSgsn,
} from "./steps.js";

async function expectFullReconnect(context: CaseContext): Promise<void> {
  const { sgsn, pcu } = context;
  const retries = pcu.retries.alive;
  await needsOwnReset(context);
  beginOutage(context);
  const alives = await sgsn.expectSeries("NS-ALIVE", {
    first: await firstUnansweredTest(context),
    every: pcu.timers.alive,
    until: "NS-RESET",
    stopAfter: retries + 2,
    rule: "7.4.1-b",
  });
  const expected = `${fewestTransmissions(retries)} to ${retries + 1} NS-ALIVE`;
  if (alives.length < fewestTransmissions(retries) || alives.length > retries + 1)
    context.fail(`expected ${expected} before the PCU gives up, got ${alives.length}`, {
      rule: "7.4.1-b",
      expected,
      offending: alives.at(-1),
    });
  await sgsn.expect("NS-RESET", {
    within: pcu.timers.alive + pcu.reconnectTimeout,
    settings: ["reconnectTimeout", "timers.alive"],
    otherwise: "the PCU did not reconnect",
  });
  await sgsn.expectUp();
}

async function expectReconnect(context: CaseContext): Promise<void> {
  beginOutage(context);
  await expectResetAfterOutage(context);
  await context.sgsn.expectUp();
}

const RECONNECTING = { checks: ["manual-h", "4.5.2-a"] };

test(
  "alive/reconnect",
  { title: "resets the NS-VC when its NS-ALIVEs run out, and the link comes back", checks: ["manual-h", "7.4.1-b", "4.5.2-a"] },
  async (context) => {
    await context.sgsn.bringUp();
    await expectFullReconnect(context);
  },
);

test(
  "alive/reconnect-after-sgsn-reset",
  { title: "reconnects after an outage when the SGSN has earlier reset the NS-VC", checks: ["manual-h", "7.4.1-b", "4.5.2-a"] },
  async (context) => {
    await context.sgsn.bringUp();
    await resetFromSgsn(context);
    await expectFullReconnect(context);
  },
);

test(
  "alive/reconnect-after-sgsn-block",
  { title: "reconnects after an outage when the SGSN has earlier blocked the NS-VC", ...RECONNECTING },
  async (context) => {
    await context.sgsn.bringUp();
    await blockFromSgsn(context);
    await unblockFromSgsn(context);
    await expectReconnect(context);
  },
);

test(
  "alive/reconnect-while-blocked",
  { title: "reconnects after an outage of a blocked NS-VC", ...RECONNECTING },
  async (context) => {
    await context.sgsn.bringUp();
    await blockFromSgsn(context);
    await expectReconnect(context);
  },
);

test(
  "alive/reconnect-after-crossing-resets",
  { title: "reconnects after an outage when the link began with crossing resets", ...RECONNECTING },
  async (context) => {
    const { sgsn } = context;
    await pendingReset(context);
    await acknowledgedReset(context, "reset/crossing");
    await sgsn.given("see the crossing end the PCU's reset", () => expectAlive(context), { blockedBy: "reset/crossing" });
    await sgsn.bringUp();
    await expectReconnect(context);
  },
);

test(
  "alive/reconnect-after-operator-reset",
  {
    title: "reconnects after an outage when the operator has earlier reset the NS-VC",
    ...RECONNECTING,
    needs: ["operator.reset"],
  },
  async (context) => {
    const { sgsn, pcu } = context;
    await sgsn.bringUp();
    await sgsn.given(
      "have the operator reset the NS-VC",
      async () => {
        await pcu.operate("reset");
        await sgsn.expect("NS-RESET");
        await sgsn.expectUp();
      },
      { blockedBy: "reset/operator" },
    );
    await expectReconnect(context);
  },
);

test(
  "alive/second-outage",
  { title: "reconnects after a second outage as after the first", ...RECONNECTING },
  async (context) => {
    await context.sgsn.bringUp();
    await context.sgsn.given("get through a first outage", () => expectReconnect(context), { blockedBy: "alive/reconnect" });
    await expectReconnect(context);
  },
);
