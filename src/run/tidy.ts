import type { Exchange } from "../peer/exchange.js";
import type { OperatorCommand } from "../settings/settings.js";

const UNDONE_BY = [
  ["block", "unblock"],
  ["add", "delete"],
] as const;

/** Brings a PCU that outlives the case back into service. If that fails, the next case will say so. */
export async function tidyUp(
  exchange: Exchange,
  operated: readonly OperatorCommand[],
  operate: (command: OperatorCommand) => Promise<void>,
): Promise<void> {
  if (!exchange.trace.entries.some(({ origin }) => origin === "pcu")) return;
  for (const link of exchange.links) link.answerNormally();
  try {
    for (const [command, undo] of UNDONE_BY) {
      if (operated.lastIndexOf(command) > operated.lastIndexOf(undo)) await operate(undo).catch(() => {});
    }
    if (exchange.dialect.needsRestart()) {
      exchange.offer = undefined;
      exchange.trace.mark();
      await exchange.provokeOpening();
    }
    await exchange.dialect.establish();
  } catch {
    // See above.
  }
}
