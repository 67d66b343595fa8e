import { endpointLists, endpointsOf, isIpv6, sameAddress, type Endpoint } from "../platform/address.js";
import type { Cause } from "../protocol/ns/codec/causes.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import type { Fields } from "../protocol/ns/codec/ies.js";
import type { OwnEndpoints } from "./sns-own.js";

export const MAX_NSVCS = 16;

const isIn = (list: readonly Endpoint[], endpoint: Endpoint): boolean => list.some((entry) => sameAddress(entry, endpoint));

/** What this class needs of its NS entity. */
interface Owner {
  readonly isIpv6: boolean;
  readonly own: OwnEndpoints;
}

/** The SGSN's endpoints as the PCU knows them, and the rules for changing them. Each change returns the fields of its SNS-ACK. */
export class SgsnEndpoints {
  readonly entity: Owner;
  endpoints: Endpoint[] = [];
  /** The endpoints received so far in a configuration whose End Flag is still to come. */
  collected: Endpoint[] = [];

  constructor(entity: Owner) {
    this.entity = entity;
  }

  forget(): void {
    this.endpoints = [];
    this.collected = [];
  }

  configure(part: Endpoint[], isLast: boolean): Cause | undefined {
    const all = [...this.collected.filter((endpoint) => !isIn(part, endpoint)), ...part];
    const cause = this.sizeFault(all) ?? (isLast ? this.weightFault(all) : undefined);
    this.collected = cause === undefined && !isLast ? all : [];
    if (cause === undefined && isLast) this.endpoints = all;
    return cause;
  }

  change(pdu: Pdu): Fields | undefined {
    const list = endpointsOf(pdu);
    if (pdu.type === "SNS-DELETE" && pdu.address !== undefined) return this.deleteHost(pdu.address);
    if (pdu.type === "SNS-SIZE") return undefined;
    if (list.length === 0) return { cause: "missing-essential-ie" };
    if (pdu.type === "SNS-ADD") return this.add(list);
    return pdu.type === "SNS-DELETE" ? this.delete(list) : this.changeWeights(list);
  }

  add(list: Endpoint[]): Fields {
    const all = [...this.endpoints, ...list];
    const hasDuplicate = all.some((endpoint, index) => isIn(all.slice(0, index), endpoint));
    const cause = this.sizeFault(all) ?? (hasDuplicate ? "protocol-error" : undefined);
    if (cause === undefined) this.endpoints = all;
    return { cause };
  }

  delete(list: Endpoint[]): Fields {
    const unknown = this.unknownOf(list);
    this.endpoints = this.endpoints.filter((endpoint) => !isIn(list, endpoint));
    return unknown.length > 0 ? { cause: "unknown-ip-endpoint", ...endpointLists(unknown) } : {};
  }

  deleteHost(address: string): Fields {
    const there = this.endpoints.filter(({ host }) => host === address);
    return there.length > 0 ? this.delete(there) : { cause: "unknown-ip-address", address };
  }

  changeWeights(list: Endpoint[]): Fields {
    const unknown = this.unknownOf(list);
    if (unknown.length > 0) return { cause: "unknown-ip-endpoint", ...endpointLists(unknown) };
    const changed = this.endpoints.map((endpoint) => list.find((entry) => sameAddress(entry, endpoint)) ?? endpoint);
    const cause = this.weightFault(changed);
    if (cause === undefined) this.endpoints = changed;
    return { cause };
  }

  unknownOf(list: Endpoint[]): Endpoint[] {
    return list.filter((endpoint) => !isIn(this.endpoints, endpoint));
  }

  sizeFault(all: Endpoint[]): Cause | undefined {
    const { entity } = this;
    if (all.some(({ host }) => isIpv6(host) !== entity.isIpv6)) return entity.isIpv6 ? "invalid-ip4-count" : "invalid-ip6-count";
    return all.length * entity.own.endpoints.size > MAX_NSVCS ? "invalid-nsvc-count" : undefined;
  }

  weightFault(all: Endpoint[]): Cause | undefined {
    return all.some(({ signalling }) => signalling > 0) && all.some(({ data }) => data > 0) ? undefined : "invalid-weights";
  }
}
