import type { Exchange } from "../exchange.js";
import { dataProbe, PROBE_ANSWER } from "../probes.js";

export const IP_SPARE_CONTROL_BITS = 0xfc;

export function endpointName(index: number): string {
  return `endpoint ${index + 1}`;
}

/** A PCU may hold its data back until its own first NS-ALIVE is acknowledged, and that may take all of Tns-test. */
export async function awaitOperationalPath(exchange: Exchange): Promise<void> {
  const { settings, signallingLink: link } = exchange;
  const isTested = exchange.trace.entries.some(({ origin, message }) => origin === "pcu" && message.type === "NS-ALIVE");
  if (isTested || !settings.bssgp) return;
  const probe = link.send("NS-UNITDATA", dataProbe());
  if (await link.receive([PROBE_ANSWER, "NS-ALIVE"], { anyLink: true })) return;
  await link.receive("NS-ALIVE", { since: probe, due: settings.timers.test });
}
