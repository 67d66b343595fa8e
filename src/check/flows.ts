// Finds NS among the datagrams of a capture, and which end of each pair of endpoints is the PCU.
import type { CaptureFacts, Datagram, Sink } from "../capture/read.js";
import { endpointsOf, formatAddress, sameAddress, type Address } from "../ns/address.js";
import { LAYOUTS } from "../ns/layouts.js";
import type { Declaration } from "./declaration.js";
import { frameOf, placeOf, type Frame, type Place } from "./frame.js";
import { isCellData, likenessToNs, senderOf, type Side } from "./recognise.js";
import type { Arrival, Roster, Seat } from "./roster.js";

/** So many datagrams of a pair wait for it to show its sides. Then the first to speak is taken for the PCU. */
const MAX_HELD = 64;
/** Of pairs that may yet turn out to carry NS, the oldest is forgotten beyond this. */
const MAX_WAITING = 1024;
const MAX_KNOWN = 16_384;
/** NS-UNITDATA is of use from its BSSGP type on. */
const SHORTEST_DATA = 5;
const MAX_HELD_OCTETS = 2048;
/** A file that begins so long before the last one ended is another capture. */
const OVERLAP = 1000;

interface Held extends Place {
  payload: Uint8Array;
  length: number;
  isFromFirst: boolean;
  /** Set for an ICMP error, to its reason. */
  bounced?: string;
}

interface Flow {
  /** The one that spoke first, and the other. */
  ends: [Address, Address];
  held: Held[];
  isNs: boolean;
  arrival?: Arrival;
  isFirstPcu?: boolean;
  seat?: Seat;
}

/** One direction of a flow. */
interface Half {
  flow: Flow;
  isFromFirst: boolean;
}

const portsOf = (from: number, to: number): number => (from << 16) | to;

export class Flows implements Sink {
  /** NS PDUs in all, and those of them that the snap length left unreadable. */
  pduCount = 0;
  cutCount = 0;
  readonly #onFrame: (frame: Frame, seat: Seat) => void;
  readonly #declaration: Declaration;
  readonly #roster: Roster;
  /** By source, destination and ports, so that no key is built for a packet. */
  readonly #halves = new Map<string, Map<string, Map<number, Half>>>();
  readonly #waiting = new Set<Flow>();
  /** By endpoint and by host. A host with both sides on it tells nothing. */
  readonly #sides = new Map<string, Side | "both">();
  #file = -1;
  #lastAt = -Infinity;
  #lastSequence = 0;
  #isWhole = false;
  #hasOtherTimers = false;

  constructor(declaration: Declaration, roster: Roster, onFrame: (frame: Frame, seat: Seat) => void) {
    this.#onFrame = onFrame;
    this.#declaration = declaration;
    this.#roster = roster;
  }

  datagram(datagram: Datagram): void {
    this.#keepTime(datagram);
    const { flow, isFromFirst } = this.#halfOf(datagram) ?? this.#open(datagram) ?? {};
    if (!flow || isFromFirst === undefined) return;
    if (!flow.arrival?.areSidesSure) this.#learn(flow, datagram, isFromFirst);
    if (flow.arrival) this.#pass(flow, datagram, isFromFirst);
    else this.#hold(flow, datagram, isFromFirst);
  }

  unreachable(quoted: Datagram, reason: string): void {
    const { flow, isFromFirst = true } = this.#halfOf(quoted) ?? {};
    if (!flow) return;
    if (flow.arrival) this.#bounce(flow, quoted, isFromFirst, reason);
    else if (flow.held.length < 2 * MAX_HELD)
      flow.held.push({ ...placeOf(quoted), payload: new Uint8Array(), length: 0, isFromFirst, bounced: reason });
  }

