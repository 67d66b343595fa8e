// What the PCU does when the size or configuration procedure does not complete.
import { endpointLists, test, type CaseContext, type Message } from "../../src/index.js";
import { expectRepeatsToEnd, fewestTransmissions } from "../steps.js";
import { expectSizesSpacedOut, expectOrderlyRestart, retryCycleTime } from "./after-retries.js";
import { awaitPcuConfig, DATA_ONLY, firstConfig, pendingConfig, pendingSize } from "./steps.js";

/** Repeats are the PCU's choice. If it does repeat, the intervals are checked. */
async function expectTimedRepeats({ sgsn, pcu, skip }: CaseContext, first: Message, until: "SNS-SIZE"[] = []): Promise<void> {
  const type = first.type as "SNS-SIZE" | "SNS-CONFIG";
  const sent = await sgsn.expectSeries(type, {
    first,
    every: pcu.timers.snsProv,
    stopAfter: Math.max(pcu.retries.sns, 2),
    until,
  });
  if (sent.length < 2) skip(`the PCU does not repeat ${type}, which it need not`);
}

test(
  "sns/size-retry-interval",
  { title: "repeats an unanswered SNS-SIZE, one Tsns-prov apart", checks: ["6.2.4-a", "6.2.4.1-a"] },
  async (context) => {
    const first = await pendingSize(context);
    await expectTimedRepeats(context, first);
    await expectSizesSpacedOut(context, first);
  },
);

test(
  "sns/config-retry-interval",
  { title: "repeats an unanswered SNS-CONFIG, one Tsns-prov apart", checks: ["6.2.5-a", "6.2.5.1-a"] },
  async (context) => {
    await expectTimedRepeats(context, await pendingConfig(context), ["SNS-SIZE"]);
  },
);

test(
  "sns/config-retry-limit",
  { title: "stops sending SNS-CONFIG after its retries", checks: ["6.2.5.1-a", "6.2.4-c"] },
  async (context) => {
    const { sgsn, pcu } = context;
    const first = await pendingConfig(context);
    sgsn.withhold("SNS-SIZE");
    await expectRepeatsToEnd(context, "SNS-CONFIG", {
      first,
      every: pcu.timers.snsProv,
      retries: pcu.retries.sns,
      until: ["SNS-SIZE"],
    });
    await expectOrderlyRestart(context, first);
  },
);

/** Counts the SNS-CONFIGs from this one until the PCU starts over, and also returns the SNS-SIZE of that restart. */
async function countConfigs(context: CaseContext, since: Message): Promise<[count: number, restart?: Message]> {
  const { sgsn, pcu } = context;
  const size = await sgsn.receive("SNS-SIZE", { since, within: retryCycleTime(context) + pcu.reconnectTimeout });
  const repeats = sgsn.received("SNS-CONFIG", { since }).filter(({ index }) => !size || index < size.index);
  return [1 + repeats.length, size];
}

test(
  "sns/config-retries-after-lost-sizes",
  { title: "makes as many SNS-CONFIG attempts as usual after SNS-SIZEs were lost", checks: ["6.2.5.1-a"] },
  async (context) => {
    const { sgsn, pcu, skip, warn } = context;
    const promised = fewestTransmissions(pcu.retries.sns);
    const lost = Math.min(2, promised - 1);
    if (lost === 0) skip("the setting retries.sns is below 2", { setting: "retries.sns" });
    sgsn.withhold("SNS-SIZE", { next: lost });
    sgsn.withhold("SNS-CONFIG");
    let size = await sgsn.expectStart();
    for (let count = 0; count < lost; count++)
      size =
        (await sgsn.receive("SNS-SIZE", { since: size, within: retryCycleTime(context) })) ??
        skip("the PCU does not repeat SNS-SIZE, which it need not");
    const offending = await firstConfig(context);
    const [afterLosses, restart] = await countConfigs(context, offending);
    if (!restart && afterLosses < promised) skip("the PCU does not start over, so there is no second series to compare");
    const [usual] = restart ? await countConfigs(context, await firstConfig(context, restart)) : [promised];
    if (afterLosses < usual)
      warn(
        `one procedure's losses use up another's tries: after ${lost} lost SNS-SIZE there were ${afterLosses} SNS-CONFIG, and otherwise ${usual}`,
        { expected: `${usual} SNS-CONFIG`, missing: "SNS-CONFIG", offending },
      );
  },
);

/** No rule demands a new attempt, but without one the link stays down until someone restarts the PCU. */
async function expectNewAttempt(context: CaseContext, since: Message, after: string): Promise<void> {
  const { sgsn, pcu, warn } = context;
  const within = retryCycleTime(context) + pcu.timeToDie + pcu.reconnectTimeout;
  sgsn.answerNormally();
  sgsn.allow("SNS-SIZE", "SNS-CONFIG", "SNS-CONFIG-ACK");
  if (await sgsn.receive(["SNS-SIZE", "SNS-CONFIG"], { since, within })) return;
  warn(`the PCU seems stuck for good: it made no new attempt within ${Math.floor(within / 1000)} s of ${after}`, {
    expected: "SNS-SIZE",
    missing: "SNS-SIZE",
  });
}

test(
  "sns/starts-over-without-sgsn-config",
  { title: "starts over when the SGSN's SNS-CONFIG never comes", checks: ["6.2.4-a"], needs: ["restart"] },
  async (context) => {
    await expectNewAttempt(context, await awaitPcuConfig(context), "its own configuration, which the SGSN's did not follow");
  },
);

test(
  "sns/starts-over-after-refusal",
  { title: "starts over when it has refused the SGSN's configuration", checks: ["6.2.4-a"], needs: ["restart"] },
  async (context) => {
    const { sgsn } = context;
    await awaitPcuConfig(context);
    sgsn.send("SNS-CONFIG", endpointLists([sgsn.endpoint(DATA_ONLY)]));
    const refusal = await sgsn.given(
      "get a configuration refused",
      () => sgsn.expect("SNS-CONFIG-ACK", { cause: "invalid-weights" }),
      {
        blockedBy: "sns/config-without-signalling-weight",
      },
    );
    await expectNewAttempt(context, refusal, "its refusal");
  },
);
