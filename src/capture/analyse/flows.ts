// Finds NS among the datagrams of a capture, and hands each PDU to its PCU in the order of the frames.
import { endpointsOf, formatAddress, sameAddress } from "../../platform/address.js";
import { LAYOUTS } from "../../protocol/ns/codec/layouts.js";
import type { CaptureFacts, Datagram, IcmpError, Sink } from "../read/read.js";
import type { Declaration } from "./declaration.js";
import { frameOf, placeOf, type Frame, type Place } from "./frame.js";
import { HostActivities } from "./host-activity.js";
import type { FlowOrigin, PcuLink, PcuRegistry } from "./pcu-registry.js";
import { isCellData, likenessToNs, namesCell, senderOf } from "./recognise.js";
import { RouteTable } from "./route-table.js";
import { Sides, type Ends } from "./sides.js";
import { sourceOf } from "./source.js";

/**
 * Up to this many datagrams are queued until a flow shows which end is the PCU. After that, weaker evidence decides. Without any,
 * the flow is not judged.
 */
const MAX_QUEUED = 4096;
const MAX_QUEUED_OCTETS = 2048;
/** A truncated NS-UNITDATA is still useful if it reaches as far as the BSSGP PDU type. */
const SHORTEST_DATA = 5;
/** A file that begins more than this many milliseconds before the previous one ended is a separate capture. */
const OVERLAP = 1000;

/** The UDP traffic between two endpoints. */
interface Flow {
  /** The endpoint that sent first, and the other one. */
  ends: Ends;
  /** Undefined until the traffic shows whether it is NS. */
  isNs?: boolean;
  /** While `isNs` is undefined: the number of datagrams if all were one-octet NS PDUs, and otherwise -Infinity. */
  bareCount: number;
  origin?: FlowOrigin;
  isFirstPcu?: boolean;
  /** The settings, or a PDU on this flow, say which end is the PCU. */
  isCertain?: boolean;
  /** Weaker evidence: whether the first end named a cell, and sent NS-RESET, before the second did. */
  hasFirstNamedCell?: boolean;
  isFirstOpener?: boolean;
  pcuLink?: PcuLink;
}

/** One direction of a flow. */
interface HalfFlow {
  flow: Flow;
  isFromFirst: boolean;
}

type Packet = Place & { payload: Uint8Array; length: number };

/** `icmpError` is set if the packet is only the quote in an ICMP error. */
type QueuedPacket = Packet & { half: HalfFlow; icmpError?: IcmpError };

export class Flows implements Sink {
  /** The number of NS PDUs, of copies among them, and of those that the snap length left unreadable. */
  pduCount = 0;
  copyCount = 0;
  cutCount = 0;
  readonly #onFrame: (frame: Frame, pcuLink: PcuLink) => void;
  readonly #pcus: PcuRegistry;
  readonly #sides: Sides;
  readonly #hostActivities = new HostActivities();
  readonly #halves = new RouteTable<HalfFlow>();
  /**
   * Datagrams whose sender is not yet known to be the PCU or the SGSN. Later ones queue too, as they may belong to the same PCU.
   */
  #queue: QueuedPacket[] = [];
  #file = -1;
  #lastAt = -Infinity;
  #lastSequence = 0;
  #source = sourceOf({ at: 0 });

  constructor(declaration: Declaration, pcus: PcuRegistry, onFrame: (frame: Frame, pcuLink: PcuLink) => void) {
    this.#onFrame = onFrame;
    this.#sides = new Sides(declaration);
    this.#pcus = pcus;
  }

