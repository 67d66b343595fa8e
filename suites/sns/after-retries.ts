// Checks of what the PCU does after it has used up its retries.
import type { CaseContext, Message } from "../../src/index.js";

/** Long enough for a request to use up its retries. */
export const retryCycleTime = ({ pcu }: CaseContext): number => (pcu.retries.sns + 2) * pcu.timers.snsProv;

/** With SNS-SIZE unanswered, waits two more retry cycles. The PCU may start over, but its SNS-SIZEs must stay Tsns-prov apart. */
export async function expectSizesSpacedOut(context: CaseContext, since: Message): Promise<Message[]> {
  const { sgsn, pcu } = context;
  await sgsn.wait(2 * retryCycleTime(context));
  const sizes = sgsn.received("SNS-SIZE", { since }).filter(({ link }) => link === sgsn.name);
  const shortest = pcu.timers.snsProv - pcu.allowance(pcu.timers.snsProv);
  for (const [index, size] of sizes.entries()) {
    const before = sizes.slice(0, index).findLast(({ from }) => from.port === size.from.port);
    if (before && size.at - before.at < shortest) sgsn.expectInterval(before, size, pcu.timers.snsProv, { rule: "6.2.4-a" });
  }
  return sizes;
}

/** The same after another request has been given up, when the PCU must also wait for its new SNS-SIZE to be acknowledged. */
export async function expectOrderlyRestart(context: CaseContext, request: Message): Promise<void> {
  const [since] = await expectSizesSpacedOut(context, request);
  const otherwise = "the PCU started over, and went on though SNS-SIZE was not acknowledged";
  if (since) await context.sgsn.expectSilence("SNS-CONFIG", { since, within: 0, rule: "6.2.4-c", otherwise });
}
