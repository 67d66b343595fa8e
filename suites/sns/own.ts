// The PCU's own changes, which only its operator can start.
import { endpointsOf, expect, test, type Message } from "../../src/index.js";
import { eventually, expectAlive, expectRepeats, expectRepeatsToEnd, IN_FLIGHT } from "../steps.js";
import { expectOrderlyRestart } from "./after-retries.js";
import { bringUpWithTwo, DATA_ONLY, IN_USE, pendingOwnChange, SIGNALLING_ONLY } from "./steps.js";

const checks = ["6.2.6-b"];
const REWEIGHTING = { checks, needs: ["operator.changeWeight"] } as const;

/** The PCU's address may be a wildcard in its lists, so its endpoints are told apart by port. */
function comesFrom({ from }: Message, change: Message): boolean {
  return endpointsOf(change).some(({ port }) => port === from.port);
}

test(
  "sns/own-add",
  {
    title: "announces a new endpoint with SNS-ADD, and then tests from it",
    checks: [...checks, "6.2.1-b"],
    needs: ["operator.add"],
  },
  async ({ sgsn, pcu, fail }) => {
    await sgsn.bringUp();
    await pcu.operate("add");
    const since = await sgsn.expect("SNS-ADD", { nsei: pcu.nsei });
    await sgsn.expectSilence("SNS-ADD", { ...eventually(pcu), otherwise: "the acknowledgement was not taken" });
    if (!sgsn.received("NS-ALIVE", { since }).some((alive) => comesFrom(alive, since)))
      fail("no NS-ALIVE came from the new endpoint", { rule: "6.2.1-b", missing: "NS-ALIVE" });
  },
);

test(
  "sns/own-delete",
  {
    title: "withdraws an endpoint with SNS-DELETE, and sends nothing more from it",
    checks,
    needs: ["operator.add", "operator.delete"],
  },
  async (context) => {
    const { sgsn, pcu, fail } = context;
    await sgsn.bringUp();
    await pcu.operate("add");
    const added = await sgsn.given("get the PCU to add an endpoint", () => sgsn.expect("SNS-ADD"), { blockedBy: "sns/own-add" });
    await sgsn.wait(IN_FLIGHT);
    await pcu.operate("delete");
    const since = await sgsn.expect("SNS-DELETE", { nsei: pcu.nsei });
    await sgsn.wait(eventually(pcu).within);
    const offending = sgsn
      .received(IN_USE, { since })
      .find((message) => message.at > since.at + IN_FLIGHT && comesFrom(message, added));
    if (offending) fail("the deleted endpoint is still in use", { expected: "nothing from it", offending });
    await expectAlive(context);
  },
);

test("sns/own-change-weight", { title: "announces new weights with SNS-CHANGEWEIGHT, once", ...REWEIGHTING }, async (context) => {
  const { sgsn, pcu } = context;
  await sgsn.bringUp();
  await pcu.operate("changeWeight");
  await sgsn.expect("SNS-CHANGEWEIGHT", { nsei: pcu.nsei });
  await sgsn.expectSilence("SNS-CHANGEWEIGHT", {
    within: 2 * pcu.timers.snsProv,
    otherwise: "the acknowledgement was not taken",
  });
  await expectAlive(context);
});

test(
  "sns/own-change-goes-to-signalling",
  { title: "sends its change to an endpoint with a signalling weight", ...REWEIGHTING },
  async (context) => {
    const signalling = await bringUpWithTwo(context, DATA_ONLY, SIGNALLING_ONLY);
    await context.pcu.operate("changeWeight");
    await signalling.expect("SNS-CHANGEWEIGHT");
  },
);

test(
  "sns/own-change-retry-interval",
  { title: "repeats an unanswered change, one Tsns-prov apart", ...REWEIGHTING },
  async (context) => {
    const { timers, retries } = context.pcu;
    await expectRepeats(context, "SNS-CHANGEWEIGHT", {
      first: await pendingOwnChange(context),
      every: timers.snsProv,
      retries: retries.sns,
    });
  },
);

test(
  "sns/own-change-retry-limit",
  { title: "stops sending an unanswered change after its retries", ...REWEIGHTING },
  async (context) => {
    const { timers, retries } = context.pcu;
    const first = await pendingOwnChange(context);
    context.sgsn.withhold("SNS-SIZE");
    await expectRepeatsToEnd(context, "SNS-CHANGEWEIGHT", {
      first,
      every: timers.snsProv,
      retries: retries.sns,
      until: ["SNS-SIZE"],
    });
    await expectOrderlyRestart(context, first);
  },
);

test(
  "sns/own-change-needs-its-own-ack",
  { title: "keeps repeating a change when another transaction is acknowledged", ...REWEIGHTING },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    if (pcu.retries.sns < 2) skip("the setting retries.sns is below 2", { setting: "retries.sns" });
    const { transaction = 0 } = await pendingOwnChange(context);
    // The case relies on a repeat, so first confirm that the PCU repeats at all, if it has a retry to spare.
    if (pcu.retries.sns > 2)
      await sgsn.given("see the change repeated", () => sgsn.expect("SNS-CHANGEWEIGHT", { due: pcu.timers.snsProv }), {
        blockedBy: "sns/own-change-retry-interval",
      });
    sgsn.allow("NS-STATUS");
    sgsn.send("SNS-ACK", { transaction: (transaction + 100) % 256 });
    await sgsn.expect("SNS-CHANGEWEIGHT", { due: pcu.timers.snsProv, otherwise: "the acknowledgement was taken" });
  },
);

test(
  "sns/own-changes-in-turn",
  {
    title: "sends queued changes in order, each with a new Transaction ID",
    checks,
    needs: ["operator.add", "operator.changeWeight"],
  },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    sgsn.delay("SNS-ADD", pcu.timers.snsProv / 2);
    await pcu.operate("add");
    const add = await sgsn.given("get the PCU to send SNS-ADD", () => sgsn.expect("SNS-ADD"), { blockedBy: "sns/own-add" });
    await pcu.operate("changeWeight");
    const next = await sgsn.expect("SNS-CHANGEWEIGHT", {
      within: pcu.timers.snsProv + pcu.responseTimeout,
      settings: ["timers.snsProv", "responseTimeout"],
      otherwise: "the queued change was lost",
    });
    expect(next.transaction, "Transaction ID of the second change").not.to.equal(add.transaction);
  },
);
