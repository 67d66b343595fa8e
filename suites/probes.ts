// Checks that depend on another behaviour of the PCU. When one fails, it is repeated without the case's stimulus.
// The stimulus is blamed only if the check passes then; otherwise the case is inconclusive.
import type { CaseContext, Message, Pattern, PcuUnderTest } from "../src/index.js";
import { retryCycleTime } from "./sns/after-retries.js";
import { blockFromSgsn, eventually, fewestTransmissions, pendingTest, STARTING_OVER } from "./steps.js";

const DATA_ANSWER = { type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" } as const;
/** "BVCI unknown" is left out, because it could only refer to the data that the SGSN sends automatically. */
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

/** Checks that the PCU has not treated the PDU that was just sent as the answer to its NS-BLOCK. */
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
export const caseForNeedlessRestart = ({ dialect }: PcuUnderTest): string =>
  dialect === "sns" ? "sns/acks-stop-repeats" : "reset/ack-stops-repeats";

/** Brings the PCU up and confirms that it stays up, so that a restart is not blamed on its test procedure. */
export async function bringUpStable(context: CaseContext): Promise<void> {
  const { sgsn, pcu, blocked } = context;
  await sgsn.bringUp();
  if (pcu.dialect === "static") return;
  const within = pcu.dialect === "sns" ? retryCycleTime(context) : 2 * pcu.timers.reset;
  if (await sgsn.receive(STARTING_OVER, { within })) blocked(caseForNeedlessRestart(pcu), "the PCU starts over by itself");
  await sgsn.wait(0);
}

/** Answers the running test, and brings the link back into service even if the PCU has given it up. */
async function recover({ sgsn }: CaseContext): Promise<void> {
  sgsn.answerNormally();
  sgsn.allow("NS-BLOCK", ...STARTING_OVER);
  sgsn.send("NS-ALIVE-ACK");
  await sgsn.expectUp();
}

/** Whether the PCU repeats the unanswered NS-ALIVE. The case is inconclusive if it does not repeat an ordinary one either. */
export async function isAliveRepeated(context: CaseContext): Promise<boolean> {
  const { sgsn, pcu } = context;
  const repeat = { due: pcu.timers.alive };
  if (await sgsn.receive("NS-ALIVE", repeat)) return true;
  await sgsn.given(
    "see the PCU repeat an NS-ALIVE that nothing answers",
    async () => {
      await recover(context);
      sgsn.withhold("NS-ALIVE");
      // If the PCU has stopped testing altogether, the stimulus has caused that, so the caller reports it.
      if (!(await sgsn.receive("NS-ALIVE", eventually(pcu)))) return;
      await sgsn.expect("NS-ALIVE", repeat);
    },
    { blockedBy: "alive/retry-interval" },
  );
  return false;
}

/** Counts withheld NS-ALIVEs, whatever their interval, until there are `enough` or the PCU gives up. */
export async function countAlives({ sgsn, pcu }: CaseContext, enough: number): Promise<number> {
  let count = 0;
  while (count < enough && (await sgsn.receive(["NS-ALIVE", ...STARTING_OVER], eventually(pcu)))?.type === "NS-ALIVE") count++;
  return count;
}

/** After a test with only `earlier` NS-ALIVEs, runs an ordinary one. The case is inconclusive if that is too short as well. */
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
 * Checks that the NS-VC is blocked by sending data and expecting NS-STATUS, which works without BSSGP.
 * Returns false if the PCU has started to unblock or reset after `since`, because it then need not send NS-STATUS.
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

/** Checks that an unusual NS-RESET or NS-BLOCK, which has been acknowledged, has also blocked the NS-VC. */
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

/** Checks that the PDU that was just sent has ended the PCU's repeats, as an ordinary acknowledgement does. */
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
    const isRejected = sgsn.received("NS-STATUS", { since }).length > 0;
    if (!isRejected && sgsn.received("NS-UNITDATA").length > 0)
      blocked("unitdata/both-directions", "the PCU sends data, but its BSSGP does not answer BVC-RESET");
  }
  await sgsn.expectInService(options);
}
