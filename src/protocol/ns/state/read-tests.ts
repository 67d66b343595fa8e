// The test procedure, data and NS-STATUS, which all dialects have.
import { formOf } from "../form.js";
import type { Message } from "../message.js";
import { Entity } from "./entity.js";
import { LinkState } from "./link-state.js";
import { Series } from "./series.js";

export function readTests(entity: Entity, link: LinkState, message: Message): void {
  const { type, direction } = message;
  if (direction === "sent") {
    if (type === "NS-ALIVE-ACK") onAnswer(entity, link, message);
    if (type === "NS-STATUS") onStatus(entity, link, message);
    // On IP, a PCU may treat the SGSN's NS-ALIVE as a sign that a failed path works again.
    if (type === "NS-ALIVE" && link.isDead && entity.settings.dialect !== "reset-block") link.alive.doubt(entity.afterRoundTrip);
  } else if (type === "NS-ALIVE") {
    onAlive(entity, link, message);
  } else if (type === "NS-UNITDATA" || type === "NS-ALIVE-ACK") {
    onSignOfLife(entity, link, message);
  }
}

function onSignOfLife(entity: Entity, link: LinkState, { type, at }: Message): void {
  if (link.openRequests.length > 0 || link.mayBeLost || link.pending("NS-RESET")) return;
  // On IP, a PCU may go on sending and answering NS-ALIVE on a path that has failed.
  const isProof = entity.settings.dialect === "reset-block" || type === "NS-UNITDATA" || link.alive.value === undefined;
  // The capture may have lost the PDUs that brought the link back.
  if (entity.assumptions.mayMissPdus && type === "NS-UNITDATA") {
    if (link.isDead) link.alive.doubt(link.alive.effectiveFrom);
    if (link.blocked.is(true)) link.blocked.doubt(link.blocked.effectiveFrom);
  }
  if (isProof) link.alive.infer(true, at);
  if (type !== "NS-UNITDATA") return;
  if (link.alive.is(true)) link.wasLost = false;
  if (!link.pending("NS-BLOCK") && !link.pending("NS-UNBLOCK")) link.blocked.infer(false, at);
}

function onAlive(entity: Entity, link: LinkState, message: Message): void {
  link.isInUse = true;
  if (!link.pending("NS-ALIVE")) onSignOfLife(entity, link, message);
  const isExplained =
    link.isAlive && !entity.isInFlight(link, "NS-ALIVE-ACK") && !entity.sns.mayPrecedeSize(message, entity.roundTrip);
  const series = entity.count(link.series, link, message, isExplained, (lapsed) => onLoss(entity, link, lapsed));
  if (series.count > series.schedule.most && entity.settings.dialect !== "reset-block") onLoss(entity, link, series);
}

function onLoss(entity: Entity, link: LinkState, series: Series): void {
  if (link.isDead) return;
  const isIp = entity.settings.dialect !== "reset-block";
  const isSure = series.hasMinimumAttempts && !series.isUncertain && !entity.assumptions.mayMissPdus;
  if (isSure) link.alive.set(false, true, entity.now);
  else link.alive.doubt(entity.afterRoundTrip);
  if (isIp) link.wasLost = true;
  else if (isSure) link.blocked.set(true, true, entity.now);
  for (const other of link.series.values()) if (other !== series && other.type !== "NS-RESET") other.isUncertain = true;
}

function onAnswer(entity: Entity, link: LinkState, message: Message): void {
  const series = link.pending("NS-ALIVE");
  if (!series) return;
  // The PCU may accept a malformed answer, or may go on counting its retries.
  if (formOf(message) !== "sound") {
    series.isUncertain = true;
    return;
  }
  const isIp = entity.settings.dialect !== "reset-block";
  if (link.mayBeLost) {
    series.isUncertain = true;
    link.wasLost ||= isIp;
    if (isIp || !link.isDead) link.alive.set(true, false, entity.afterRoundTrip);
  } else if (isIp) {
    link.alive.set(true, true, entity.afterRoundTrip);
  }
  link.isTested = true;
  entity.end(series, link, "answered");
}

/** The PCU may react to NS-STATUS as it likes (7.5-b), unless that is about an NS-VC which it does not have. */
function onStatus(entity: Entity, link: LinkState, { nsvci }: Message): void {
  // A PCU has to ignore NS-STATUS during its reset (7.3-i), but may well start again if it names the PCU's own NS-VC.
  const isIgnored = link.isRunning("NS-RESET") && nsvci === undefined;
  if (!link.isInUse || isIgnored || (entity.settings.dialect === "reset-block" && entity.lacksNsvci(nsvci))) return;
  for (const each of entity.links) entity.doubt(each);
  entity.markUncertain(entity.sns.series);
}
