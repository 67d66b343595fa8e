import { endpointsOf, isIpv6, sameAddress, type Address, type Endpoint } from "../../../platform/address.js";
import type { Pdu } from "../codec/decode.js";
import type { Message } from "../message.js";
import type { RequestType } from "../procedures.js";
import { Series } from "./series.js";

/** If one side has more endpoints than this, the configuration counts as unknown. */
const MAX_ENDPOINTS = 256;

/** What is wrong with a change that the SGSN asks for. If it is `unclear`, any reaction is accepted. */
export type ChangeError = "duplicate" | "unknown-endpoint" | "unknown-address" | "no-weight" | "unclear";

export function isAmong(list: readonly Address[], address: Address): boolean {
  return list.some((entry) => sameAddress(entry, address));
}

export function hasBothWeights(list: readonly Endpoint[]): boolean {
  return list.some(({ signalling }) => signalling > 0) && list.some(({ data }) => data > 0);
}

/** Returns the list after the change. An endpoint is identified by its address and port, not by its weights. */
export function applyChange(list: readonly Endpoint[], change: Pick<Pdu, "type" | "address" | "ip4" | "ip6">): Endpoint[] {
  const named = endpointsOf(change);
  if (change.type === "SNS-DELETE") return list.filter((entry) => entry.host !== change.address && !isAmong(named, entry));
  const reweighted = list.map((entry) => named.find((other) => sameAddress(other, entry)) ?? entry);
  return change.type === "SNS-CHANGEWEIGHT" ? reweighted : [...reweighted, ...named.filter((entry) => !isAmong(list, entry))];
}

type Side = "pcuEndpoints" | "sgsnEndpoints";

/** The progress of IP-SNS, and the endpoints of both sides. */
export class Configuration {
  /** The SNS-SIZE with which the PCU last started over, if that was seen. */
  size?: Message;
  /** The SGSN has accepted that SNS-SIZE. */
  isSizeAccepted = false;
  /** When the SGSN accepted the PCU's last SNS-CONFIG. */
  pcuConfiguredAt?: number;
  /** The SGSN has sent its last SNS-CONFIG. */
  isSgsnConfigSent = false;
  isComplete = false;
  /** False if the SNS-SIZE was not seen, or after a PDU to which the PCU may react as it likes, until the PCU starts over. */
  isSure = false;
  pcuEndpoints: Endpoint[] = [];
  sgsnEndpoints: Endpoint[] = [];
  /** The endpoints that were deleted, and not added again. */
  readonly deleted: Record<Side, Endpoint[]> = { pcuEndpoints: [], sgsnEndpoints: [] };
  /** The IP addresses that SNS-DELETE removed with all their endpoints. */
  deletedHosts: string[] = [];
  /** The PCU's requests, which may go to any endpoint. */
  readonly series = new Map<RequestType, Series>();
  /** The SGSN's request that is not answered yet. */
  openRequest?: Message;
  /** A PDU that the PCU sends before this time may still reflect the previous endpoints. */
  effectiveFrom = -Infinity;

  get isInForce(): boolean {
    return this.isSure && this.isComplete;
  }

  startOver(size: Message, isSure: boolean): void {
    this.size = size;
    this.isSure = isSure;
    this.isSizeAccepted = this.isSgsnConfigSent = this.isComplete = false;
    this.pcuConfiguredAt = this.openRequest = undefined;
    this.deletedHosts = [];
    for (const side of ["pcuEndpoints", "sgsnEndpoints"] as const) {
      this[side] = [];
      this.deleted[side] = [];
    }
  }

  apply(side: Side, change: Pdu): void {
    const list = applyChange(this[side], change);
    if (this[side].some(({ host }) => host === change.address))
      this.deletedHosts = [...this.deletedHosts.slice(-MAX_ENDPOINTS), change.address ?? ""];
    if (list.length > MAX_ENDPOINTS) this.isSure = false;
    this.deleted[side] = [...this.deleted[side], ...this[side]].filter((entry) => !isAmong(list, entry)).slice(-MAX_ENDPOINTS);
    this[side] = list.slice(0, MAX_ENDPOINTS);
  }

  /** Whether the PCU may have sent this before its SNS-SIZE. Datagrams on different sockets can be read out of order. */
  mayPrecedeSize({ from, to, at }: Message, roundTrip: number): boolean {
    const { size } = this;
    return size !== undefined && at - size.at <= roundTrip && !(sameAddress(size.from, from) && sameAddress(size.to, to));
  }

  /** The SGSN's endpoint at this address, with its weights. */
  endpointAt(address: Address): Endpoint | undefined {
    return this.sgsnEndpoints.find((endpoint) => sameAddress(endpoint, address));
  }

  /** Whether these two endpoints certainly form an NS-VC. The PCU may list a wildcard address, so only its port is compared. */
  formsNsvc(pcu: Address, sgsn: Address): boolean {
    const kept = (list: Endpoint[], change?: Message): Endpoint[] =>
      change?.type === "SNS-DELETE" ? applyChange(list, change) : list;
    const ownDelete = this.series.get("SNS-DELETE");
    return (
      this.isInForce &&
      isAmong(kept(this.sgsnEndpoints, this.openRequest), sgsn) &&
      kept(this.pcuEndpoints, ownDelete?.isPending ? ownDelete.first : undefined).some(({ port }) => port === pcu.port)
    );
  }

  /** Returns undefined for a valid change, which the PCU has to accept if it has the capacity. */
  errorIn(change: Message): ChangeError | undefined {
    const list = this.sgsnEndpoints;
    const named = endpointsOf(change);
    const isMixed = named.some(
      (entry, index) => isIpv6(entry.host) !== isIpv6(change.from.host) || isAmong(named.slice(0, index), entry),
    );
    const hasListOrAddress = named.length > 0 ? change.address === undefined : change.address !== undefined;
    if (isMixed || !hasListOrAddress) return "unclear";
    const unknown = named.filter((endpoint) => !isAmong(list, endpoint));
    if (change.type === "SNS-ADD") return unknown.length < named.length ? "duplicate" : undefined;
    const isUsable = hasBothWeights(applyChange(list, change));
    if (!isUsable && (change.type === "SNS-DELETE" || unknown.length > 0)) return "unclear";
    if (change.address !== undefined && !list.some(({ host }) => host === change.address)) return "unknown-address";
    if (unknown.length > 0) return "unknown-endpoint";
    return isUsable ? undefined : "no-weight";
  }
}
