// IP-SNS (TS 48.016 clause 6.2).
import { endpointsOf } from "../../../platform/address.js";
import { formOf } from "../form.js";
import type { Message } from "../message.js";
import { answerTo, dialectsWith, isChange, isRequest, type RequestType } from "../procedures.js";
import { hasBothWeights, isAmong } from "./configuration.js";
import { Entity } from "./entity.js";
import { LinkState } from "./link-state.js";
import { Series } from "./series.js";

export function readSns(entity: Entity, link: LinkState, message: Message): void {
  const { sns } = entity;
  const { type, direction } = message;
  if (direction === "received") {
    if (type === "SNS-SIZE") onSize(entity, link, message);
    else if (type === "SNS-CONFIG" || isChange(type)) onOwnRequest(entity, link, message);
    else if (type === "SNS-CONFIG-ACK") onConfigAnswered(entity, message);
    else if (type === "SNS-ACK") onChangeAnswered(entity, message);
    // A PCU that takes part in a procedure which IP does not have may be in any state.
    else if (!dialectsWith(type).includes("sns") && !isRequest(type)) doubt(entity);
    else if (!sns.size && (type === "NS-ALIVE" || type === "NS-UNITDATA")) sns.isComplete = true;
  } else if (type.startsWith("SNS-")) {
    // Clause 8 does not apply to SNS PDUs, so the PCU may react to a malformed one as it likes.
    if (formOf(message) !== "sound" || message.nsei !== entity.nsei || type === "SNS-SIZE") doubt(entity);
    if (type === "SNS-CONFIG") onOffer(entity, message);
    else if (isChange(type)) onChange(entity, message);
    else if (type !== "SNS-SIZE") onAnswer(entity, link, message);
  }
}

function doubt(entity: Entity): void {
  entity.sns.isSure = false;
  entity.markUncertain(entity.sns.series);
  for (const link of entity.links) entity.markUncertain(link.series);
}

function onSize(entity: Entity, link: LinkState, message: Message): void {
  const { sns } = entity;
  entity.nsei = entity.assumptions.declared?.nsei ?? message.nsei;
  const isExplained = !entity.isInFlight(link, "SNS-SIZE-ACK");
  for (const series of sns.series.values()) if (series.type !== "SNS-SIZE") entity.end(series, link, "cancelled");
  // A repeat changes nothing, and the PCU may have as many attempts as it likes.
  const series = entity.count(sns.series, link, message, isExplained);
  if (series.count === 1) entity.forget(() => true);
  sns.startOver(message, isExplained);
  sns.effectiveFrom = series.count === 1 ? entity.afterRoundTrip : sns.effectiveFrom;
}

function onOwnRequest(entity: Entity, link: LinkState, message: Message): void {
  const { sns } = entity;
  const former = sns.series.get(message.type as RequestType);
  const isAgain = former !== undefined && Buffer.compare(former.last.bytes, message.bytes) === 0;
  if (former?.isPending && !isAgain) {
    former.isUncertain = true;
    entity.end(former, link, "cancelled");
  }
  const mayHaveCrossed = isAgain && former.ending === "answered" && message.at - former.endedAt <= entity.roundTrip;
  if (message.type === "SNS-CONFIG") sns.apply("pcuEndpoints", message);
  entity.count(sns.series, link, message, sns.isSure && !mayHaveCrossed, () => (sns.isSure = false));
}

function onAnswer(entity: Entity, link: LinkState, { type, cause, transaction }: Message): void {
  const { sns } = entity;
  const isAnswered = ({ type: asked, last, isPending }: Series): boolean =>
    isPending && type === answerTo(asked) && last.transaction === transaction;
  const series = [...sns.series.values()].find(isAnswered);
  if (!series) return doubt(entity);
  // SNS-SIZE has no last attempt: when its retries are used up, the PCU starts again.
  const isLate = !entity.isAwaited(series) && (series.type !== "SNS-SIZE" || entity.now > series.last.at);
  if (isLate || (cause !== undefined && type === "SNS-ACK")) doubt(entity);
  entity.end(series, link, cause === undefined ? "answered" : "refused");
  if (cause !== undefined) return;
  if (series.type === "SNS-SIZE") sns.isSizeAccepted = true;
  else if (series.type === "SNS-CONFIG") sns.pcuConfiguredAt = series.last.end ? entity.now : undefined;
  else changeOwnEndpoints(entity, series.last);
}

