// Probes that rest on another behaviour of the PCU. When one misses, it is tried again without the case's stimulus:
// only if it works then is the stimulus to blame.
import type { CaseContext, Message } from "../src/index.js";
import { blockFromSgsn, eventually, fewestTransmissions, pendingTest, STARTING_OVER } from "./steps.js";

/** Shows that the PCU has not taken what was just sent for the answer to its NS-BLOCK. */
export async function expectBlockRepeated({ sgsn, pcu, fail }: CaseContext, otherwise: string): Promise<void> {
  const repeat = { due: pcu.timers.block, anyLink: true };
  if (await sgsn.receive("NS-BLOCK", repeat)) return;
  await sgsn.given(
    "see the PCU repeat an NS-BLOCK that nothing answers",
    async () => {
      await pcu.operate("block");
      if (!(await sgsn.receive("NS-BLOCK", { anyLink: true }))) {
        await pcu.operate("unblock");
        await sgsn.wait(pcu.responseTimeout);
        await pcu.operate("block");
        await sgsn.expect("NS-BLOCK", { anyLink: true });
      }
      await sgsn.expect("NS-BLOCK", repeat);
    },
    { blockedBy: "block/retry-interval" },
  );
  fail(`${otherwise}: NS-BLOCK was not repeated, as it otherwise is`, { expected: "NS-BLOCK, repeated" });
}

/** Answers the test that is under way, and has the link in service again even if the PCU gave it up. */
async function recover({ sgsn }: CaseContext): Promise<void> {
  sgsn.answerNormally();
  sgsn.allow("NS-BLOCK", ...STARTING_OVER);
  sgsn.send("NS-ALIVE-ACK");
  await sgsn.expectUp();
}

/** Whether the PCU repeats the NS-ALIVE that is unanswered. If it repeats none in time, the case ends. */
export async function isAliveRepeated(context: CaseContext): Promise<boolean> {
  const { sgsn, pcu } = context;
  const repeat = { due: pcu.timers.alive };
  if (await sgsn.receive("NS-ALIVE", repeat)) return true;
  await sgsn.given(
    "see the PCU repeat an NS-ALIVE that nothing answers",
    async () => {
      await recover(context);
      // A PCU that has dropped its test may need a new start to test again.
      if (!(await sgsn.receive("NS-ALIVE", eventually(pcu)))) return;
      await pendingTest(context);
      await sgsn.expect("NS-ALIVE", repeat);
    },
    { blockedBy: "alive/retry-interval" },
  );
  return false;
}

/** Counts withheld NS-ALIVEs, whatever their pace, until there are `enough` or the PCU gives up. */
export async function countAlives({ sgsn, pcu }: CaseContext, enough: number): Promise<number> {
  let count = 0;
  while (count < enough && (await sgsn.receive(["NS-ALIVE", ...STARTING_OVER], eventually(pcu)))?.type === "NS-ALIVE") count++;
  return count;
}

/** Ends the case unless a test with nothing before it has all its NS-ALIVEs. */
export async function needsFullTest(context: CaseContext): Promise<void> {
  const { sgsn, pcu } = context;
  const count = fewestTransmissions(pcu.retries.alive);
  await sgsn.given(
    "see the PCU make all its attempts in an ordinary test",
    async () => {
      await recover(context);
      const first = await pendingTest(context);
      const series = { first, every: pcu.timers.alive, timed: false, until: STARTING_OVER };
      await sgsn.expectSeries("NS-ALIVE", { ...series, atLeast: count, stopAfter: count });
    },
    { blockedBy: "alive/retry-interval" },
  );
}

/**
 * Shows by NS-STATUS that the NS-VC is blocked, which needs no BSSGP.
 * False if that cannot be told: after `since` the PCU has set about unblocking or resetting, and so owes no report.
 */
export async function expectDataReported(context: CaseContext, since: Message): Promise<boolean> {
  const { sgsn, fail } = context;
  const report = { type: "NS-STATUS", cause: "nsvc-blocked" } as const;
  sgsn.send("NS-UNITDATA");
  if (await sgsn.receive(report, { anyLink: true })) return true;
  if (sgsn.received(["NS-UNBLOCK", "NS-RESET"], { since }).length > 0) return false;
  await blockFromSgsn(context);
  await sgsn.given(
    "see the PCU report data on an NS-VC that the SGSN has blocked",
    () => {
      sgsn.send("NS-UNITDATA");
      return sgsn.expectOneOf([report], { anyLink: true });
    },
    { blockedBy: "block/data-draws-status" },
  );
  return fail(`${sgsn.name} is not blocked: data was taken without NS-STATUS`, { expected: "NS-STATUS cause=nsvc-blocked" });
}
