import type { Clock } from "../../platform/clock/clock.js";
import type { Port } from "../../platform/net/network.js";
import { endpointLists, sameAddress, type Address } from "../../platform/address.js";
import { decodeBssgp, type Bssgp } from "../../protocol/bssgp/codec.js";
import { decode, type Pdu } from "../../protocol/ns/codec/decode.js";
import { encode, type OutgoingFields } from "../../protocol/ns/codec/encode.js";
import type { PduType } from "../../protocol/ns/codec/layouts.js";
import { bssgpAnswer } from "../../sgsn/bssgp-answers.js";
import type { PcuInstance } from "../../targets/target.js";

const MAX_LINKS = 256;
const MAX_HEARD = 20_000;

/** A pair of endpoints. `place` is the first of the stand's NS-VCs that listens on our end. */
export interface Link {
  readonly place: number;
  readonly remote: Address;
  nsei?: number;
  nsvci?: number;
  isReset?: boolean;
  isUnblocked?: boolean;
}

export interface Heard {
  type: Pdu["type"];
  at: number;
  link: Link;
  isWithheld: boolean;
}

/** An SGSN that knows no settings: it agrees to whatever a PCU asks in any dialect, and notes what it hears. */
export class Responder {
  readonly links: Link[] = [];
  /** Without data, of which there may be any amount. */
  readonly heard: Heard[] = [];
  readonly cells = new Set<number>();
  readonly bssgp = new Set<Bssgp["type"]>();
  withheld: readonly PduType[] = [];
  isSilent = false;
  isConfigured = false;
  /** Whether an NS-ALIVE of the PCU has been acknowledged. */
  isTested = false;
  /** Whether BSSGP has acknowledged a reset of its signalling BVC. */
  isProbeAnswered = false;
  readonly #clock: Clock;
  readonly #ports: Port[] = [];

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  get addresses(): Address[] {
    return this.#ports.map(({ address }) => address);
  }

  async listen({ network, nsvcs }: PcuInstance): Promise<void> {
    for (const [place, { listen }] of nsvcs.entries()) {
      const shared = this.#ports.find(({ address }) => sameAddress(address, listen));
      this.#ports.push(shared ?? (await network.open(listen, (bytes, from) => this.#receive(place, decode(bytes), from))));
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#ports.map((port) => port.close()));
  }

  send({ place, remote }: Link, type: PduType, fields?: OutgoingFields): void {
    this.#ports[place]?.send(encode(type, fields), remote);
  }

  first(...types: PduType[]): Heard | undefined {
    return this.heard.find(({ type }) => type !== "UNKNOWN" && types.includes(type));
  }

  #receive(place: number, pdu: Pdu, remote: Address): void {
    if (pdu.type === "UNKNOWN") return;
    let link = this.links.find((known) => known.place === place && sameAddress(known.remote, remote));
    if (!link && this.links.length >= MAX_LINKS) return;
    if (!link) this.links.push((link = { place, remote }));
    const isWithheld = this.withheld.includes(pdu.type);
    if (pdu.type !== "NS-UNITDATA" && this.heard.length < MAX_HEARD)
      this.heard.push({ type: pdu.type, at: this.#clock.now(), link, isWithheld });
    link.nsei = pdu.nsei ?? link.nsei;
    if (pdu.type === "NS-RESET" || pdu.type === "NS-RESET-ACK") {
      link.nsvci = pdu.nsvci ?? link.nsvci;
      link.isReset = link.isUnblocked = false;
    }
    // An opening ends the silence that was meant to provoke it.
    if (pdu.type === "NS-RESET" || pdu.type === "SNS-SIZE") this.isSilent = false;
    if (!isWithheld && !this.isSilent) this.#answer(link, pdu);
    this.#clock.notify();
  }

  #answer(link: Link, pdu: Pdu): void {
    const { nsei, nsvci, transaction } = pdu;
    switch (pdu.type) {
      case "NS-RESET":
        link.isReset = true;
        return this.send(link, "NS-RESET-ACK", { nsvci, nsei });
      case "NS-RESET-ACK":
        link.isReset = true;
        return;
      case "NS-UNBLOCK":
        link.isUnblocked = true;
        return this.send(link, "NS-UNBLOCK-ACK");
      case "NS-UNBLOCK-ACK":
        link.isUnblocked = true;
        return;
      case "NS-BLOCK":
        if (nsvci === link.nsvci) link.isUnblocked = false;
        return this.send(link, "NS-BLOCK-ACK", { nsvci });
      case "NS-ALIVE":
        this.isTested = true;
        return this.send(link, "NS-ALIVE-ACK");
      case "SNS-SIZE":
        this.isConfigured = false;
        return this.send(link, "SNS-SIZE-ACK", { nsei });
      case "SNS-CONFIG": {
        this.send(link, "SNS-CONFIG-ACK", { nsei });
        const own = this.addresses.slice(link.place, link.place + 1).map((address) => ({ ...address, signalling: 1, data: 1 }));
        if (pdu.end) this.send(link, "SNS-CONFIG", { end: true, nsei, ...endpointLists(own) });
        return;
      }
      case "SNS-CONFIG-ACK":
        this.isConfigured = pdu.cause === undefined;
        return;
      case "SNS-ADD":
      case "SNS-DELETE":
      case "SNS-CHANGEWEIGHT":
        return this.send(link, "SNS-ACK", { nsei, transaction });
      case "NS-UNITDATA":
        return this.#answerData(link, pdu);
    }
  }

  #answerData(link: Link, { bvci, sdu }: Pdu): void {
    if (!sdu) return;
    const bssgp = decodeBssgp(sdu);
    this.bssgp.add(bssgp.type);
    if (bssgp.type === "BVC-RESET-ACK" && bssgp.bvci === 0) this.isProbeAnswered = true;
    // BVCI 0 is for signalling, and 1 for point-to-multipoint.
    for (const cell of [bvci, bssgp.type === "STATUS" ? undefined : bssgp.bvci]) if (cell && cell > 1) this.cells.add(cell);
    const answer = bssgpAnswer({ bssgp, bvci });
    if (answer) this.send(link, "NS-UNITDATA", { control: 0, ...answer });
  }
}