function changeOwnEndpoints(entity: Entity, change: Message): void {
  const { sns } = entity;
  sns.apply("pcuEndpoints", change);
  sns.effectiveFrom = entity.afterRoundTrip;
  entity.forget(({ pcu }) => change.type === "SNS-DELETE" && !sns.pcuEndpoints.some(({ port }) => port === pcu.port));
}

function openRequest(entity: Entity, request: Message): void {
  const { sns } = entity;
  if (sns.openRequest) doubt(entity);
  sns.openRequest = request;
  entity.deadlines.add(entity.afterRoundTrip, () => {
    if (sns.openRequest !== request) return;
    sns.openRequest = undefined;
    doubt(entity);
  });
}

function onOffer(entity: Entity, offer: Message): void {
  const { sns } = entity;
  if (sns.isComplete && sns.size) return doubt(entity);
  openRequest(entity, offer);
  sns.apply("sgsnEndpoints", offer);
  sns.isSgsnConfigSent ||= offer.end === true;
}

function onConfigAnswered(entity: Entity, answer: Message): void {
  const { sns } = entity;
  const isLast = sns.openRequest?.end ?? sns.isSgsnConfigSent;
  sns.openRequest = undefined;
  if (sns.isComplete) return;
  if (answer.cause !== undefined) {
    sns.isSgsnConfigSent = false;
    sns.sgsnEndpoints = [];
    return;
  }
  if (!isLast) return;
  sns.isComplete = true;
  if (!hasBothWeights(sns.sgsnEndpoints)) doubt(entity);
  if (sns.isSure && sns.pcuConfiguredAt !== undefined) entity.emit({ kind: "listed", endpoints: sns.sgsnEndpoints, by: answer });
}

function onChange(entity: Entity, change: Message): void {
  const { sns } = entity;
  if (!sns.isComplete) return doubt(entity);
  openRequest(entity, change);
  // Forget what was seen on these addresses before they became endpoints.
  const added = change.type === "SNS-ADD" ? endpointsOf(change).filter((endpoint) => !sns.endpointAt(endpoint)) : [];
  entity.forget(({ sgsn }) => isAmong(added, sgsn));
}

function onChangeAnswered(entity: Entity, answer: Message): void {
  const { sns } = entity;
  const change = sns.openRequest;
  if (!change || change.transaction !== answer.transaction) return doubt(entity);
  sns.openRequest = undefined;
  const error = sns.errorIn(change);
  const isRefused = answer.cause !== undefined;
  // A refused SNS-ADD adds nothing, and a refused SNS-DELETE still removes the endpoints that are known.
  if (isRefused && change.type === "SNS-ADD") {
    if (error === undefined && answer.cause === "protocol-error") doubt(entity);
    return;
  }
  const touchesKnown = endpointsOf(change).some((endpoint) => sns.endpointAt(endpoint));
  const mayBeHalfDone = isRefused && change.type === "SNS-CHANGEWEIGHT" && touchesKnown;
  if (error === "unclear" || isRefused !== (error !== undefined) || mayBeHalfDone) doubt(entity);
  if (isRefused && change.type !== "SNS-DELETE") return;
  const before = sns.sgsnEndpoints;
  sns.apply("sgsnEndpoints", change);
  sns.effectiveFrom = entity.afterRoundTrip;
  entity.forget(({ sgsn }) => isAmong(before, sgsn) && !sns.endpointAt(sgsn));
  if (change.type === "SNS-ADD" && sns.isSure) entity.emit({ kind: "listed", endpoints: endpointsOf(change), by: answer });
}