  datagram(datagram: Datagram): void {
    this.#trackFileAndTime(datagram);
    if (this.#source.record?.strangers.includes(datagram.own?.sequence ?? 0)) return;
    const half = this.#halves.get(datagram) ?? this.#open(datagram);
    this.#hostActivities.see(datagram.from, datagram.at);
    if (!half) return;
    if (!half.flow.isCertain) this.#learn(half, datagram);
    if (half.flow.origin && this.#queue.length === 0) this.#pass(half, datagram);
    else this.#enqueue(half, datagram);
  }

  unreachable(quoted: Datagram, error: IcmpError): void {
    const half = this.#halves.get(quoted);
    if (half) this.#enqueue(half, quoted, error);
  }

  otherPacket(host: string, at: number): void {
    this.#hostActivities.see(host, at);
  }

  /** Ends the capture at its last frame. A capture that gbspec wrote ends when its case ended. */
  end(facts?: CaptureFacts): void {
    this.#release(0);
    const lastAt = facts?.files[this.#file]?.lastAt ?? this.#lastAt;
    const { isComplete, record } = this.#source;
    this.#pcus.end(isComplete && record?.frames === this.#lastSequence ? Math.max(lastAt, record.endedAt) : lastAt);
    this.#halves.clear();
    this.#sides.clear();
    this.#hostActivities.clear();
  }

  /** Notices the start of another file, and a gap in the frame numbers of gbspec's own captures. */
  #trackFileAndTime({ file, at, own }: Datagram): void {
    if (file !== this.#file) {
      const isSeparateCapture = at < this.#lastAt - OVERLAP || own !== undefined || this.#source.isOwn;
      if (this.#file >= 0 && isSeparateCapture) this.end();
      this.#file = file;
      this.#lastAt = at;
      this.#lastSequence = 0;
      this.#source = sourceOf({ own, at });
    }
    if (at > this.#lastAt) this.#lastAt = at;
    if (!this.#source.isComplete || own?.sequence === ++this.#lastSequence) return;
    this.#source.isComplete = false;
    this.#pcus.noteLoss();
  }

  #open({ from, fromPort, to, toPort, payload, length, own }: Datagram): HalfFlow | undefined {
    if ((!own && likenessToNs(payload, length) === "none") || this.#pcus.isFull) return undefined;
    const first = { host: from, port: fromPort };
    const second = { host: to, port: toPort };
    const flow: Flow = { ends: [first, second], bareCount: 0 };
    const half = { flow, isFromFirst: true };
    for (const { host } of flow.ends) this.#hostActivities.of(host);
    this.#halves.set(second, first, { flow, isFromFirst: false });
    this.#halves.set(first, second, half);
    return half;
  }

  /** Looks for evidence that the flow is NS, and of which end is the PCU. */
  #learn({ flow, isFromFirst }: HalfFlow, { payload, length, own }: Datagram): void {
    if (!flow.isNs) {
      const likeness = likenessToNs(payload, length);
      flow.bareCount += likeness === "bare" ? 1 : -Infinity;
      if (!own && likeness !== "sure" && !flow.ends.some((end) => this.#sides.knows(end))) return;
      flow.isNs = true;
    }
    // A PCU that sends to its own address plays both roles, so it cannot be judged.
    if (sameAddress(...flow.ends)) {
      if (!flow.origin) this.#begin(flow, undefined);
      return;
    }
    const sender = own ? (own.isInbound ? "pcu" : "sgsn") : senderOf(payload, length);
    const isFirstPcu = this.#sides.bySettings(flow.ends) ?? (sender && (sender === "pcu") === isFromFirst);
    if (payload[0] === LAYOUTS["NS-RESET"].code) flow.isFirstOpener ??= isFromFirst;
    if (namesCell(payload, length)) flow.hasFirstNamedCell ??= isFromFirst;
    flow.isCertain = isFirstPcu !== undefined;
    if (isFirstPcu !== undefined) this.#begin(flow, isFirstPcu);
    else if (flow.origin?.areSidesSure === false && flow.hasFirstNamedCell !== undefined)
      this.#begin(flow, flow.hasFirstNamedCell);
  }

  /** Decides on a flow that has shown too little. Several one-octet PDUs alone count as NS, as in the static dialect. */
  #settle(flow: Flow): void {
    const { ends, hasFirstNamedCell, isFirstOpener } = flow;
    const [first, second] = ends;
    flow.isNs ??= flow.bareCount > (ends.some((end) => this.#sides.knows(end)) ? 0 : 1);
    const isFirstPcu = this.#sides.bySettings(ends) ?? hasFirstNamedCell ?? this.#sides.byOtherPairs(ends, isFirstOpener);
    if (flow.isNs) return this.#begin(flow, isFirstPcu);
    this.#halves.delete(first, second);
    this.#halves.delete(second, first);
  }

  /** Says which end is the PCU, or makes a guess if that is undefined. A link that rests on a wrong guess is dropped. */
  #begin(flow: Flow, isFirstPcu: boolean | undefined): void {
    if (flow.pcuLink && isFirstPcu === flow.isFirstPcu) flow.pcuLink.link.areSidesSure = true;
    else if (flow.pcuLink) {
      this.#pcus.remove(flow.pcuLink);
      flow.pcuLink = undefined;
    }
    flow.isFirstPcu = isFirstPcu ?? flow.isFirstOpener ?? true;
    const [pcu, sgsn] = flow.isFirstPcu ? flow.ends : [flow.ends[1], flow.ends[0]];
    const path = { pcu, sgsn, name: `${formatAddress(pcu)} - ${formatAddress(sgsn)}` };
    flow.origin = { ...this.#source, path, host: this.#hostActivities.of(pcu.host), areSidesSure: isFirstPcu !== undefined };
    if (flow.isCertain || flow.hasFirstNamedCell !== undefined)
      for (const side of ["pcu", "sgsn"] as const) this.#sides.remember(path[side], side);
  }

  #enqueue(half: HalfFlow, datagram: Datagram, icmpError?: IcmpError): void {
    const payload = Uint8Array.prototype.slice.call(datagram.payload, 0, MAX_QUEUED_OCTETS);
    this.#queue.push({ ...placeOf(datagram), payload, length: datagram.length, half, icmpError });
    this.#release(MAX_QUEUED);
  }

  /** Passes on the datagrams that need not wait any longer, and the oldest ones until at most `room` are left. */
  #release(room: number): void {
    for (let next; (next = this.#queue[0]); this.#queue.shift()) {
      const { flow, isFromFirst } = next.half;
      const isOpen = !flow.origin && flow.isNs !== false;
      if (isOpen && this.#queue.length <= room) return;
      if (isOpen) this.#settle(flow);
      if (next.icmpError === undefined) this.#pass(next.half, next);
      else
        flow.pcuLink?.pcu.seeIcmpError(
          next,
          flow.pcuLink.link,
          isFromFirst === flow.isFirstPcu ? "received" : "sent",
          next.icmpError,
        );
    }
  }

  #pass({ flow, isFromFirst }: HalfFlow, packet: Packet): void {
    const { payload, length, at } = packet;
    const { origin, pcuLink: former } = flow;
    if (!origin) return;
    const isFromPcu = isFromFirst === flow.isFirstPcu;
    const direction = isFromPcu ? "received" : "sent";
    this.pduCount++;
    const maySkip = former && at < former.link.skipDataUntil[direction] && isCellData(payload);
    if (maySkip && (!isFromPcu || former.pcu.countWithoutDecoding(payload, former.link, at))) {
      former.link.timeline.heardAt[direction] = at;
      return;
    }
    const isData = payload[0] === LAYOUTS["NS-UNITDATA"].code && payload.length >= SHORTEST_DATA;
    if (payload.length < length && !isData) {
      this.cutCount++;
      return;
    }
    const frame = frameOf(packet, payload, origin.path, isFromPcu);
    if (payload.length < length) frame.isTruncated = true;
    const pcuLink = (flow.pcuLink = this.#pcus.linkFor(frame, origin, former));
    if (!pcuLink) return;
    if (origin.areSidesSure && (frame.type === "SNS-CONFIG" || frame.type === "SNS-ADD"))
      for (const endpoint of endpointsOf(frame)) this.#sides.remember(endpoint, isFromPcu ? "pcu" : "sgsn");
    if (this.#pcus.see(frame, pcuLink)) this.#onFrame(frame, pcuLink);
    else this.copyCount++;
  }
}
