import { Answerer } from "../../sgsn/answerer.js";
import { establish } from "../../sgsn/establish.js";
import type { Entry } from "../../sgsn/trace.js";
import type { OperatorCommand } from "../../settings/settings.js";

const UNDONE_BY = [
  ["block", "unblock"],
  ["add", "delete"],
] as const;

/** Whether the case has left IP-SNS with endpoints that only starting over undoes. */
function needsRestart({ exchange, offer }: Answerer): boolean {
  const changesEndpoints = ({ origin, message: { type } }: Entry): boolean =>
    type.startsWith("SNS-") && (origin === "script" || !/^SNS-(SIZE|CONFIG)/.test(type));
  return exchange.settings.dialect === "sns" && (offer !== undefined || exchange.trace.entries.some(changesEndpoints));
}

/** Brings a PCU that outlives the case back into service. If that fails, the next case will say so. */
export async function tidyUp(
  answerer: Answerer,
  operated: readonly OperatorCommand[],
  operate: (command: OperatorCommand) => Promise<void>,
): Promise<void> {
  const { exchange } = answerer;
  if (!exchange.trace.entries.some(({ origin }) => origin === "pcu")) return;
  for (const { answers } of exchange.channels) answers.clear();
  try {
    for (const [command, undo] of UNDONE_BY) {
      if (operated.lastIndexOf(command) > operated.lastIndexOf(undo)) await operate(undo).catch(() => {});
    }
    if (needsRestart(answerer)) {
      answerer.offer = undefined;
      exchange.trace.mark();
      await answerer.provokeOpening();
    }
    await establish(answerer);
  } catch {
    // See above.
  }
}
