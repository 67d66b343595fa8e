// Steps that the cases of several topics share.
import type { CaseContext, Link, Message, Pattern, PcuUnderTest, PduType } from "../src/index.js";

/** Milliseconds to wait for data that was already on its way, on another socket, when a link was taken out of use. */
export const IN_FLIGHT = 200;

/** What a PCU sends when it gives up a link and sets it up again. */
export const STARTING_OVER = ["NS-RESET", "SNS-SIZE"] as const;

/** What a PCU sends only on an NS-VC that it considers alive. */
export const SIGNS_OF_LIFE = ["NS-ALIVE", "NS-UNBLOCK", "NS-UNITDATA"] as const;

/** Options to wait for an answer, but no longer than the timer of the running procedure. */
export function withinTimer(pcu: PcuUnderTest, timer: number): { within: number } {
  return { within: Math.min(pcu.responseTimeout, timer) };
}

/** Options to wait for a PDU that the PCU sends unprompted. No rule says how soon it must, so a whole Tns-test is allowed. */
export function eventually(pcu: PcuUnderTest): { within: number; settings: string[] } {
  const { timers, responseTimeout } = pcu;
  return { within: timers.test + pcu.allowance(timers.test) + responseTimeout, settings: ["timers.test", "responseTimeout"] };
}

/** Leaves the PCU's first NS-RESET, and its repeats, unanswered. */
export function pendingReset({ sgsn }: CaseContext): Promise<Message> {
  sgsn.withhold("NS-RESET");
  return sgsn.expectStart();
}

/** As `pendingReset`, for a case that treats any NS-ALIVE as a sign that the reset was completed. */
export async function pendingResetWithoutAlive(context: CaseContext): Promise<void> {
  const { sgsn, pcu, blocked } = context;
  await pendingReset(context);
  if (await sgsn.receive("NS-ALIVE", { within: Math.min(IN_FLIGHT, pcu.timers.reset / 10) }))
    blocked("reset/nothing-else-while-pending", "the PCU tests the NS-VC even while its reset is unacknowledged");
}

/** Answers the pending reset, which must end its repeats. A PCU that no longer repeats must accept the SGSN's reset instead. */
export async function expectResetCompleted({ sgsn, pcu }: CaseContext): Promise<void> {
  sgsn.answerNormally();
  await sgsn.wait(0);
  if (!(await sgsn.receive("NS-RESET", { due: pcu.timers.reset }))) {
    sgsn.send("NS-RESET");
    const answer = await sgsn.expectOneOf(["NS-RESET-ACK", "NS-RESET"], { rule: "7.3-c", otherwise: "the PCU does not answer" });
    if (answer.type === "NS-RESET-ACK") return;
  }
  // A repeat may have left the PCU before the answer reached it.
  await sgsn.wait(pcu.responseTimeout);
  await sgsn.expectSilence("NS-RESET", { due: pcu.timers.reset, rule: "7.3-f", otherwise: "NS-RESET-ACK did not end the reset" });
}

/**
 * Checks that the PCU is running and considers the link alive.
 * Other cases check that it answers NS-ALIVE, so here its own NS-ALIVE is enough.
 */
export async function expectAlive({ sgsn, pcu, fail, note }: CaseContext, { rule }: { rule?: string } = {}): Promise<void> {
  const since = sgsn.send("NS-ALIVE");
  if (await sgsn.receive("NS-ALIVE-ACK")) return;
  const sign = await sgsn.receive(["NS-ALIVE", ...STARTING_OVER], { since, ...eventually(pcu) });
  if (sign?.type === "NS-ALIVE") return note("the PCU did not answer NS-ALIVE, but went on with its own tests");
  fail("the PCU does not answer NS-ALIVE, nor does it test the link", { rule, expected: "NS-ALIVE-ACK", offending: sign });
}

