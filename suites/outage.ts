// Steps that let a link fail. They follow the PCU's actual NS-ALIVEs rather than the declared timers,
// so that a PCU with a faulty test procedure is not also blamed for what follows the outage.
import type { CaseContext, Link, Message } from "../src/index.js";
import { needsOwnReset, STARTING_OVER } from "./steps.js";

/** The first NS-ALIVE of the test that is to fail. */
export async function firstUnansweredTest({ sgsn, pcu, fail, blocked }: CaseContext, link: Link = sgsn): Promise<Message> {
  const first = await link.receive("NS-ALIVE", { within: 2 * pcu.timers.test + pcu.responseTimeout });
  if (first) return first;
  const reason = `the PCU does not test ${link.name}, and so cannot notice an outage`;
  // After a block or a reset, no other case would report the missing test, so this one does.
  if (sgsn.received(["NS-BLOCK-ACK", "NS-RESET-ACK"]).length > 0)
    fail(reason, { rule: "4.5.3-a", expected: "NS-ALIVE", missing: "NS-ALIVE" });
  return blocked(sgsn.nsvcs.length > 1 ? "sharing/each-tested" : "alive/period", reason);
}

/** Follows a link's withheld NS-ALIVEs to their end, and returns the last. */
export async function lastAttempt(context: CaseContext, link: Link = context.sgsn): Promise<Message> {
  const { sgsn, pcu, blocked } = context;
  const first = await firstUnansweredTest(context, link);
  // On IP the PCU may keep testing a failed path, so only the count marks the end.
  const hasRetryLimit = pcu.dialect === "reset-block";
  const transmissions = pcu.retries.alive + 1;
  const stopAfter = hasRetryLimit ? 2 * transmissions + 1 : transmissions;
  const until = sgsn.nsvcs.length > 1 ? [] : STARTING_OVER;
  const attempts = await link.expectSeries("NS-ALIVE", { first, every: pcu.timers.alive, timed: false, until, stopAfter });
  const isResetting = sgsn.received("NS-RESET", { since: first }).some((reset) => reset.link === link.name);
  if (hasRetryLimit && attempts.length === stopAfter)
    blocked(isResetting ? "reset/nothing-else-while-pending" : "alive/retry-limit", "the PCU's NS-ALIVEs do not run out");
  return attempts.at(-1) ?? first;
}

/** Waits until the PCU must consider these links dead. Their NS-ALIVEs must already be left unanswered. */
export async function awaitLoss(context: CaseContext, links: readonly Link[] = [context.sgsn]): Promise<void> {
  const { sgsn, pcu } = context;
  await Promise.all(links.map((link) => lastAttempt(context, link)));
  await sgsn.wait(2 * pcu.timers.alive);
}

/** The PCU must reset the NS-VC whose NS-ALIVEs are withheld. */
export async function expectResetAfterOutage(context: CaseContext): Promise<Message> {
  const { sgsn, pcu } = context;
  await needsOwnReset(context);
  const since = await lastAttempt(context);
  return sgsn.expect("NS-RESET", {
    since,
    within: pcu.timers.alive + pcu.reconnectTimeout,
    settings: ["reconnectTimeout", "timers.alive"],
    otherwise: "the PCU did not reconnect",
  });
}
