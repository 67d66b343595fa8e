// Steps that find out the state of a link by sending something on it.
import { matches, type FullPattern } from "../protocol/ns/patterns.js";
import type { Exchange } from "./exchange.js";
import { expectAny, expectNone, takeAny, type LinkContext } from "./expectations.js";

export interface ProbeOptions {
  /** The requirement that is broken if the step fails; by default the first that the case checks. */
  rule?: string;
}

/** The answer to the default NS-UNITDATA, which resets BVCI 0. */
export const PROBE_ANSWER: FullPattern = { type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" };
const BLOCKED_STATUS: FullPattern = { type: "NS-STATUS", cause: "nsvc-blocked" };

export async function expectResponsive(link: LinkContext, { rule }: ProbeOptions): Promise<void> {
  link.exchange.send(link.channel, "NS-ALIVE");
  await expectAny(link, [{ type: "NS-ALIVE-ACK" }], { rule, otherwise: "the PCU does not answer" });
}

export async function expectInService(link: LinkContext, { rule }: ProbeOptions): Promise<void> {
  const { exchange, channel } = link;
  const { settings, trace } = exchange;
  const data = trace.entries.flatMap(({ origin, message }) => (origin === "pcu" && message.bssgp ? [message] : []));
  const hasAnsweredProbe = data.some((message) => matches(message, PROBE_ANSWER));
  const isSending = exchange.stateOf(channel)?.isInService === true && data.some(({ link: name }) => name === channel.name);
  const otherwise =
    settings.bssgp && isSending && !hasAnsweredProbe
      ? `${channel.name} carries the PCU's data, but its BSSGP does not answer BVC-RESET (to judge NS alone, set bssgp: false)`
      : `${channel.name} is not in service${settings.bssgp && data.length === 0 ? " (for a PCU without BSSGP, set bssgp: false)" : ""}`;
  exchange.send(channel, "NS-UNITDATA");
  if (settings.bssgp) {
    await expectAny(link, [PROBE_ANSWER], { rule, otherwise, anyLink: true });
  } else {
    await expectNone(link, [BLOCKED_STATUS], { rule, otherwise, anyLink: true });
    await expectResponsive(link, { rule });
  }
}

export async function expectBlocked(link: LinkContext, { rule }: ProbeOptions): Promise<void> {
  const { exchange, channel } = link;
  const probe = exchange.send(channel, "NS-UNITDATA");
  const options = { rule, otherwise: `${channel.name} is not blocked`, since: probe };
  if (!exchange.settings.bssgp) return void (await expectAny(link, [BLOCKED_STATUS], { ...options, anyLink: true }));

  await Promise.all([
    expectNone(link, [{ type: "NS-UNITDATA" }], options),
    expectNone(link, [PROBE_ANSWER], { ...options, anyLink: true }),
  ]);
  // Another case demands the NS-STATUS. Here it only shows that the PCU still runs, and otherwise NS-ALIVE has to.
  if (!(await takeAny(link, BLOCKED_STATUS, { since: probe, within: 0, anyLink: true }))) await expectResponsive(link, { rule });
  exchange.trace.mark();
}

export async function expectIgnored(link: LinkContext, { rule }: ProbeOptions): Promise<void> {
  await expectNone(link, undefined, { rule, anyLink: true, otherwise: "the PDU was not ignored" });
  await expectInService(link, { rule });
}

const QUIET_TIME = 100;

/** Waits until the link is quiet, so that a burst of BSSGP procedures is over before the next step. */
export async function awaitQuiet(exchange: Exchange): Promise<void> {
  const { clock, trace, settings } = exchange;
  const deadline = clock.now() + settings.responseTimeout;
  for (let isBusy = true; isBusy && clock.now() < deadline;) {
    const count = trace.entries.length;
    isBusy = await exchange.until(() => trace.entries.length > count, QUIET_TIME);
  }
}