/** The answer must contain these identifiers. A missing IE is ignored here, because another case reports it. */
export async function expectIdentifiers(
  { fail }: CaseContext,
  answer: Promise<Message>,
  identifiers: { nsvci?: number; nsei?: number; bvci?: number },
): Promise<void> {
  const offending = await answer;
  const names = (["nsvci", "nsei", "bvci"] as const).filter((name) => name in identifiers && offending[name] !== undefined);
  if (names.every((name) => offending[name] === identifiers[name])) return;
  const describe = (values: typeof identifiers): string =>
    [offending.type, ...names.map((name) => `${name}=${values[name]}`)].join(" ");
  fail(`expected ${describe(identifiers)}, got ${describe(offending)}`, { expected: describe(identifiers), offending });
}

/** Acknowledges the PCU's reset, and leaves the NS-UNBLOCK that follows unanswered. */
export async function pendingUnblock({ sgsn, pcu }: CaseContext): Promise<Message> {
  sgsn.withhold("NS-UNBLOCK");
  await sgsn.expectStart();
  return sgsn.given("get the PCU to send NS-UNBLOCK", () => sgsn.expect("NS-UNBLOCK", eventually(pcu)), {
    blockedBy: "unblock/initiated",
  });
}

/** Has the operator block the NS-VC, and leaves the PCU's NS-BLOCK unanswered. */
export async function pendingBlock({ sgsn, pcu }: CaseContext): Promise<Message> {
  await sgsn.bringUp();
  sgsn.withhold("NS-BLOCK");
  return sgsn.given(
    "get the PCU to send NS-BLOCK",
    async () => {
      await pcu.operate("block");
      return sgsn.expect("NS-BLOCK", { anyLink: true });
    },
    { blockedBy: "block/operator" },
  );
}

/** Leaves the PCU's next NS-ALIVE, and its repeats, unanswered. */
export function pendingTest({ sgsn, pcu }: CaseContext, link: Link = sgsn): Promise<Message> {
  link.withhold("NS-ALIVE");
  return sgsn.given("see the PCU test the link", () => link.expect("NS-ALIVE", eventually(pcu)), { blockedBy: "alive/period" });
}

/** Waits for the PCU's next NS-ALIVE, after which it has nothing to test for a while. */
export function nextTest({ sgsn, pcu }: CaseContext, link: Link = sgsn): Promise<Message> {
  return sgsn.given("see the PCU test the link", () => link.expect("NS-ALIVE", eventually(pcu)), { blockedBy: "alive/period" });
}

export async function blockedByOperator(context: CaseContext): Promise<void> {
  const { sgsn } = context;
  await pendingBlock(context);
  sgsn.answerNormally("NS-BLOCK");
  sgsn.allow("NS-BLOCK");
  await sgsn.given(
    "complete the block",
    () => {
      sgsn.send("NS-BLOCK-ACK");
      return expectAlive(context);
    },
    { blockedBy: "alive/answered-while-blocked" },
  );
}

/** Blocks the NS-VC from the SGSN's side. The PCU may try to unblock it, so its NS-UNBLOCK is left unanswered. */
export async function blockFromSgsn({ sgsn }: CaseContext, link: Link = sgsn): Promise<void> {
  link.withhold("NS-UNBLOCK");
  await sgsn.given(
    "block the NS-VC",
    async () => {
      link.send("NS-BLOCK");
      await link.expect("NS-BLOCK-ACK", { anyLink: true });
    },
    { blockedBy: "block/acknowledged" },
  );
}

