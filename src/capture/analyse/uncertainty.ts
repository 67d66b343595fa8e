// The state tracker assumes that it sees every PDU. These functions mark its state as uncertain where a capture may have lost
// one.
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import type { StateTracker } from "../../protocol/ns/state/tracker.js";
import type { Frame } from "./frame.js";
import type { Link } from "./link.js";
import { isAnswer, type RequestSeries } from "./requests.js";

/** A PCU gives these requests up when its retries have run out, which may change the state of the link. */
const REQUESTS_WITH_RETRY_LIMIT = ["NS-BLOCK", "NS-UNBLOCK", "NS-ALIVE"] as const;

function markUncertain({ path }: Link, { entity }: StateTracker): void {
  const state = entity.between(path.pcu, path.sgsn);
  if (state) entity.doubt(state);
}

/** An acknowledgement without a request, or a step that comes too early, shows that the capture has lost PDUs. */
export function allowForLoss(
  { type, direction, at }: Frame,
  request: RequestSeries | undefined,
  link: Link,
  tracker: StateTracker,
): void {
  const isAsked = request && at - request.last.at <= tracker.entity.roundTrip;
  // A PCU that sends data and no second NS-UNBLOCK has had the answer to the first.
  if (direction === "received" && type === "NS-UNITDATA" && link.requests.open(direction, "NS-UNBLOCK")?.count === 1)
    markUncertain(link, tracker);
  if (direction === "received" || !isAnswer(type)) return;
  // An SGSN that answers anything else has also answered the reset.
  const skipsReset = type !== "NS-RESET-ACK" && link.requests.open("received", "NS-RESET") !== undefined;
  if (skipsReset || (!isAsked && dialectShownBy(type) === "reset-block")) markUncertain(link, tracker);
}

/**
 * The capture has missed part of the IP-SNS configuration if the SGSN answers tests or data before that is complete, or if the
 * PCU acknowledges an SNS-CONFIG that was not seen.
 */
export function allowForLostConfiguration({ type, direction, bssgp }: Frame, { entity: { sns } }: StateTracker): void {
  const isServed = direction === "sent" && (type === "NS-ALIVE-ACK" || bssgp?.type.endsWith("-ACK") === true);
  const isUnasked = direction === "received" && type === "SNS-CONFIG-ACK" && !sns.openRequest && !sns.isSgsnConfigSent;
  if (isUnasked || (isServed && !(sns.isSgsnConfigSent && sns.pcuConfiguredAt !== undefined))) sns.isSure = false;
}

/** If the PCU's timers are not declared, we cannot know whether it still waits for an overdue answer or has given up. */
export function allowForUnknownTimers({ at }: Frame, link: Link, tracker: StateTracker): void {
  const isOverdue = (request?: RequestSeries): boolean =>
    !!request && (request.count > 1 || at - request.first.at > tracker.entity.roundTrip);
  if (REQUESTS_WITH_RETRY_LIMIT.some((type) => isOverdue(link.requests.open("received", type)))) markUncertain(link, tracker);
}
