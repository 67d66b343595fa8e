// Reset, blocking and unblocking (TS 48.016 clauses 7.2 and 7.3).
import { sameAddress } from "../../../platform/address.js";
import type { Pdu } from "../codec/decode.js";
import type { PduType } from "../codec/layouts.js";
import { formOf } from "../form.js";
import type { Message } from "../message.js";
import type { RequestType } from "../procedures.js";
import { Entity } from "./entity.js";
import { LinkState, type OpenRequest } from "./link-state.js";
import { Series } from "./series.js";

/** More open requests are not recorded, because the state is uncertain by then anyway. */
const MAX_OPEN_REQUESTS = 8;

type Reader = (entity: Entity, link: LinkState, message: Message) => void;

export function readResetBlock(entity: Entity, link: LinkState, message: Message): void {
  const read = (message.direction === "sent" ? FROM_SGSN : FROM_PCU)[message.type];
  if (!read || (message.direction === "sent" && formOf(message) === "faulty")) return;
  // NS-BLOCK and its acknowledgement are about the NS-VC that they name, whichever carries them.
  const namesNsvc = message.type.startsWith("NS-BLOCK") && message.nsvci !== undefined;
  const subject = namesNsvc ? entity.named(message.nsvci) : link;
  if (subject) read(entity, subject, message);
  else doubtUnidentifiedLinks(entity);
}

/** If tracking began after the resets, the NS-VCIs of the links are not known, and NS-BLOCK may be about any such link. */
function doubtUnidentifiedLinks(entity: Entity): void {
  if (!entity.learnsIdentifiers) return;
  for (const candidate of entity.links) {
    if (candidate.nsvci !== undefined) continue;
    candidate.blocked.doubt(entity.afterRoundTrip);
    entity.markUncertain(candidate.series);
  }
}

/** Whether NS-RESET or NS-RESET-ACK has the NS-VCI and the NSEI of this link, as far as those are known. */
export function matchesIdentifiers(entity: Entity, link: LinkState, { nsvci, nsei }: Pdu): boolean {
  return (link.nsvci ?? nsvci) === nsvci && (entity.nsei ?? nsei) === nsei && !entity.lacksNsvci(nsvci);
}

function learnIdentifiers(entity: Entity, link: LinkState, { nsvci, nsei }: Message): void {
  if (!entity.learnsIdentifiers) return;
  entity.nsei = nsei ?? entity.nsei;
  if (nsvci !== undefined) entity.identify(link, nsvci);
}

function markCrossed(link: LinkState): void {
  for (const open of link.openRequests) open.isCrossed = true;
}

function openRequest(entity: Entity, link: LinkState, message: Message): void {
  const open = { message, isCrossed: link.openRequests.length > 0 };
  markCrossed(link);
  link.blocked.doubt(entity.afterRoundTrip);
  if (link.openRequests.length >= MAX_OPEN_REQUESTS) return;
  link.openRequests.push(open);
  entity.deadlines.add(entity.afterRoundTrip, () => {
    if (!link.openRequests.includes(open)) return;
    link.openRequests = link.openRequests.filter((other) => other !== open);
    entity.markUncertain(link.series);
  });
}

function closeRequest(link: LinkState, type: PduType): OpenRequest | undefined {
  const open = link.openRequests.find(({ message }) => message.type === type);
  link.openRequests = link.openRequests.filter((other) => other !== open);
  return open;
}

/** When a change takes effect. If another link carried the PDU, the datagrams of the two may be read out of order. */
function effectiveFrom(entity: Entity, link: LinkState, { from, to }: Message): number {
  return sameAddress(from, link.pcu) && sameAddress(to, link.sgsn) ? entity.now : entity.afterRoundTrip;
}

function cancel(entity: Entity, link: LinkState, ...types: RequestType[]): void {
  for (const type of types) entity.end(link.pending(type), link, "cancelled");
}

function completeReset(entity: Entity, link: LinkState, isSure: boolean, isOwn: boolean): void {
  cancel(entity, link, "NS-ALIVE", "NS-BLOCK", "NS-UNBLOCK");
  link.alive.set(true, isSure, isSure ? entity.now : entity.afterRoundTrip);
  link.blocked.set(true, isSure, isSure ? entity.now : entity.afterRoundTrip);
  link.isTested = false;
  if (isSure) entity.emit({ kind: "reset", link, isOwn });
}

/** Ends the PCU's request with the SGSN's answer. Returns whether the PCU certainly accepts that answer. */
function acknowledge(entity: Entity, link: LinkState, series: Series, message: Message): boolean {
  const isAccepted = formOf(message) === "sound" && entity.isAwaited(series) && link.openRequests.length === 0;
  markCrossed(link);
  if (!isAccepted) series.isUncertain = true;
  entity.end(series, link, "answered");
  return isAccepted;
}

function readBlockingRequest(entity: Entity, link: LinkState, message: Message): void {
  if (!link.isDead) openRequest(entity, link, message);
}

