// What one case has seen of a PCU that stays in service, for the watchers of the next. They judge only what they are sure of.
import { sameAddress, type Address, type Endpoint } from "../platform/address.js";
import type { Message } from "../protocol/ns/message.js";
import type { Entity } from "../protocol/ns/state/entity.js";

export interface CarriedState {
  /** The pairs of endpoints that the PCU itself has used. */
  links: { pcu: Address; sgsn: Address }[];
  /** The IP-SNS configuration, if the wire left no doubt about it. */
  configuration?: { pcuEndpoints: Endpoint[]; sgsnEndpoints: Endpoint[] };
}

/** `lasting` are the SGSN's addresses that the next case has too. */
export function stateToCarry({ links, sns }: Entity, lasting: readonly Address[]): CarriedState {
  const lasts = (address: Address): boolean => lasting.some((other) => sameAddress(other, address));
  const { pcuEndpoints, sgsnEndpoints } = sns;
  const isSettled = sns.isInForce && !sns.asked && ![...sns.series.values()].some(({ isPending }) => isPending);
  return {
    links: links
      .filter((link) => link.isInUse && link.standing !== "dead" && lasts(link.sgsn))
      .map(({ pcu, sgsn }) => ({ pcu, sgsn })),
    configuration: isSettled && sgsnEndpoints.every(lasts) ? { pcuEndpoints, sgsnEndpoints } : undefined,
  };
}

export function carryConfiguration({ sns }: Entity, { configuration }: CarriedState): void {
  if (configuration)
    Object.assign(sns, configuration, {
      isSure: true,
      pcuConfiguredAt: -Infinity,
      isSized: true,
      isOffered: true,
      isComplete: true,
    });
}

/** To be called before the PDU is read. */
export function applyCarried(message: Message, entity: Entity, { links }: CarriedState): void {
  // The PCU may take a further SNS-CONFIG as it likes.
  if (message.type === "SNS-CONFIG") entity.sns.isSure = false;
  const link = entity.linkOf(message);
  link.isInUse ||= links.some(({ pcu, sgsn }) => sameAddress(pcu, link.pcu) && sameAddress(sgsn, link.sgsn));
}
