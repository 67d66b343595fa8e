import { Answerer } from "../../sgsn/answerer.js";
import { establish } from "../../sgsn/establish.js";
import type { Entry } from "../../sgsn/trace.js";

/** Whether the case has left IP-SNS with endpoints that only starting over undoes. */
export function hasChangedEndpoints({ exchange, offer }: Answerer): boolean {
  const changesEndpoints = ({ origin, message: { type } }: Entry): boolean =>
    type.startsWith("SNS-") && (origin === "script" || !/^SNS-(SIZE|CONFIG)/.test(type));
  return exchange.settings.dialect === "sns" && (offer !== undefined || exchange.trace.entries.some(changesEndpoints));
}

/** A PCU that started over in the middle of deleting an endpoint of its own would keep it. */
async function awaitOwnChanges({ exchange }: Answerer): Promise<void> {
  const { dialect, timers, responseTimeout } = exchange.settings;
  if (dialect === "sns" && exchange.state.operatorUntil > -Infinity)
    await exchange.until(() => false, timers.snsProv + responseTimeout);
}

/** Brings a PCU that outlives the case back into service, and says whether it is. If that fails, the next case will say why. */
export async function tidyUp(answerer: Answerer, undo: () => Promise<void>, nextStartsOver = false): Promise<boolean> {
  const { exchange } = answerer;
  for (const { answers } of exchange.channels) answers.clear();
  try {
    await undo();
    await awaitOwnChanges(answerer);
    if (hasChangedEndpoints(answerer)) {
      const { size, isComplete } = exchange.state.sns;
      // One outage then serves both cases. A PCU that is starting over already would be met in the middle of its repeats.
      if (nextStartsOver && (isComplete || !size)) return false;
      answerer.offer = undefined;
      exchange.trace.mark();
      await answerer.forceStartOver();
    }
    await establish(answerer);
    return true;
  } catch {
    return false;
  }
}
