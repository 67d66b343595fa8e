// Brings NS into the state in which it carries data, by whichever conforming sequence the PCU chooses.
import { formatDuration } from "../platform/clock/clock.js";
import { formatPdu } from "../protocol/ns/codec/notation.js";
import type { LinkState } from "../protocol/ns/state/link-state.js";
import { allowance } from "../settings/settings.js";
import type { Answerer } from "./answerer.js";
import { contextOf, expectAny, takeAny, type LinkContext } from "./expectations.js";
import { PROBE_ANSWER } from "./probes.js";
import type { Entry } from "./trace.js";

export function establish(answerer: Answerer): Promise<void> {
  const byDialect = { "reset-block": establishNsvcs, static: establishStatic, sns: establishSns };
  return byDialect[answerer.exchange.settings.dialect](answerer);
}

function linksInUse(answerer: Answerer): LinkContext[] {
  return answerer.exchange.configuredChannels
    .filter(({ isDormant }) => !isDormant)
    .map((channel) => contextOf(answerer, channel));
}

/** Throws if the PCU's address is still unknown, as nothing can then be sent to it. */
function requireAddress({ exchange, channel }: LinkContext, waited: number): void {
  if (exchange.remoteOf(channel)) return;
  const { opening } = exchange.dialect;
  const detail = `nothing came from the PCU on ${channel.name} within ${formatDuration(waited)}`;
  throw exchange.journal.violation({
    kind: "missing",
    detail,
    expected: opening,
    actual: "nothing",
    due: { types: [opening], text: opening, waited },
  });
}

async function establishNsvcs(answerer: Answerer): Promise<void> {
  for (const link of linksInUse(answerer)) await establishNsvc(link);
}

async function establishNsvc(link: LinkContext): Promise<void> {
  const { exchange, channel } = link;
  const { settings } = exchange;
  const standing = (): LinkState["standing"] => exchange.stateOf(channel)?.standing ?? "dead";
  const wasRunning = exchange.isCarriedOver && exchange.remoteOf(channel) !== undefined;
  // A PCU that was running before may have the NS-VC alive, and a needless reset would change its later behaviour.
  if (wasRunning && standing() === "dead") {
    exchange.send(channel, "NS-ALIVE-ACK");
    exchange.send(channel, "NS-UNBLOCK");
    await takeAny(link, ["NS-UNBLOCK-ACK", "NS-RESET"]);
  }
  if (exchange.isPassive && standing() === "dead") await resetUntilAnswered(link, () => standing() !== "dead");
  let timeout = exchange.firstPduTimeout;
  if (exchange.isPassive) timeout = 0;
  else if (wasRunning) timeout = settings.timers.reset + allowance(settings, settings.timers.reset);
  if (!(await exchange.until(() => standing() !== "dead", timeout))) {
    requireAddress(link, timeout);
    exchange.send(channel, "NS-RESET");
    await expectAny(link, [{ type: "NS-RESET-ACK" }]);
  }
  if (!(await exchange.until(() => standing() === "unblocked", Math.min(settings.responseTimeout, settings.timers.block)))) {
    exchange.send(channel, "NS-UNBLOCK");
    await expectAny(link, [{ type: "NS-UNBLOCK-ACK" }]);
  }
}

/**
 * Repeats NS-RESET to a PCU that may still be starting. The PCU may expect the SGSN on this link's port or on the first link's,
 * so the two are tried in turn.
 */
export async function resetUntilAnswered({ exchange, channel }: LinkContext, isAnswered: () => boolean): Promise<void> {
  const { clock, settings, channels } = exchange;
  const ports = [channel.port, channels[0]?.port ?? channel.port];
  const end = clock.now() + settings.startTimeout;
  for (let attempt = 0; exchange.remoteOf(channel) && !isAnswered() && clock.now() < end; attempt++) {
    if (!channel.isHeard) channel.port = ports[attempt % 2] ?? channel.port;
    exchange.send(channel, "NS-RESET");
    await exchange.until(isAnswered, settings.responseTimeout);
  }
}

