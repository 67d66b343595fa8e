// What each PDU of BVC management does to the BVCs (TS 48.018 clauses 8.2 to 8.4).
import type { Message } from "../ns/message.js";
import type { LinkState } from "../ns/state/link-state.js";
import type { Bvc } from "./bvc.js";
import type { Bvcs } from "./bvcs.js";
import { isCell, SIGNALLING_BVCI, type Bssgp } from "./codec.js";
import { faultsOf } from "./form.js";
import { BSSGP_LAYOUTS, isManagementType } from "./layouts.js";
import { isBvcRequest, requestAnsweredBy, type BvcRequest } from "./procedures.js";

/** An NS-UNITDATA with its SDU. */
export type BssgpMessage = Message & { bssgp: Bssgp; bvci: number };

export function hasBssgp(message: Message): message is BssgpMessage {
  return message.bssgp !== undefined && message.bvci !== undefined;
}

/** Whether it came on the kind of BVC that carries its type. */
export function isOnItsBvc({ bssgp: { type }, bvci }: BssgpMessage): boolean {
  const carrier = isManagementType(type) ? BSSGP_LAYOUTS[type].carrier : "any";
  return carrier === "any" || (carrier === "cell" ? isCell(bvci) : bvci === SIGNALLING_BVCI);
}

/** The BVCI that a PDU is about: the one in its BVCI IE, or else the one that carries it. */
export function subjectOf({ bssgp, bvci }: BssgpMessage): number {
  return bssgp.bvci ?? bvci;
}

function beginReset(bvcs: Bvcs, bvc: Bvc): void {
  bvcs.invalidate(bvc);
  bvc.needsReset = false;
  if (bvc !== bvcs.signalling) return;
  for (const cell of bvcs.all.filter((other) => other !== bvc)) {
    bvcs.invalidate(cell);
    cell.needsReset = true;
  }
}

/** Unlike an NS-VC, a BVC is unblocked after its reset. */
function completeReset(bvcs: Bvcs, bvc: Bvc, isOwn: boolean): void {
  bvc.isReset = true;
  if (!bvc.isBlocked) bvc.blocked.set(false, !bvc.mayStayBlocked, bvcs.entity.afterRoundTrip);
  bvcs.emit({ kind: "reset", bvc, isOwn });
}

function readRequest(bvcs: Bvcs, bvc: Bvc, type: BvcRequest, message: Message): void {
  const { afterRoundTrip } = bvcs.entity;
  if (type === "BVC-RESET" && !bvc.pending(type)) beginReset(bvcs, bvc);
  if (type !== "BVC-RESET") {
    const isBlock = type === "BVC-BLOCK";
    bvcs.end(bvc, bvc.pending(isBlock ? "BVC-UNBLOCK" : "BVC-BLOCK"), "cancelled");
    bvc.mayStayBlocked = isBlock;
    bvc.blocked.set(isBlock, isBlock && bvcs.ns.isUp, afterRoundTrip);
  }
  bvcs.count(bvc, type, message);
}

export function readFromPcu(bvcs: Bvcs, message: BssgpMessage): void {
  const { type, bvci } = message.bssgp;
  if (type === "FLOW-CONTROL-BVC") bvcs.named(message.bvci).flowControl = message;
  if (bvci === undefined || type === "STATUS") return;
  const bvc = bvcs.named(bvci);
  // A PCU that only repeats a BVCI from the SGSN's request has not shown that it has such a cell.
  bvc.isOwn ??= !(bvc.openReset && bvcs.lacks(bvci));
  if (isBvcRequest(type)) return readRequest(bvcs, bvc, type, message);
  if (type !== "BVC-RESET-ACK" || !bvc.openReset) return;
  bvc.openReset = undefined;
  completeReset(bvcs, bvc, false);
}

function readAnswer(bvcs: Bvcs, bvc: Bvc, request: BvcRequest, isCarried: boolean): void {
  const { now, roundTrip, afterRoundTrip, assumptions } = bvcs.entity;
  const series = bvc.pending(request);
  // A capture may have lost the request.
  if (!series) return assumptions.mayMissPdus ? bvc.blocked.doubt(afterRoundTrip) : undefined;
  const isInTime = now - series.last.at <= roundTrip || (!series.isUncertain && !series.mayBeOver(now, roundTrip));
  series.isUncertain ||= !isCarried || !isInTime;
  bvcs.end(bvc, series, "answered");
  if (!isCarried || !isInTime) return;
  if (request === "BVC-RESET") completeReset(bvcs, bvc, true);
  if (request === "BVC-UNBLOCK") bvc.blocked.set(false, true, afterRoundTrip);
}

export function readFromSgsn(bvcs: Bvcs, message: BssgpMessage, link: LinkState): void {
  const { bssgp } = message;
  const { type, bvci } = bssgp;
  if (!isManagementType(type)) return;
  // The PCU may react to these as it likes.
  if (type === "STATUS" || !isOnItsBvc(message)) return bvcs.markUncertain();
  if (faultsOf(bssgp).length > 0) return;
  if (type === "FLOW-CONTROL-BVC-ACK") bvcs.named(message.bvci).flowControl = undefined;
  if (bvci === undefined) return;

  const bvc = bvcs.named(bvci);
  const isCarried = bvcs.ns.carries(link) && message.problems.length === 0;
  const request = requestAnsweredBy(type);
  if (request) return readAnswer(bvcs, bvc, request, isCarried);
  if (type !== "BVC-RESET") return bvcs.markUncertain();
  const crossed = bvc.pending(type);
  if (crossed) crossed.isUncertain ||= !isCarried;
  bvcs.end(bvc, crossed, "crossed");
  beginReset(bvcs, bvc);
  bvc.openReset = message;
}
