// Conditions that several watchers use.
import { allowance, type Settings } from "../../../settings/settings.js";
import { SIGNALLING_BVCI } from "../../bssgp/codec.js";
import { startsWith } from "../../octets.js";
import { PDU_TYPES } from "../codec/layouts.js";
import type { Message } from "../message.js";
import { LinkState } from "../state/link-state.js";
import { hasLongLengths } from "../stimuli.js";
import { Watch } from "../watch.js";

/** These watchers check the test procedure. If that is broken, a link may never be declared dead. */
export const OUTAGE_WATCHERS = ["link-tested", "alive-repeated", "alive-given-up"];

export const EVERY_TYPE = [...PDU_TYPES, "UNKNOWN"] as const;

/** Whether an NS-STATUS quotes this PDU, or its beginning. */
export function quotes(sent: Message): (status: Message) => boolean {
  return ({ pdu }) => pdu !== undefined && startsWith(sent.bytes, pdu);
}

/** Whether no other PDU of its type is on its way, which the PCU might be answering. */
export function isOnlyOneInFlight({ entity }: Watch, link: LinkState, request: Message): boolean {
  return link.lastSent.get(request.type) === request || (!entity.isInFlight(link, request.type) && entity.now === request.at);
}

/** Whether the SGSN's last signalling PDU and the operator's last command are too old to cause a reaction now. */
export function hasNoRecentStimulus({ entity }: Watch, link: LinkState): boolean {
  return entity.now - link.lastSignallingAt > entity.roundTrip && entity.now > entity.operatorUntil;
}

/** How long to wait for something that the PCU starts by itself. No rule sets a limit, and it may wait for its first test. */
export function ownActionTimeout(settings: Settings): number {
  return settings.timers.test + allowance(settings, settings.timers.test) + settings.responseTimeout;
}

/** The settings that determine `eventually`. */
export const EVENTUALLY = ["timers.test", "responseTimeout"];

/** A request with two-octet lengths tests the rule about those. Any other request tests the given rule. */
export function ruleTestedBy(request: Message, otherwise?: string): string | undefined {
  return hasLongLengths(request) ? "10.1.2-a" : otherwise;
}

/** Whether the PCU certainly has this BVC. */
export function hasBvci({ entity }: Watch, bvci: number | undefined): boolean {
  return bvci === SIGNALLING_BVCI || (bvci !== undefined && entity.assumptions.declared?.bvcis.includes(bvci) === true);
}

/** The links on which the PCU may send signalling. */
export function signallingLinks({ entity }: Watch): LinkState[] {
  return entity.links.filter(({ sgsn }) => (entity.sns.endpointAt(sgsn)?.signalling ?? 0) > 0);
}

/** Whether data on this link certainly reaches BSSGP. An IP path need not be in use before its first test. */
export function takesData({ settings, entity }: Pick<Watch, "settings" | "entity">, link: LinkState): boolean {
  if (settings.dialect === "reset-block") return link.isInService;
  const works = (path: LinkState): boolean => path.isInService && path.isTested && !path.wasLost;
  // Without a path for the cells, BSSGP may treat all of NS as unavailable.
  const servesCells = (path: LinkState): boolean => works(path) && entity.sns.endpointAt(path.sgsn)?.data !== 0;
  return works(link) && entity.links.some(servesCells);
}