  /** Ends the capture at its last frame. */
  end(facts?: CaptureFacts): void {
    const at = facts?.files[this.#file]?.lastAt ?? this.#lastAt;
    for (const flow of [...this.#waiting]) this.#settle(flow);
    this.#roster.end(at);
    for (const table of [this.#halves, this.#waiting, this.#sides]) table.clear();
  }

  #keepTime({ file, at, own }: Datagram): void {
    const sequence = own?.sequence;
    this.#hasOtherTimers = own?.hasOtherTimers ?? false;
    if (file !== this.#file) {
      if (this.#file >= 0 && (at < this.#lastAt - OVERLAP || own || this.#lastSequence > 0)) this.end();
      [this.#file, this.#lastAt, this.#lastSequence, this.#isWhole] = [file, at, 0, sequence !== undefined];
    }
    if (at > this.#lastAt) this.#lastAt = at;
    if (sequence === undefined) return;
    if (this.#isWhole && sequence !== this.#lastSequence + 1) {
      this.#isWhole = false;
      this.#roster.noteLoss();
    }
    this.#lastSequence = sequence;
  }

  #halfOf({ from, to, fromPort, toPort }: Datagram): Half | undefined {
    return this.#halves.get(from)?.get(to)?.get(portsOf(fromPort, toPort));
  }

  #open({ from, fromPort, to, toPort, payload, length, own }: Datagram): Half | undefined {
    if (!own && likenessToNs(payload, length) === "none") return undefined;
    if (this.#roster.isFull) return undefined;
    const [oldest] = this.#waiting;
    if (oldest && this.#waiting.size >= MAX_WAITING) this.#settle(oldest);
    const flow: Flow = {
      ends: [
        { host: from, port: fromPort },
        { host: to, port: toPort },
      ],
      held: [],
      isNs: own !== undefined,
    };
    const half = { flow, isFromFirst: true };
    this.#enter(flow.ends[1], flow.ends[0], { flow, isFromFirst: false });
    this.#enter(...flow.ends, half);
    this.#waiting.add(flow);
    return half;
  }

  #enter(from: Address, to: Address, half: Half | undefined): void {
    const byDestination = this.#halves.get(from.host) ?? new Map<string, Map<number, Half>>();
    const byPorts = byDestination.get(to.host) ?? new Map<number, Half>();
    if (half) byPorts.set(portsOf(from.port, to.port), half);
    else byPorts.delete(portsOf(from.port, to.port));
    if (byPorts.size > 0) byDestination.set(to.host, byPorts);
    else byDestination.delete(to.host);
    if (byDestination.size > 0) this.#halves.set(from.host, byDestination);
    else this.#halves.delete(from.host);
  }

  #learn(flow: Flow, { payload, length, own }: Datagram, isFromFirst: boolean): void {
    flow.isNs ||= likenessToNs(payload, length) === "sure" || flow.ends.some((end) => this.#sides.has(formatAddress(end)));
    if (!flow.isNs) return;
    const sender = own === undefined ? senderOf(payload, length) : own.isInbound ? "pcu" : "sgsn";
    const isFirstPcu = this.#declaredSide(flow) ?? (sender && (sender === "pcu") === isFromFirst) ?? this.#knownSide(flow);
    // A PCU that is aimed at itself plays both parts, so nothing of that can be judged.
    if (isFirstPcu === undefined || sameAddress(...flow.ends)) return;
    if (flow.arrival && flow.seat && isFirstPcu === flow.isFirstPcu) {
      flow.arrival.areSidesSure = flow.seat.link.areSidesSure = true;
      return this.#remember(flow.arrival);
    }
    if (flow.seat) this.#roster.strike(flow.seat.pcu);
    this.#begin(flow, isFirstPcu, true);
  }

  #declaredSide({ ends: [first, second] }: Flow): boolean | undefined {
    const isFirst = this.#declaration.isPcu(first);
    return isFirst === this.#declaration.isPcu(second) ? undefined : isFirst;
  }

  #knownSide({ ends }: Flow): boolean | undefined {
    for (const nameOf of [formatAddress, ({ host }: Address): string => host]) {
      const [first, second] = ends.map((end) => this.#sides.get(nameOf(end)));
      if (first === second) continue;
      if (first === "pcu" || second === "sgsn") return true;
      if (first === "sgsn" || second === "pcu") return false;
    }
    return undefined;
  }

  #remember({ path }: Arrival): void {
    for (const side of ["pcu", "sgsn"] as const) this.#rememberEnd(path[side], side);
  }

  #rememberEnd(end: Address, side: Side): void {
    if (this.#sides.size >= MAX_KNOWN) return;
    for (const name of [formatAddress(end), end.host])
      this.#sides.set(name, (this.#sides.get(name) ?? side) === side ? side : "both");
  }

  #hold(flow: Flow, datagram: Datagram, isFromFirst: boolean): void {
    const payload = Uint8Array.prototype.slice.call(datagram.payload, 0, MAX_HELD_OCTETS);
    if (flow.held.push({ ...placeOf(datagram), payload, length: datagram.length, isFromFirst }) >= MAX_HELD) this.#settle(flow);
  }

  /** Decides on a flow that has not shown enough. Several datagrams that are all bare PDUs are NS, as in the static dialect. */
  #settle(flow: Flow): void {
    const datagrams = flow.held.filter(({ bounced }) => bounced === undefined);
    const isAllBare = datagrams.length > 1 && datagrams.every(({ payload, length }) => likenessToNs(payload, length) === "bare");
    if (flow.isNs || isAllBare) {
      const known = sameAddress(...flow.ends) ? undefined : (this.#declaredSide(flow) ?? this.#knownSide(flow));
      flow.isNs = true;
      return this.#begin(flow, known ?? true, known !== undefined);
    }
    this.#waiting.delete(flow);
    this.#enter(flow.ends[0], flow.ends[1], undefined);
    this.#enter(flow.ends[1], flow.ends[0], undefined);
  }

  #begin(flow: Flow, isFirstPcu: boolean, areSidesSure: boolean): void {
    const [pcu, sgsn] = isFirstPcu ? flow.ends : [flow.ends[1], flow.ends[0]];
    const path = { pcu, sgsn, name: `${formatAddress(pcu)} - ${formatAddress(sgsn)}` };
    [flow.arrival, flow.isFirstPcu, flow.seat] = [
      { path, areSidesSure, isWhole: this.#isWhole, hasOtherTimers: this.#hasOtherTimers },
      isFirstPcu,
      undefined,
    ];
    if (areSidesSure) this.#remember(flow.arrival);
    this.#waiting.delete(flow);
    for (const held of flow.held.splice(0)) {
      if (held.bounced) this.#bounce(flow, held, held.isFromFirst, held.bounced);
      else this.#pass(flow, held, held.isFromFirst);
    }
  }

  #bounce({ seat, isFirstPcu }: Flow, place: Place, isFromFirst: boolean, reason: string): void {
    seat?.pcu.bounce(place, seat.link, isFromFirst === isFirstPcu ? "received" : "sent", reason);
  }

  #pass(flow: Flow, datagram: Place & Pick<Held, "payload" | "length">, isFromFirst: boolean): void {
    const { payload, length, at } = datagram;
    const { arrival, seat: former } = flow;
    const isFromPcu = isFromFirst === flow.isFirstPcu;
    const direction = isFromPcu ? "received" : "sent";
    this.pduCount++;
    if (former && at < former.link.quietUntil[direction] && isCellData(payload))
      return void (former.link.story.heardAt[direction] = at);
    const isData = payload[0] === LAYOUTS["NS-UNITDATA"].code && payload.length >= SHORTEST_DATA;
    if (payload.length < length && !isData) return void this.cutCount++;
    if (!arrival) return;
    const frame = frameOf(datagram, payload, arrival.path, isFromPcu);
    const seat = (flow.seat = this.#roster.seatFor(frame, arrival, former));
    if (!seat) return;
    if (arrival.areSidesSure && (frame.type === "SNS-CONFIG" || frame.type === "SNS-ADD"))
      for (const endpoint of endpointsOf(frame)) this.#rememberEnd(endpoint, isFromPcu ? "pcu" : "sgsn");
    seat.pcu.see(frame, seat.link);
    this.#onFrame(frame, seat);
  }
}