async function establishStatic(answerer: Answerer): Promise<void> {
  const { exchange } = answerer;
  for (const link of linksInUse(answerer)) {
    // The PCU need not send anything before Tns-test is over, so NS-ALIVE is repeated until it answers.
    const deadline = exchange.clock.now() + exchange.firstPduTimeout + exchange.settings.timers.test;
    while (!(await takeAny(link, ["NS-ALIVE", "NS-ALIVE-ACK"])) && exchange.clock.now() < deadline) {
      if (exchange.remoteOf(link.channel)) exchange.send(link.channel, "NS-ALIVE");
    }
    requireAddress(link, exchange.clock.now());
  }
  await awaitOperationalPath(answerer);
}

async function establishSns(answerer: Answerer): Promise<void> {
  const { exchange } = answerer;
  const { sns } = exchange.state;
  // A PCU that was running before this case may still be configured.
  if (exchange.isCarriedOver && !sns.size && (await isStillConfigured(answerer))) return;
  if (exchange.isCarriedOver && !sns.size) await answerer.forceStartOver();
  const { timers, retries } = exchange.settings;
  const timeout = exchange.firstPduTimeout + (retries.sns + 1) * timers.snsProv;
  if (await exchange.until(() => sns.size !== undefined && sns.isComplete, timeout))
    return awaitOperationalPath(answerer, sns.size?.index);

  const last = exchange.trace.entries.findLast(({ origin }) => origin === "pcu")?.message;
  const actual = last ? `its last PDU was ${formatPdu(last)}` : "it sent nothing";
  const hasSentConfig = exchange.trace.entries
    .slice(sns.size?.index)
    .some(({ origin, message }) => origin === "pcu" && message.type === "SNS-CONFIG" && message.end);
  let missing = { type: "SNS-CONFIG", rule: "6.2.5-a" };
  if (!sns.size) missing = { type: "SNS-SIZE", rule: "6.2.4-a" };
  else if (hasSentConfig) missing = { type: "SNS-CONFIG-ACK", rule: "6.2.5-c" };
  throw exchange.journal.violation({
    kind: "missing",
    due: { types: [missing.type], text: missing.type, waited: timeout },
    rule: missing.rule,
    detail: `the PCU did not finish IP-SNS configuration within ${formatDuration(timeout)}: ${actual}`,
    expected: "SNS-SIZE, SNS-CONFIG and SNS-CONFIG-ACK",
    actual,
  });
}

async function isStillConfigured(answerer: Answerer): Promise<boolean> {
  const { exchange, signallingChannel: channel } = answerer;
  if (answerer.offer || !exchange.remoteOf(channel)) return false;
  exchange.send(channel, "NS-ALIVE-ACK");
  exchange.send(channel, "NS-ALIVE");
  return (await takeAny(contextOf(answerer, channel), "NS-ALIVE-ACK")) !== undefined && !exchange.state.sns.size;
}

/** A PCU may hold its data back until its own first NS-ALIVE is acknowledged, and that may take all of Tns-test. */
async function awaitOperationalPath(answerer: Answerer, startIndex = 0): Promise<void> {
  const { exchange, signallingChannel: channel } = answerer;
  const link = contextOf(answerer, channel);
  const isTest = ({ origin, message }: Entry): boolean =>
    origin === "pcu" && message.type === "NS-ALIVE" && message.link === channel.name;
  if (exchange.trace.entries.slice(startIndex).some(isTest) || !exchange.settings.bssgp) return;
  if (!answerer.mayProbe && !exchange.isCarriedOver) {
    const isTestOrData = (entry: Entry): boolean =>
      isTest(entry) || (entry.origin === "pcu" && entry.message.type === "NS-UNITDATA");
    const { test } = exchange.settings.timers;
    await exchange.until(
      () => exchange.trace.entries.slice(startIndex).some(isTestOrData),
      test + allowance(exchange.settings, test),
    );
    return;
  }
  const probe = exchange.send(channel, "NS-UNITDATA");
  if (await takeAny(link, [PROBE_ANSWER, "NS-ALIVE"], { anyLink: true })) return;
  await takeAny(link, "NS-ALIVE", { since: probe, due: exchange.settings.timers.test });
}
