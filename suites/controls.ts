// Probes that rest on another behaviour of the PCU. When one misses, it is tried again without the case's stimulus:
// only if it works then is the stimulus to blame.
import type { CaseContext, Message, Pattern, PcuUnderTest } from "../src/index.js";
import { oneRound } from "./sns/aftermath.js";
import { blockFromSgsn, eventually, fewestTransmissions, pendingTest, STARTING_OVER } from "./steps.js";

const DATA_ANSWER = { type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" } as const;
/** Not BVCI unknown, which could only be about the SGSN's automatic data. */
const REFUSAL: Pattern = {
  type: "NS-STATUS",
  cause: [
    "nsvc-unknown",
    "nsvc-blocked",
    "semantically-incorrect-pdu",
    "pdu-not-compatible",
    "protocol-error",
    "invalid-essential-ie",
    "missing-essential-ie",
  ],
};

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
  fail(`${otherwise}: NS-BLOCK was not repeated, as it otherwise is`, { expected: "NS-BLOCK, repeated", missing: "NS-BLOCK" });
}

/** The case that fails a PCU which starts over for no reason, soon after it has come up. */
export const restlessness = ({ dialect }: PcuUnderTest): string =>
  dialect === "sns" ? "sns/acks-stop-repeats" : "reset/ack-stops-repeats";

/** For a case that would take a restart for a fault in the PCU's tests. */
export async function bringUpForGood(context: CaseContext): Promise<void> {
  const { sgsn, pcu, blocked } = context;
  await sgsn.bringUp();
  if (pcu.dialect === "static") return;
  const within = pcu.dialect === "sns" ? oneRound(context) : 2 * pcu.timers.reset;
  if (await sgsn.receive(STARTING_OVER, { within })) blocked(restlessness(pcu), "the PCU starts over by itself");
  await sgsn.wait(0);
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
      sgsn.withhold("NS-ALIVE");
      // A PCU that tests no more has dropped its test for good, and that it does not do by itself.
      if (!(await sgsn.receive("NS-ALIVE", eventually(pcu)))) return;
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

/** Ends the case unless an ordinary test has all its NS-ALIVEs, where the one before had only `earlier`. */
export async function needsFullTest(context: CaseContext, earlier: number): Promise<void> {
  const { sgsn, pcu, blocked } = context;
  const full = fewestTransmissions(pcu.retries.alive);
  await sgsn.given("bring the link back", () => recover(context), { blockedBy: "alive/reconnect-after-sgsn-reset" });
  await pendingTest(context);
  const count = 1 + (await countAlives(context, full - 1));
  const blocker = count < earlier - 1 ? "alive/losses-do-not-add-up" : "alive/retry-interval";
  if (count < full) blocked(blocker, `the PCU gives up after ${count} NS-ALIVE in an ordinary test too`);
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
  return fail(`${sgsn.name} is not blocked: data was taken without NS-STATUS`, {
    expected: "NS-STATUS cause=nsvc-blocked",
    missing: "NS-STATUS",
  });
}

/** Shows that an odd NS-RESET or NS-BLOCK, which has been acknowledged, has also blocked the NS-VC. */
export async function expectBlockedAfter({ sgsn, pcu, fail }: CaseContext, type: "NS-RESET" | "NS-BLOCK"): Promise<void> {
  if (!pcu.bssgp) return sgsn.expectBlocked();
  sgsn.send("NS-UNITDATA");
  const offending = await sgsn.receive(DATA_ANSWER, { anyLink: true });
  if (!offending) return;
  await sgsn.given(
    `see an ordinary ${type} block the NS-VC`,
    async () => {
      sgsn.send(type);
      await sgsn.expect(`${type}-ACK`, { anyLink: true });
      await sgsn.expectBlocked();
    },
    { blockedBy: type === "NS-RESET" ? "reset/leaves-blocked" : "block/acknowledged" },
  );
  fail(`${sgsn.name} is not blocked, as it is after an ordinary ${type}`, { expected: "no NS-UNITDATA", offending });
}

/** Shows that what was just sent has ended the PCU's repeats, as an ordinary acknowledgement does. */
export async function expectRepeatsStopped(
  { sgsn, pcu, fail }: CaseContext,
  type: "NS-RESET" | "NS-BLOCK" | "NS-UNBLOCK",
  otherwise: string,
): Promise<void> {
  const wait = { due: type === "NS-RESET" ? pcu.timers.reset : pcu.timers.block };
  const offending = await sgsn.receive([type, REFUSAL], wait);
  if (!offending) return;
  if (offending.type === type) {
    await sgsn.given(
      `see an ordinary ${type}-ACK end the repeats`,
      () => sgsn.expectSilence(type, { since: sgsn.send(`${type}-ACK`), ...wait }),
      { blockedBy: `${type.slice("NS-".length).toLowerCase()}/ack-stops-repeats` },
    );
  }
  fail(`${otherwise}: expected no NS-STATUS or ${type}, got ${offending.type}`, {
    expected: `no NS-STATUS or ${type}`,
    offending,
  });
}

/** As `expectInService`, in a case that has not yet seen the PCU's BSSGP answer. */
export async function expectFirstService({ sgsn, pcu, blocked }: CaseContext, options: { rule?: string } = {}): Promise<void> {
  if (pcu.bssgp) {
    const since = sgsn.send("NS-UNITDATA");
    if (await sgsn.receive(DATA_ANSWER, { anyLink: true })) return;
    const isTurnedAway = sgsn.received("NS-STATUS", { since }).length > 0;
    if (!isTurnedAway && sgsn.received("NS-UNITDATA").length > 0)
      blocked("unitdata/both-directions", "the PCU sends data, but its BSSGP does not answer BVC-RESET");
  }
  await sgsn.expectInService(options);
}
