import { endpointsOf, isIpv6, sameAddress, type Address, type Endpoint } from "../../../platform/address.js";
import type { Pdu } from "../codec/decode.js";
import type { Message } from "../message.js";
import type { RequestType } from "../procedures.js";
import { Series } from "./series.js";

/** Beyond so many endpoints on one side, the configuration counts as unknown. */
const MAX_ENDPOINTS = 256;

/** What is wrong with a change that the SGSN asks for. Nothing is demanded for an `unclear` one. */
export type Objection = "duplicate" | "unknown-endpoint" | "unknown-address" | "no-weight" | "unclear";

export function isAmong(list: readonly Address[], address: Address): boolean {
  return list.some((entry) => sameAddress(entry, address));
}

export function hasBothWeights(list: readonly Endpoint[]): boolean {
  return list.some(({ signalling }) => signalling > 0) && list.some(({ data }) => data > 0);
}

/** The list as it is once a change has been carried out. An endpoint is known by its address and port alone. */
export function changed(list: readonly Endpoint[], change: Pick<Pdu, "type" | "address" | "ip4" | "ip6">): Endpoint[] {
  const named = endpointsOf(change);
  if (change.type === "SNS-DELETE") return list.filter((entry) => entry.host !== change.address && !isAmong(named, entry));
  const reweighted = list.map((entry) => named.find((other) => sameAddress(other, entry)) ?? entry);
  return change.type === "SNS-CHANGEWEIGHT" ? reweighted : [...reweighted, ...named.filter((entry) => !isAmong(list, entry))];
}

type Side = "pcuEndpoints" | "sgsnEndpoints";

/** How far IP-SNS has got, and the endpoints of both sides. */
export class Configuration {
  /** The SNS-SIZE with which the PCU last started over, if that was seen. */
  size?: Message;
  isSized = false;
  /** When the SGSN accepted the PCU's last SNS-CONFIG. */
  pcuConfiguredAt?: number;
  /** The SGSN has sent its last SNS-CONFIG. */
  isOffered = false;
  isComplete = false;
  /** False in mid-stream, and from anything that the PCU may take as it likes until it starts over. */
  isSure = false;
  pcuEndpoints: Endpoint[] = [];
  sgsnEndpoints: Endpoint[] = [];
  /** Those that were deleted, and not added again. */
  readonly deleted: Record<Side, Endpoint[]> = { pcuEndpoints: [], sgsnEndpoints: [] };
  /** The addresses of the SGSN's that were deleted as a whole. */
  deletedHosts: string[] = [];
  /** The PCU's requests, which may go to any endpoint. */
  readonly series = new Map<RequestType, Series>();
  /** The SGSN's request that is not answered yet. */
  asked?: Message;
  /** A PDU of the PCU's that comes before this time may stem from the endpoints before. */
  showsFrom = -Infinity;

  get isInForce(): boolean {
    return this.isSure && this.isComplete;
  }

  startOver(size: Message, isSure: boolean): void {
    [this.size, this.isSure] = [size, isSure];
    this.isSized = this.isOffered = this.isComplete = false;
    this.pcuConfiguredAt = this.asked = undefined;
    this.deletedHosts = [];
    for (const side of ["pcuEndpoints", "sgsnEndpoints"] as const) [this[side], this.deleted[side]] = [[], []];
  }

  apply(side: Side, change: Pdu): void {
    const list = changed(this[side], change);
    if (this[side].some(({ host }) => host === change.address))
      this.deletedHosts = [...this.deletedHosts.slice(-MAX_ENDPOINTS), change.address ?? ""];
    if (list.length > MAX_ENDPOINTS) this.isSure = false;
    this.deleted[side] = [...this.deleted[side], ...this[side]].filter((entry) => !isAmong(list, entry)).slice(-MAX_ENDPOINTS);
    this[side] = list.slice(0, MAX_ENDPOINTS);
  }

  /** Whether the PCU may have sent this before its SNS-SIZE: what goes to another socket can be read out of turn. */
  mayPrecedeSize({ from, to, at }: Message, roundTrip: number): boolean {
    const { size } = this;
    return size !== undefined && at - size.at <= roundTrip && !(sameAddress(size.from, from) && sameAddress(size.to, to));
  }

  /** The SGSN's endpoint at this address, with its weights. */
  endpointAt(address: Address): Endpoint | undefined {
    return this.sgsnEndpoints.find((endpoint) => sameAddress(endpoint, address));
  }

  /** Whether these two certainly form an NS-VC. The PCU may list a wildcard, so its endpoints go by port. */
  joins(pcu: Address, sgsn: Address): boolean {
    const kept = (list: Endpoint[], change?: Message): Endpoint[] =>
      change?.type === "SNS-DELETE" ? changed(list, change) : list;
    const ownDelete = this.series.get("SNS-DELETE");
    return (
      this.isInForce &&
      isAmong(kept(this.sgsnEndpoints, this.asked), sgsn) &&
      kept(this.pcuEndpoints, ownDelete?.isPending ? ownDelete.first : undefined).some(({ port }) => port === pcu.port)
    );
  }

  /** Undefined for a change that the PCU has to accept, if it has the room. */
  objectionTo(change: Message): Objection | undefined {
    const list = this.sgsnEndpoints;
    const named = endpointsOf(change);
    const isMixed = named.some(
      (entry, index) => isIpv6(entry.host) !== isIpv6(change.from.host) || isAmong(named.slice(0, index), entry),
    );
    if (isMixed || named.length > 0 === (change.address !== undefined)) return "unclear";
    const unknown = named.filter((endpoint) => !isAmong(list, endpoint));
    if (change.type === "SNS-ADD") return unknown.length < named.length ? "duplicate" : undefined;
    const isUsable = hasBothWeights(changed(list, change));
    if (!isUsable && (change.type === "SNS-DELETE" || unknown.length > 0)) return "unclear";
    if (change.address !== undefined && !list.some(({ host }) => host === change.address)) return "unknown-address";
    if (unknown.length > 0) return "unknown-endpoint";
    return isUsable ? undefined : "no-weight";
  }
}
