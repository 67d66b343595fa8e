// A PCU that is not restarted keeps its state from one case to the next.
// The watchers judge only a state that is certain, so each case is told what the one before has seen.
import { sameAddress, type Address, type Endpoint } from "../platform/address.js";
import type { Message } from "../protocol/ns/message.js";
import type { Entity } from "../protocol/ns/state/entity.js";

export interface CarriedState {
  /** The pairs of endpoints that the PCU itself has used. */
  links: { pcu: Address; sgsn: Address }[];
  /** The IP-SNS configuration, if the wire left no doubt about it. */
  configuration?: { pcuEndpoints: Endpoint[]; sgsnEndpoints: Endpoint[] };
}

/** `keptAddresses` are the SGSN's addresses that the next case has too. */
export function stateToCarry({ links, sns }: Entity, keptAddresses: readonly Address[]): CarriedState {
  const isKept = (address: Address): boolean => keptAddresses.some((other) => sameAddress(other, address));
  const { pcuEndpoints, sgsnEndpoints } = sns;
  const isSettled = sns.isInForce && !sns.openRequest && ![...sns.series.values()].some(({ isPending }) => isPending);
  return {
    links: links
      .filter((link) => link.isInUse && link.standing !== "dead" && isKept(link.sgsn))
      .map(({ pcu, sgsn }) => ({ pcu, sgsn })),
    configuration: isSettled && sgsnEndpoints.every(isKept) ? { pcuEndpoints, sgsnEndpoints } : undefined,
  };
}

/** Makes the IP-SNS configuration of the case before count as complete and certain in this one. */
export function carryConfiguration({ sns }: Entity, { configuration }: CarriedState): void {
  if (!configuration) return;
  const complete: Partial<typeof sns> = {
    ...configuration,
    isSure: true,
    pcuConfiguredAt: -Infinity,
    isSizeAccepted: true,
    isSgsnConfigSent: true,
    isComplete: true,
  };
  Object.assign(sns, complete);
}

/** Marks the PDU's link as in use if the PCU used it in the case before. Call it before the tracker reads the PDU. */
export function applyCarried(message: Message, entity: Entity, { links }: CarriedState): void {
  // No rule says what a configured PCU does with a further SNS-CONFIG.
  if (message.type === "SNS-CONFIG") entity.sns.isSure = false;
  const link = entity.linkOf(message);
  link.isInUse ||= links.some(({ pcu, sgsn }) => sameAddress(pcu, link.pcu) && sameAddress(sgsn, link.sgsn));
}
