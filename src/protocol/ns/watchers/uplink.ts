// Conditions and texts that the watchers of uplink data share.
import { formatAddress } from "../../../platform/address.js";
import { formatTlli } from "../../bssgp/uplink.js";
import { CHANGE_FLOW } from "../codec/layouts.js";
import type { FindingInput } from "../findings.js";
import type { Message } from "../message.js";
import type { Entity } from "../state/entity.js";
import { tlliOf } from "../state/mobiles.js";
import type { Watch } from "../watch.js";
import { ownActionTimeout } from "./conditions.js";

/** Whether the PCU has to forward uplink data now. If the PDUs do not show that its cells are up, it first gets time for that. */
export function mustCarry({ entity, settings }: Watch): boolean {
  const { dataPaths: paths, now } = entity;
  const hasHadTime = paths.areBvcsIdle && now > paths.changedAt + ownActionTimeout(settings);
  return paths.isSettled && paths.usable.length > 0 && (paths.areCellsUp || hasHadTime);
}

/** The rule under which data has to flow again, if the paths or their weights have changed since `time`. */
export function ruleOfChangeSince({ entity }: Watch, time: number): string | undefined {
  const { pathsChangedAt, weightsChangedAt } = entity.dataPaths;
  if (Math.max(pathsChangedAt, weightsChangedAt) < time) return undefined;
  return weightsChangedAt > pathsChangedAt ? "6.2.8-a" : "4.4-c";
}

/** The end of a sentence about data that stopped after a change. `rule` is the result of `ruleOfChangeSince`. */
export function sinceChange({ entity: { dataPaths } }: Watch, rule: string): string {
  const [before, after] = [dataPaths.formerEndpoints, dataPaths.endpoints].map((list) =>
    list.map(({ data }) => data).join(" : "),
  );
  return rule === "6.2.8-a"
    ? `since the data weights went from ${before} to ${after}`
    : "since the paths changed, though one is usable";
}

export function missingUplink(detail: string, more: Partial<FindingInput>): FindingInput {
  return { kind: "missing", missing: "NS-UNITDATA", detail, expected: "UL-UNITDATA from each mobile", basis: "time", ...more };
}

/** A TLLI in a capture belongs to a subscriber, and is not shown. */
export function mobileName(data: Message): string {
  const tlli = tlliOf(data);
  return tlli === undefined || data.isPrivate ? "a mobile" : `mobile ${formatTlli(tlli)}`;
}

/** Whether a mobile that gbspec sees for the first time is certainly new to the PCU too. */
function isNewToPcu({ sns, uplinkRequests, assumptions }: Entity, data: Message): boolean {
  return (sns.size !== undefined && !assumptions.mayMissPdus) || uplinkRequests.frameIn(data) !== undefined;
}

/** Given the first frame seen of a mobile: whether the PCU chose its path under the current weights. */
export function wasPlacedUnderCurrentWeights(entity: Entity, first: Message): boolean {
  const { size, effectiveFrom } = entity.sns;
  const areFirstWeights = size !== undefined && effectiveFrom <= size.at + entity.roundTrip;
  return areFirstWeights || (first.at > effectiveFrom && isNewToPcu(entity, first));
}

/**
 * A mobile may stay on its endpoint when the data weight of that becomes 0, and may go to any that asks for it with the R bit.
 * Returns a function that says of a mobile's data whether it has neither of these excuses.
 */
export function followPlacements(watch: Watch): (data: Message) => boolean {
  const { entity } = watch;
  const { sns, mobiles } = entity;
  /** For each endpoint, until when the PCU may have believed it to have a data weight. */
  const weightedUntil = new Map<string, number>();
  watch.fromPcu("SNS-SIZE", () => weightedUntil.clear());
  watch.on("paths-changed", () => {
    for (const [address, until] of weightedUntil) if (until === Infinity) weightedUntil.set(address, entity.afterRoundTrip);
    for (const endpoint of sns.sgsnEndpoints) if (endpoint.data > 0) weightedUntil.set(formatAddress(endpoint), Infinity);
  });
  return (data) => {
    const mobile = mobiles.senderOf(data);
    const link = entity.between(data.from, data.to);
    if (!link || mobiles.changeFlowLinks.has(link) || (data.control ?? 0) & CHANGE_FLOW.confirm) return false;
    const firstAt = isNewToPcu(entity, data) ? (mobile?.firstAt ?? data.at) : -Infinity;
    const placedFrom = mobile && mobile.link !== link ? mobile.lastAt : (mobile?.movedAfter ?? firstAt);
    const until = weightedUntil.get(formatAddress(data.to)) ?? -Infinity;
    return until === Infinity || placedFrom >= until;
  };
}
