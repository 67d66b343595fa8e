import type { Exchange } from "../exchange.js";
import { dataProbe, PROBE_ANSWER } from "../probes.js";
import type { Entry } from "../trace.js";

export const IP_SPARE_CONTROL_BITS = 0xfc;

export function endpointName(index: number): string {
  return `endpoint ${index + 1}`;
}

/** A PCU may hold its data back until its own first NS-ALIVE is acknowledged, and that may take all of Tns-test. */
export async function awaitOperationalPath(exchange: Exchange, configuredAt = 0): Promise<void> {
  const { settings, signallingLink: link } = exchange;
  const isTest = ({ origin, message }: Entry): boolean =>
    origin === "pcu" && message.type === "NS-ALIVE" && message.link === link.name;
  if (exchange.trace.entries.slice(configuredAt).some(isTest) || !settings.bssgp) return;
  const probe = link.send("NS-UNITDATA", dataProbe());
  if (await link.receive([PROBE_ANSWER, "NS-ALIVE"], { anyLink: true })) return;
  await link.receive("NS-ALIVE", { since: probe, due: settings.timers.test });
}
