import { Deadlines } from "../../../monitor/deadlines.js";
import { sameAddress, type Address, type Endpoint } from "../../../platform/address.js";
import type { OperatorCommand, Settings } from "../../../settings/settings.js";
import type { Message } from "../message.js";
import type { RequestType } from "../procedures.js";
import { Configuration } from "./configuration.js";
import { DataPaths } from "./data-paths.js";
import { LinkState, type EntityView } from "./link-state.js";
import { Mobiles } from "./mobiles.js";
import { Series, type Ending } from "./series.js";
import { UplinkRequests, type RequestedFrame } from "./uplink-requests.js";

/** The most links that are tracked. When another appears, the oldest is forgotten. */
const MAX_LINKS = 1024;

/** The identifiers that the settings declare for the PCU. */
export interface Declared {
  nsei: number;
  nsvcis: readonly number[];
  bvcis: readonly number[];
  /** The PCU may have further NS-VCs, and the PDUs have to show which NS-VCI belongs to which link. */
  isPartial?: boolean;
}

export interface Assumptions {
  settings: Settings;
  /** If absent, the identifiers are learned from the PCU's PDUs. */
  declared?: Declared;
  /** Tracking begins when the PCU starts, and not in the middle of its traffic. */
  isFromStart?: boolean;
  /** The PCU is restarted as tracking begins, so PDUs from before the restart may still arrive. */
  isRestarted?: boolean;
  /** The tracker is told of every operator command, and the PCU is never restarted without its knowledge. */
  seesOperator?: boolean;
  /** Some PDUs may be missing, as in a capture, so silence proves nothing. */
  mayMissPdus?: boolean;
}

/** The events that the tracker derives from the PDUs, or is told about. */
export type StateEvent =
  | { kind: "begun" | "repeated" | "ended"; series: Series; link: LinkState; former?: Series }
  | { kind: "reset"; link: LinkState; isOwn: boolean }
  | { kind: "command"; command: OperatorCommand }
  | { kind: "command-given"; at: number }
  | { kind: "uplink"; frames: readonly RequestedFrame[] }
  | { kind: "uplink-given"; frames: readonly RequestedFrame[]; at: number }
  | { kind: "paths-changed" }
  | { kind: "listed"; endpoints: readonly Endpoint[]; by: Message };

/** One NS entity of a PCU: its links, and the bookkeeping that all procedures share. */
export class Entity implements EntityView {
  readonly assumptions: Assumptions;
  readonly settings: Settings;
  readonly deadlines = new Deadlines();
  readonly sns = new Configuration();
  readonly dataPaths: DataPaths = new DataPaths(this, () => this.emit({ kind: "paths-changed" }));
  readonly mobiles = new Mobiles();
  readonly uplinkRequests = new UplinkRequests();
  /** The longest time from a PDU of the SGSN until the PCU's reaction to it. */
  readonly roundTrip: number;
  nsei?: number;
  /** Until this time, anything that the PCU does may be the result of an operator command. */
  operatorUntil = -Infinity;
  /** The PDU that is being read, or was read last. */
  latest?: Message;
  readonly #links = new Map<string, LinkState>();
  readonly #emit: (event: StateEvent) => void;
  #beganAt?: number;

  constructor(assumptions: Assumptions, emit: (event: StateEvent) => void) {
    this.assumptions = assumptions;
    this.settings = assumptions.settings;
    this.roundTrip = assumptions.settings.responseTimeout;
    this.nsei = assumptions.declared?.nsei;
    this.#emit = emit;
  }

  get now(): number {
    return this.deadlines.now;
  }

  /** The time by which the PCU has certainly read a PDU that the SGSN sends now. */
  get afterRoundTrip(): number {
    return this.now + this.roundTrip;
  }

  get links(): LinkState[] {
    return [...this.#links.values()];
  }

  emit(event: StateEvent): void {
    this.#emit(event);
  }

  isConfigured(link: LinkState): boolean {
    if (this.settings.dialect !== "sns") return true;
    if (!this.sns.formsNsvc(link.pcu, link.sgsn)) return false;
    // A PCU that loses its last signalling endpoint drops the data endpoints too.
    return this.sns.endpointAt(link.sgsn)?.signalling !== 0 || !this.#mayHaveLostSignalling;
  }

  get #mayHaveLostSignalling(): boolean {
    const isLost = (endpoint: Address): boolean =>
      this.links.some((link) => sameAddress(link.sgsn, endpoint) && (!link.alive.is(true) || link.mayBeLost));
    return this.sns.sgsnEndpoints.every((endpoint) => endpoint.signalling === 0 || isLost(endpoint));
  }

  between(pcu: Address, sgsn: Address): LinkState | undefined {
    return this.#links.get(keyOf(pcu, sgsn));
  }

  named(nsvci: number | undefined): LinkState | undefined {
    return nsvci === undefined ? undefined : this.links.find((link) => link.nsvci === nsvci);
  }

