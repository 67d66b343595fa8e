import { endpointLists, type Endpoint } from "../platform/address.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import type { OutgoingFields } from "../protocol/ns/codec/encode.js";
import type { PcuHost } from "./host.js";
import type { Repeater, Series } from "./timers.js";

type Change = "SNS-ADD" | "SNS-DELETE" | "SNS-CHANGEWEIGHT";

/** What this class needs of its NS entity. */
interface Owner {
  readonly host: PcuHost;
  readonly phase: string;
  readonly repeater: Repeater;
  series(type: Change, fields: OutgoingFields): Series;
  buildMesh(): void;
}

/**
 * The PCU's own endpoints. The operator can add and delete the second and change the weight of the first, one procedure at a
 * time.
 */
export class OwnEndpoints {
  readonly entity: Owner;
  /** The endpoints in use, by the index of their port. */
  readonly endpoints = new Map<number, Endpoint>();
  queue: Change[] = [];
  underWay?: { type: Change; local: number; endpoint: Endpoint };
  transaction = 0;

  constructor(entity: Owner) {
    this.entity = entity;
    const [first] = entity.host.locals;
    if (first) this.endpoints.set(0, { ...first, signalling: 1, data: 1 });
  }

  request(type: Change): void {
    if (this.entity.phase !== "configured") return this.entity.host.log(`${type} has to wait for the configuration`);
    this.queue.push(type);
    if (!this.underWay) this.beginNext();
  }

  cancel(): void {
    this.queue = [];
    this.underWay = undefined;
  }

  beginNext(): void {
    const type = this.queue.shift();
    if (!type) return;
    const local = type === "SNS-CHANGEWEIGHT" ? 0 : 1;
    const endpoint = this.subjectOf(type, local);
    if (!endpoint) return this.beginNext();
    this.underWay = { type, local, endpoint };
    this.entity.repeater.repeat(this.entity.series(type, { transaction: this.nextTransaction(), ...endpointLists([endpoint]) }));
  }

  subjectOf(type: Change, local: number): Endpoint | undefined {
    const inUse = this.endpoints.get(local);
    const address = this.entity.host.locals[local];
    if (type === "SNS-ADD") return address && !inUse ? { ...address, signalling: 1, data: 1 } : undefined;
    return inUse && type === "SNS-CHANGEWEIGHT" ? { ...inUse, data: (inUse.data % 255) + 1 } : inUse;
  }

  nextTransaction(): number {
    return (this.transaction = (this.transaction + 1) % 256);
  }

  onAck({ transaction, cause }: Pdu): void {
    if (!this.underWay || transaction !== this.transaction) return;
    const { type, local, endpoint } = this.underWay;
    this.underWay = undefined;
    this.entity.repeater.stop();
    if (type === "SNS-DELETE") this.endpoints.delete(local);
    else if (cause === undefined) this.endpoints.set(local, endpoint);
    this.entity.buildMesh();
    this.beginNext();
  }
}
