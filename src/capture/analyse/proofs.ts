// The evidence that is needed to blame a PCU from a capture, in which any PDU may be missing, late or duplicated.
import { isAnswer, type Finding } from "../../protocol/ns/findings.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import type { Frame } from "./frame.js";
import { LONGEST_DELAY } from "./line-quality.js";

/** A later frame that confirms a finding. If it is conclusive, only the loss of several frames would excuse the PCU. */
export interface Proof {
  frame: Frame;
  shows?: string;
  isConclusive: boolean;
}

/** Returns a proof or "refuted". Otherwise it returns whether a later frame may still give a proof. */
export type Confirmation = (frame: Frame) => Proof | "refuted" | boolean;

/**
 * Whether the fault is in the PDU itself, so that no loss explains it. An answer may belong to another request than it seems to,
 * so of its fields only the PCU's own identifiers count.
 */
export function isIndependentOfLoss(finding: Finding, watcher: Watcher): boolean {
  const { basis, offending, fields = [], cannotBeLoss } = finding;
  if (isRepeatTooMany(finding)) return false;
  const isOwnContent = !offending || !isAnswer(offending) || offending.type === "NS-RESET-ACK" || fields.includes("nsei");
  return cannotBeLoss ?? (watcher.restsOn === "pdus" || basis === "form" || (basis === "content" && isOwnContent));
}

/** A repeat too many needs confirmation: PDUs that the capture lost may have given the PCU a new reason for the request. */
function isRepeatTooMany({ kind, cannotBeLoss }: Finding): boolean {
  return kind === "too-many" && cannotBeLoss === true;
}

/** Data that comes right after a block may have been sent before it. */
function dataGoesOn(changedAt: number, nsvci: number | undefined): Confirmation {
  let latePdus = 0;
  return (frame) => {
    const { direction, type, cause, at } = frame;
    if (direction === "received" && type === "NS-UNITDATA" && at > changedAt + LONGEST_DELAY) {
      latePdus++;
      return latePdus > 1 ? { frame, shows: "it went on", isConclusive: false } : true;
    }
    if (latePdus > 0 && direction === "sent" && cause === "nsvc-blocked" && frame.nsvci === nsvci)
      return { frame, shows: "the SGSN also took the NS-VC for blocked", isConclusive: true };
    // An SGSN that answers the data has seen an unblocking that the capture lost.
    if (direction === "sent" && frame.bssgp?.type.endsWith("-ACK")) return "refuted";
    return !/^NS-(RESET|BLOCK|UNBLOCK)/.test(type);
  };
}

/** An extra NS-ALIVE that is answered may be the first one after a restart that the capture lost. */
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

/**
 * The check that may confirm this finding. It gets the frames of the finding's link, from the offending one on. `changedAt` is
 * the time of the last PDU of a procedure.
 */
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
