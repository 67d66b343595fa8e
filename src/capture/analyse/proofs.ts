// What it takes to blame a PCU from a capture, in which any PDU may be missing, late or copied.
import { isAnswer, type Finding } from "../../protocol/ns/findings.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import type { Frame } from "./frame.js";
import { LONGEST_DELAY } from "./line.js";

/** A later frame that bears a finding out. After a conclusive one, only several lost frames would excuse the PCU. */
export interface Proof {
  frame: Frame;
  shows?: string;
  isConclusive: boolean;
}

/** Gives a proof, or else says whether one may yet come. */
export type Confirmation = (frame: Frame) => Proof | "refuted" | boolean;

/** A fault in the PDU itself. An answer may be to another request than it seems, but has the PCU's identifiers even then. */
export function standsAlone(finding: Finding, watcher: Watcher): boolean {
  const { basis, offending, fields = [], isBeyondLoss } = finding;
  if (isRepeatTooMany(finding)) return false;
  const isOwnContent = !offending || !isAnswer(offending) || offending.type === "NS-RESET-ACK" || fields.includes("nsei");
  return isBeyondLoss ?? (watcher.restsOn === "pdus" || basis === "form" || (basis === "content" && isOwnContent));
}

/** When its retries have run out, a PCU may get a new reason for the same request, from PDUs that the capture lost. */
function isRepeatTooMany({ kind, isBeyondLoss }: Finding): boolean {
  return kind === "too-many" && isBeyondLoss === true;
}

/** Data that comes right after a block may have been sent before it. */
function dataGoesOn(changedAt: number, nsvci: number | undefined): Confirmation {
  let latePdus = 0;
  return (frame) => {
    const { direction, type, cause, at } = frame;
    if (direction === "received" && type === "NS-UNITDATA" && at > changedAt + LONGEST_DELAY)
      return ++latePdus === 1 || { frame, shows: "it went on", isConclusive: false };
    if (latePdus > 0 && direction === "sent" && cause === "nsvc-blocked" && frame.nsvci === nsvci)
      return { frame, shows: "the SGSN also took the NS-VC for blocked", isConclusive: true };
    // An SGSN that answers the data has seen an unblocking that the capture lost.
    if (direction === "sent" && frame.bssgp?.type.endsWith("-ACK")) return "refuted";
    return !/^NS-(RESET|BLOCK|UNBLOCK)/.test(type);
  };
}

/** A surplus test that is answered may be the first after a fresh start that the capture lost. */
const staysUnanswered: Confirmation = (frame) => {
  const { direction, type } = frame;
  if (direction === "received" && ["NS-ALIVE", "NS-RESET", "SNS-SIZE"].includes(type))
    return { frame, shows: "it had no answer either", isConclusive: true };
  return type === "NS-UNITDATA" || type === "NS-ALIVE" || (direction === "received" && type === "NS-ALIVE-ACK");
};

const isRefused: Confirmation = (frame) => {
  if (frame.direction !== "sent" || frame.type !== "SNS-CONFIG-ACK") return frame.type !== "SNS-SIZE";
  return frame.cause !== undefined && { frame, shows: "the SGSN refused it", isConclusive: true };
};

/** It is shown the frames of the finding's link, from the offending one on. `changedAt` is the time of the last procedure. */
export function confirmationOf(finding: Finding, changedAt: number, nsvci: number | undefined): Confirmation | undefined {
  const { watcher, offending } = finding;
  const afterwards =
    (confirm: Confirmation): Confirmation =>
    (frame) =>
      frame === offending || confirm(frame);
  if (watcher === "no-data-while-blocked") return dataGoesOn(changedAt, nsvci);
  if (watcher === "alive-given-up") return afterwards(staysUnanswered);
  if (watcher === "sns-config-contents") return afterwards(isRefused);
  return isRepeatTooMany(finding) ? (frame) => ({ frame, isConclusive: true }) : undefined;
}