/** Confirms that the block has taken effect, so that a PCU which ignores NS-BLOCK fails only block/acknowledged. */
export async function confirmBlocked({ sgsn, pcu }: CaseContext, link: Link = sgsn): Promise<void> {
  if (!pcu.bssgp) return;
  const probe = (): Promise<void> => link.expectSilence({ type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" }, { anyLink: true });
  await sgsn.given(
    "see that the NS-VC is blocked",
    () => {
      link.send("NS-UNITDATA");
      return probe();
    },
    { blockedBy: "block/acknowledged" },
  );
  await sgsn.wait(0);
}

/** Blocks the NS-VC, and skips the case if the PCU starts to unblock it. Some rules apply only while it is not unblocking. */
export async function blockedAndIdle(context: CaseContext): Promise<void> {
  await context.sgsn.bringUp();
  await blockFromSgsn(context);
  if (await context.sgsn.receive("NS-UNBLOCK")) context.skip("the PCU at once asks for a blocked NS-VC back, which it may");
  await confirmBlocked(context);
}

export async function unblockFromSgsn({ sgsn }: CaseContext, link: Link = sgsn): Promise<void> {
  link.answerNormally("NS-UNBLOCK");
  await sgsn.given(
    "unblock the NS-VC",
    async () => {
      link.send("NS-UNBLOCK");
      await link.expect("NS-UNBLOCK-ACK");
    },
    { blockedBy: "unblock/acknowledged" },
  );
}

/** Resets the NS-VC from the SGSN's side, and returns the acknowledgement. */
export function acknowledgedReset({ sgsn }: CaseContext, blockedBy = "reset/acknowledged"): Promise<Message> {
  const reset = (): Promise<Message> => {
    sgsn.send("NS-RESET");
    return sgsn.expect("NS-RESET-ACK");
  };
  return sgsn.given("reset the NS-VC", reset, { blockedBy });
}

/** Resets the NS-VC from the SGSN's side and brings it back into service. */
export async function resetFromSgsn(context: CaseContext): Promise<void> {
  const { sgsn } = context;
  await acknowledgedReset(context);
  await sgsn.given("bring the NS-VC back into service", () => sgsn.expectUp(), { blockedBy: "reset/sgsn-unblocks-afterwards" });
}

/** Leaves NS-ALIVE unanswered on these links until that makes the PCU start over, and from then on answers everything. */
export function beginOutage({ sgsn }: CaseContext, links: readonly Link[] = [sgsn]): void {
  const countTests = (): number => sgsn.received("NS-ALIVE").filter(({ link }) => links.some(({ name }) => name === link)).length;
  const answered = countTests();
  sgsn.allow("NS-BLOCK", { type: "NS-STATUS", cause: "ip-test-failed" });
  for (const link of links) link.withhold("NS-ALIVE");
  for (const type of STARTING_OVER) {
    sgsn.replace(type, () => {
      if (countTests() > answered) for (const link of [sgsn, ...links]) link.answerNormally();
      sgsn.send(`${type}-ACK`);
    });
  }
}

/** Ends the case early if a passive PCU starts no reset, because reset/initiated reports that. */
export async function needsOwnReset({ sgsn, pcu }: CaseContext): Promise<void> {
  if (pcu.passive && pcu.dialect === "reset-block") await sgsn.expectStart();
}

/** Sends data, and expects no data in return. This proves something only if the PCU has BSSGP. */
export async function expectNoData(link: Link, options: Parameters<Link["expectSilence"]>[1] = {}): Promise<void> {
  link.send("NS-UNITDATA");
  await link.expectSilence("NS-UNITDATA", { otherwise: `${link.name} carries data`, ...options });
}

/** Most implementations read "N retries" as N + 1 transmissions, and some as N. Both pass. */
export function fewestTransmissions(retries: number): number {
  return Math.max(retries, 1);
}

interface Repeats {
  first: Message;
  every: number;
  retries: number;
  /** The PDUs that may end the series early. */
  until?: readonly Pattern[];
}

export async function expectRepeats({ sgsn }: CaseContext, type: PduType, { retries, ...series }: Repeats): Promise<void> {
  const count = fewestTransmissions(retries);
  await sgsn.expectSeries(type, { ...series, atLeast: count, stopAfter: retries + 1 });
}

export async function expectRepeatsToEnd(
  { sgsn, fail, note }: CaseContext,
  type: PduType,
  { retries, ...series }: Repeats,
): Promise<void> {
  const sent = await sgsn.expectSeries(type, { ...series, timed: false, stopAfter: retries + 2 });
  const expected = `at most ${retries + 1} ${type}: the first and ${retries} retries`;
  if (sent.length > retries + 1) fail(`${type} went on past its ${retries} retries`, { expected, offending: sent.at(-1) });
  note(`${type} was sent ${sent.length} times in all`);
}
