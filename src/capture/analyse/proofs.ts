// What it takes to blame a PCU from a capture that may have lost frames.
import type { Finding } from "../../protocol/ns/findings.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import type { Frame } from "./frame.js";
import type { Asking } from "./requests.js";

/** Says what a later frame shows that loss cannot square with a sound PCU. Otherwise it says whether one may yet come. */
export type Confirmation = (frame: Frame) => string | boolean;

/** A fault in the PDU itself. NS-STATUS with other contents may be about a PDU that was lost. */
export function standsAlone({ basis, offending, due, isBeyondLoss }: Finding, watcher: Watcher): boolean {
  const mayBeAboutAnother = offending?.type === "NS-STATUS" || (offending?.type === "NS-BLOCK-ACK" && due !== undefined);
  return isBeyondLoss ?? (watcher.restsOn === "pdus" || basis === "form" || (basis === "content" && !mayBeAboutAnother));
}

/** `showsLackOfAnswer` tells a repeated request from a new one that looks the same. */
export function askingAgain(asking: Asking, showsLackOfAnswer: () => boolean): Confirmation {
  return (frame) => (asking.last === frame && showsLackOfAnswer() ? "the SGSN had to ask again" : asking.answer === undefined);
}

/** By watcher. Each sees only the frames of the link on which the finding was. */
const CONFIRMATIONS: Record<string, (frame: Frame, nsvci?: number) => ReturnType<Confirmation>> = {
  "no-data-while-blocked": ({ direction, type, cause, nsvci: named }, nsvci) =>
    direction === "sent" && type === "NS-STATUS" && cause === "nsvc-blocked" && named === nsvci
      ? "the SGSN also took the NS-VC for blocked"
      : !/^NS-(RESET|BLOCK|UNBLOCK)/.test(type),
  // One that is answered may be the first test after a fresh start that the capture lost.
  "alive-given-up": ({ direction, type }) =>
    direction === "received" && ["NS-ALIVE", "NS-RESET", "SNS-SIZE"].includes(type)
      ? "it had no answer either"
      : type === "NS-UNITDATA" || type === "NS-ALIVE" || (direction === "received" && type === "NS-ALIVE-ACK"),
  "sns-config-contents": ({ direction, type, cause }) =>
    direction === "sent" && type === "SNS-CONFIG-ACK" ? cause !== undefined && "the SGSN refused it" : type !== "SNS-SIZE",
};

export function confirmationOf({ watcher = "", offending }: Finding, nsvci: number | undefined): Confirmation | undefined {
  const confirm = CONFIRMATIONS[watcher];
  return confirm && ((frame) => frame === offending || frame.link !== offending?.link || confirm(frame, nsvci));
}
