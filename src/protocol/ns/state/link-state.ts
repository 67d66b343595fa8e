import { Fact } from "../../../monitor/fact.js";
import type { Address } from "../../../platform/address.js";
import type { Message } from "../message.js";
import type { RequestType } from "../procedures.js";
import { Series } from "./series.js";

/** An unanswered request from the SGSN that changes the state of a link. */
export interface OpenRequest {
  message: Message;
  /** Another procedure overlapped with this one, so the answer does not make the state certain. */
  isCrossed: boolean;
}

/** What a link needs to know of its NS entity. */
export interface EntityView {
  readonly now: number;
  readonly roundTrip: number;
  isConfigured(link: LinkState): boolean;
}

/** The state of one pair of endpoints, as the PCU will see it once it has read all that the SGSN has sent. */
export class LinkState {
  readonly pcu: Address;
  readonly sgsn: Address;
  /** The link's name in the trace. */
  readonly name: string;
  nsvci?: number;
  readonly alive = new Fact();
  /** Only the dialect reset-block has blocking. In the others this is always false. */
  readonly blocked = new Fact();
  /** The PCU's latest series of each type of request, pending or not. */
  readonly series = new Map<RequestType, Series>();
  /** The SGSN's requests that the PCU has not answered yet. */
  openRequests: OpenRequest[] = [];
  /** The PCU has shown by its own PDUs that this link is one of its NS-VCs. */
  isInUse = false;
  /** An NS-ALIVE from the PCU has been answered since the link came up. Before that, an IP path need not carry data. */
  isTested = false;
  /** An IP path that failed, and has carried no data since. */
  wasLost = false;
  /** The PCU may have a reason of its own to keep the NS-VC blocked, such as an operator command. */
  mayStayBlocked = true;
  /** The link is no longer part of the NS entity. */
  isForgotten = false;
  /** When the SGSN last sent anything but data here. */
  lastSignallingAt = -Infinity;
  /** The SGSN's latest PDU of each type. */
  readonly lastSent = new Map<Message["type"], Message>();
  readonly #entity: EntityView;

  constructor(pcu: Address, sgsn: Address, name: string, entity: EntityView) {
    this.pcu = pcu;
    this.sgsn = sgsn;
    this.name = name;
    this.#entity = entity;
  }

  /** `isAlive`, `isDead`, `isBlocked` and `isInService` are all false while the state is uncertain. */
  get isAlive(): boolean {
    return this.alive.is(true) && !this.mayBeLost && !this.isForgotten && this.#entity.isConfigured(this);
  }

  get isDead(): boolean {
    return this.alive.is(false) && !this.isForgotten;
  }

  get isBlocked(): boolean {
    return this.isAlive && this.blocked.is(true);
  }

  get isInService(): boolean {
    return this.isAlive && this.blocked.is(false);
  }

  /** So many NS-ALIVEs have gone unanswered that the PCU may have given the link up. */
  get mayBeLost(): boolean {
    return this.pending("NS-ALIVE") !== undefined && !this.isRunning("NS-ALIVE", true);
  }

  /** No blocking or unblocking procedure is running, and none may still be. */
  get isIdle(): boolean {
    const { now } = this.#entity;
    const mayGoOn = (series?: Series): boolean => series !== undefined && (series.isPending || series.mayStillRun(now));
    return this.openRequests.length === 0 && !mayGoOn(this.series.get("NS-BLOCK")) && !mayGoOn(this.series.get("NS-UNBLOCK"));
  }

  /** The most likely state, certain or not. */
  get standing(): "dead" | "blocked" | "unblocked" {
    if (!this.alive.value) return "dead";
    return this.blocked.value === false ? "unblocked" : "blocked";
  }

  pending(type: RequestType): Series | undefined {
    const series = this.series.get(type);
    return series?.isPending ? series : undefined;
  }

  /** Whether the PCU is certainly still waiting for the answer to this request. */
  isRunning(type: RequestType, mayBeUncertain = false): boolean {
    const series = this.pending(type);
    const { now, roundTrip } = this.#entity;
    return series !== undefined && (mayBeUncertain || !series.isUncertain) && !series.mayBeOver(now, roundTrip);
  }
}