  /** Whether the PCU certainly has no such NS-VC. That can be known only if its NS-VCIs are declared. */
  lacksNsvci(nsvci: number | undefined): boolean {
    if (nsvci === undefined || this.assumptions.declared?.nsvcis.includes(nsvci) !== false) return false;
    // A link without a known NS-VCI may be that NS-VC, if the PCU has used the link or the current PDU is on it.
    const mayBeIt = (link: LinkState): boolean =>
      link.nsvci === undefined ? link.isInUse || link.name === this.latest?.link : link.nsvci === nsvci;
    return !this.learnsIdentifiers || !this.links.some(mayBeIt);
  }

  get learnsIdentifiers(): boolean {
    return this.assumptions.declared?.isPartial ?? !this.assumptions.declared;
  }

  linkOf({ direction, from, to, link: name, at }: Message): LinkState {
    this.#beganAt ??= at;
    const [pcu, sgsn] = direction === "received" ? [from, to] : [to, from];
    return this.between(pcu, sgsn) ?? this.#addLink(pcu, sgsn, name);
  }

  /** Gives a link its NS-VCI. If another link had it, the NS-VC has moved, and that link is forgotten. */
  identify(link: LinkState, nsvci: number): void {
    if (link.nsvci === nsvci) return;
    this.forget((other) => other.nsvci === nsvci);
    link.nsvci = nsvci;
  }

  forget(isGone: (link: LinkState) => boolean): void {
    for (const [key, link] of this.#links) {
      if (!isGone(link)) continue;
      link.isForgotten = true;
      this.markUncertain(link.series);
      for (const series of link.series.values()) this.end(series, link, "cancelled");
      this.#links.delete(key);
    }
  }

  markUncertain(table: ReadonlyMap<RequestType, Series>): void {
    for (const series of table.values()) if (series.isPending) series.isUncertain = true;
  }

  /** Marks the whole state of this link as uncertain. */
  doubt(link: LinkState): void {
    link.alive.doubt(this.afterRoundTrip);
    if (this.settings.dialect === "reset-block") link.blocked.doubt(this.afterRoundTrip);
    this.markUncertain(link.series);
  }

  /**
   * Counts a request from the PCU, as a repeat or as the first of a series.
   * `isExplained` is false if the state gives no reason for the request. Its repeats are then not judged.
   */
  count(
    table: Map<RequestType, Series>,
    link: LinkState,
    message: Message,
    isExplained: boolean,
    onLapse?: (series: Series) => void,
  ): Series {
    const type = message.type as RequestType;
    const former = table.get(type);
    const series = former?.isPending ? former : new Series(type, message, this.settings);
    if (series === former) {
      series.add(message);
    } else {
      series.isUncertain = !isExplained;
      series.isPartial = this.#mayHaveBegunUnseen(series);
    }
    table.set(type, series);
    series.cancelLapse?.();
    series.cancelLapse = this.deadlines.add(message.at + series.schedule.longestGap, () => {
      onLapse?.(series);
      this.end(series, link, "lapsed");
    });
    this.emit(series === former ? { kind: "repeated", series, link } : { kind: "begun", series, link, former });
    return series;
  }

  end(series: Series | undefined, link: LinkState, ending: Ending): void {
    if (!series?.isPending) return;
    series.cancelLapse?.();
    series.ending = ending;
    series.endedAt = this.now;
    this.emit({ kind: "ended", series, link });
  }

  /** Whether a PDU of this type from the SGSN may still be on its way. */
  isInFlight(link: LinkState, type: Message["type"]): boolean {
    return this.now - (link.lastSent.get(type)?.at ?? -Infinity) <= this.roundTrip;
  }

  /** Whether an answer that the SGSN sends now certainly finds the PCU waiting for it. */
  isAwaited(series: Series | undefined): boolean {
    return series !== undefined && !series.isUncertain && !series.mayBeOver(this.now, this.roundTrip);
  }

  #mayHaveBegunUnseen({ first, schedule }: Series): boolean {
    return !this.assumptions.isFromStart && first.at - (this.#beganAt ?? first.at) <= schedule.longestGap;
  }

  #addLink(pcu: Address, sgsn: Address, name: string): LinkState {
    const [oldest] = this.#links.values();
    if (this.#links.size >= MAX_LINKS) this.forget((link) => link === oldest);
    const link = new LinkState(pcu, sgsn, name, this);
    link.mayStayBlocked = !this.assumptions.isFromStart;
    if (this.settings.dialect !== "reset-block") link.blocked.set(false, true, -Infinity);
    // In IP-SNS it is the configuration that makes a path.
    if (this.settings.dialect === "sns") link.alive.set(true, true, -Infinity);
    this.#links.set(keyOf(pcu, sgsn), link);
    return link;
  }
}

function keyOf(pcu: Address, sgsn: Address): string {
  return `${pcu.host} ${pcu.port} ${sgsn.host} ${sgsn.port}`;
}
