// The PCU's own changes, which only its operator can start.
import { endpointsOf, expect, test, type CaseContext, type Message } from "../../src/index.js";
import { eventually, expectRepeats, expectRepeatsToEnd, IN_FLIGHT } from "../steps.js";
import { bringUpWithTwo, DATA_ONLY, IN_USE, SIGNALLING_ONLY } from "./steps.js";

const checks = ["6.2.6-b"];
const REWEIGHTING = { checks, needs: ["operator.changeWeight"] } as const;

/** The PCU's address may be a wildcard in its lists, so its endpoints are told apart by port. */
function comesFrom({ from }: Message, change: Message): boolean {
  return endpointsOf(change).some(({ port }) => port === from.port);
}

async function pendingChange({ sgsn, pcu }: CaseContext): Promise<Message> {
  await sgsn.bringUp();
  sgsn.withhold("SNS-CHANGEWEIGHT");
  sgsn.allow("SNS-SIZE");
  await pcu.operate("changeWeight");
  return sgsn.given("get the PCU to send SNS-CHANGEWEIGHT", () => sgsn.expect("SNS-CHANGEWEIGHT"));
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
    await sgsn.wait(eventually(pcu).within);
    if (!sgsn.received("NS-ALIVE", { since }).some((alive) => comesFrom(alive, since)))
      fail("no NS-ALIVE came from the new endpoint", { rule: "6.2.1-b" });
  },
);

test(
  "sns/own-delete",
  {
    title: "withdraws an endpoint with SNS-DELETE, and sends nothing more from it",
    checks,
    needs: ["operator.add", "operator.delete"],
  },
  async ({ sgsn, pcu, fail }) => {
    await sgsn.bringUp();
    await pcu.operate("add");
    const added = await sgsn.given("get the PCU to add an endpoint", () => sgsn.expect("SNS-ADD"));
    await sgsn.wait(IN_FLIGHT);
    await pcu.operate("delete");
    const since = await sgsn.expect("SNS-DELETE", { nsei: pcu.nsei });
    await sgsn.wait(eventually(pcu).within);
    const offending = sgsn
      .received(IN_USE, { since })
      .find((message) => message.at > since.at + IN_FLIGHT && comesFrom(message, added));
    if (offending) fail("the deleted endpoint is still in use", { expected: "nothing from it", offending });
    await sgsn.expectResponsive();
  },
);

test(
  "sns/own-change-weight",
  { title: "announces new weights with SNS-CHANGEWEIGHT, once", ...REWEIGHTING },
  async ({ sgsn, pcu }) => {
    await sgsn.bringUp();
    await pcu.operate("changeWeight");
    await sgsn.expect("SNS-CHANGEWEIGHT", { nsei: pcu.nsei });
    await sgsn.expectSilence("SNS-CHANGEWEIGHT", {
      within: 2 * pcu.timers.snsProv,
      otherwise: "the acknowledgement was not taken",
    });
    await sgsn.expectResponsive();
  },
);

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
      first: await pendingChange(context),
      every: timers.snsProv,
      retries: retries.sns,
    });
  },
);

test(
  "sns/own-change-retry-limit",
  { title: "gives an unanswered change up after its retries", ...REWEIGHTING },
  async (context) => {
    const { timers, retries } = context.pcu;
    await expectRepeatsToEnd(context, "SNS-CHANGEWEIGHT", {
      first: await pendingChange(context),
      every: timers.snsProv,
      retries: retries.sns,
      until: ["SNS-SIZE"],
    });
  },
);

test(
  "sns/own-change-needs-its-own-ack",
  { title: "goes on with a change when another transaction is acknowledged", ...REWEIGHTING },
  async (context) => {
    const { sgsn, pcu, skip } = context;
    if (pcu.retries.sns < 2) skip("the setting retries.sns is below 2");
    const { transaction = 0 } = await pendingChange(context);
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
    const add = await sgsn.given("get the PCU to send SNS-ADD", () => sgsn.expect("SNS-ADD"));
    await pcu.operate("changeWeight");
    const next = await sgsn.expect("SNS-CHANGEWEIGHT", {
      within: pcu.timers.snsProv + pcu.responseTimeout,
      otherwise: "the queued change was lost",
    });
    expect(next.transaction, "Transaction ID of the second change").not.to.equal(add.transaction);
  },
);