const FROM_SGSN: Partial<Record<Message["type"], Reader>> = {
  "NS-RESET": (entity, link, message) => {
    if (!matchesIdentifiers(entity, link, message)) return;
    openRequest(entity, link, message);
    link.alive.doubt(entity.afterRoundTrip);
  },
  "NS-RESET-ACK": (entity, link, message) => {
    const series = link.series.get("NS-RESET");
    // An acknowledgement with other identifiers may end the attempt (7.3.1-f).
    if (!matchesIdentifiers(entity, link, message)) {
      if (series?.isPending) series.isUncertain = true;
      return;
    }
    if (series?.isPending) completeReset(entity, link, acknowledge(entity, link, series, message), true);
    else if (link.standing === "dead" && (series?.ending === "lapsed" || !link.isDead)) completeReset(entity, link, false, true);
  },
  "NS-BLOCK": readBlockingRequest,
  "NS-UNBLOCK": readBlockingRequest,
  "NS-BLOCK-ACK": (entity, link, message) => {
    const series = link.pending("NS-BLOCK");
    // The rule that allows it to come on another NS-VC is unconfirmed (7.2-h).
    if (series && !sameAddress(message.to, link.pcu)) series.isUncertain = true;
    if (series) acknowledge(entity, link, series, message);
    // The rule that the PCU must correct an unsolicited one is unconfirmed too (7.2.1-h).
    else if (!link.blocked.is(true)) link.blocked.doubt(entity.afterRoundTrip);
  },
  "NS-UNBLOCK-ACK": (entity, link, message) => {
    const series = link.series.get("NS-UNBLOCK");
    if (series?.isPending) return link.blocked.set(false, acknowledge(entity, link, series, message), entity.afterRoundTrip);
    // A PCU that has not yet given up may still accept it.
    if (series?.mayStillRun(entity.now) && link.standing === "blocked") link.blocked.set(false, false, entity.afterRoundTrip);
  },
};

const FROM_PCU: Partial<Record<Message["type"], Reader>> = {
  "NS-RESET": (entity, link, message) => {
    learnIdentifiers(entity, link, message);
    link.isInUse = true;
    const isExplained = link.openRequests.length === 0 && !entity.isInFlight(link, "NS-RESET-ACK");
    markCrossed(link);
    cancel(entity, link, "NS-ALIVE", "NS-BLOCK", "NS-UNBLOCK");
    const isSure = isExplained || link.isDead;
    link.alive.set(false, isSure, isSure ? entity.now : entity.afterRoundTrip);
    link.blocked.set(true, isSure, isSure ? entity.now : entity.afterRoundTrip);
    entity.count(link.series, link, message, isExplained);
  },
  "NS-RESET-ACK": (entity, link, message) => {
    // Identifiers that differ from those of the request are wrong. They are used only if no others are known.
    const asked = link.lastSent.get("NS-RESET");
    if (link.nsvci === undefined || (asked?.nsvci === message.nsvci && asked?.nsei === message.nsei))
      learnIdentifiers(entity, link, message);
    const open = closeRequest(link, "NS-RESET");
    if (!open || !matchesIdentifiers(entity, link, open.message)) return;
    link.isInUse = true;
    entity.end(link.pending("NS-RESET"), link, "crossed");
    completeReset(entity, link, !open.isCrossed, false);
  },
  "NS-BLOCK": (entity, link, message) => {
    const isRefusal = closeRequest(link, "NS-UNBLOCK") !== undefined;
    const isExplained = !isRefusal && link.isInService && !entity.isInFlight(link, "NS-BLOCK-ACK");
    const isSure = link.openRequests.length === 0;
    markCrossed(link);
    const underWay = link.pending("NS-BLOCK");
    // A refusal, or the correction of an unsolicited NS-UNBLOCK-ACK (7.2.1-j), may restart the blocking procedure.
    if (underWay && (isRefusal || entity.isInFlight(link, "NS-UNBLOCK-ACK"))) underWay.isUncertain = true;
    // NS-BLOCK for a dead NS-VC only announces the loss.
    link.mayStayBlocked ||= entity.now <= entity.operatorUntil || (link.standing !== "dead" && !link.mayBeLost);
    cancel(entity, link, "NS-UNBLOCK");
    link.blocked.set(true, isSure, isSure ? effectiveFrom(entity, link, message) : entity.afterRoundTrip);
    entity.count(link.series, link, message, isExplained);
  },
  "NS-BLOCK-ACK": (entity, link, message) => {
    const open = closeRequest(link, "NS-BLOCK");
    if (link.isDead) return;
    if (!open) return link.blocked.set(true, link.blocked.is(true), entity.afterRoundTrip);
    if (open.isCrossed) entity.markUncertain(link.series);
    entity.end(link.pending("NS-BLOCK"), link, "crossed");
    entity.end(link.pending("NS-UNBLOCK"), link, "refused");
    link.blocked.set(true, !open.isCrossed, open.isCrossed ? entity.afterRoundTrip : effectiveFrom(entity, link, message));
  },
  "NS-UNBLOCK": (entity, link, message) => {
    const former = link.series.get("NS-UNBLOCK");
    const goesOn = former?.ending === "refused" && former.isDueAt(message.at);
    const isExplained = link.isBlocked && !goesOn && !entity.isInFlight(link, "NS-UNBLOCK-ACK");
    markCrossed(link);
    link.isInUse = true;
    link.mayStayBlocked = false;
    cancel(entity, link, "NS-BLOCK");
    if (!isExplained && !link.isDead && !link.isRunning("NS-UNBLOCK")) link.blocked.doubt(entity.afterRoundTrip);
    entity.count(link.series, link, message, isExplained);
  },
  "NS-UNBLOCK-ACK": (entity, link) => {
    const open = closeRequest(link, "NS-UNBLOCK");
    const isSure = open?.isCrossed === false;
    if (link.isDead || (!open && link.blocked.is(false))) return;
    link.mayStayBlocked = false;
    if (!isSure) entity.markUncertain(link.series);
    entity.end(link.pending("NS-UNBLOCK"), link, "crossed");
    cancel(entity, link, "NS-BLOCK");
    if (!link.alive.isSure) link.alive.set(true, isSure, entity.now);
    link.blocked.set(false, isSure, isSure ? entity.now : entity.afterRoundTrip);
  },
};
