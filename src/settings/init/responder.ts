import { endpointLists, sameAddress, type Address } from "../../platform/address.js";
import type { Clock } from "../../platform/clock/clock.js";
import type { Port } from "../../platform/net/network.js";
import { decodeBssgp, type Bssgp } from "../../protocol/bssgp/codec.js";
import { isBvcRequest, type BvcRequest } from "../../protocol/bssgp/procedures.js";
import { uplinkTlli } from "../../protocol/bssgp/uplink.js";
import { decode, type Pdu } from "../../protocol/ns/codec/decode.js";
import { encode, type OutgoingFields } from "../../protocol/ns/codec/encode.js";
import { LAYOUTS, type PduType } from "../../protocol/ns/codec/layouts.js";
import { answerTo, dialectShownBy, FIRST_PDU_TYPES } from "../../protocol/ns/procedures.js";
import { bssgpAnswer } from "../../sgsn/bssgp-answers.js";
import type { PcuInstance } from "../../targets/target.js";

const MAX_LINKS = 256;
const MAX_HEARD = 20_000;

/** The PDUs that show that a PCU starts over. The static dialect has none: its first PDU is an ordinary NS-ALIVE. */
export const RESTARTS: readonly HeardType[] = Object.values(FIRST_PDU_TYPES).filter(dialectShownBy);

/** A pair of endpoints. `place` is the index of the first NS-VC that listens on our end. */
export interface Link {
  readonly place: number;
  readonly remote: Address;
  nsei?: number;
  nsvci?: number;
  isReset?: boolean;
  isUnblocked?: boolean;
}

/** A PDU of NS, or a request of BSSGP. */
export type HeardType = PduType | BvcRequest;

export interface Heard {
  type: HeardType;
  /** The BVC that a request of BSSGP is about. */
  bvci?: number;
  at: number;
  link: Link;
  isWithheld: boolean;
}

/** An SGSN that knows no settings: it agrees to whatever a PCU asks in any dialect, and notes what it hears. */
export class Responder {
  readonly links: Link[] = [];
  /** The PDUs received, in order. NS-UNITDATA is left out, except for the BSSGP requests that are withheld. */
  readonly heard: Heard[] = [];
  readonly cells = new Set<number>();
  readonly bssgp = new Set<Bssgp["type"]>();
  /** By TLLI, how many frames each mobile has sent. */
  readonly mobiles = new Map<number, number>();
  withheld: readonly HeardType[] = [];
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

  first(...types: HeardType[]): Heard | undefined {
    return this.heard.find(({ type }) => types.includes(type));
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
    // The silence was meant to make the PCU start over, which it now does.
    if (RESTARTS.includes(pdu.type)) this.isSilent = false;
    if (!isWithheld && !this.isSilent) this.#answer(link, pdu);
    this.#clock.notify();
  }

  #answer(link: Link, pdu: Pdu): void {
    const { type, nsei, nsvci } = pdu;
    const answer = answerTo(type);
    if (answer) {
      // The mandatory fields of an acknowledgement are copied from its request.
      const echoed = LAYOUTS[answer].slots.filter(({ mandatory }) => mandatory);
      this.send(link, answer, Object.fromEntries(echoed.map(({ name }) => [name, pdu[name]])));
    }
    if (type === "NS-RESET" || type === "NS-RESET-ACK") link.isReset = true;
    if (type === "NS-UNBLOCK" || type === "NS-UNBLOCK-ACK") link.isUnblocked = true;
    if (type === "NS-BLOCK" && nsvci === link.nsvci) link.isUnblocked = false;
    if (type === "NS-ALIVE") this.isTested = true;
    if (type === "SNS-SIZE") this.isConfigured = false;
    if (type === "SNS-CONFIG-ACK") this.isConfigured = pdu.cause === undefined;
    if (type === "NS-UNITDATA") this.#answerData(link, pdu);
    if (type === "SNS-CONFIG" && pdu.end) {
      const own = this.addresses.slice(link.place, link.place + 1).map((address) => ({ ...address, signalling: 1, data: 1 }));
      this.send(link, "SNS-CONFIG", { end: true, nsei, ...endpointLists(own) });
    }
  }

  #answerData(link: Link, { bvci, sdu }: Pdu): void {
    if (!sdu) return;
    const bssgp = decodeBssgp(sdu);
    this.bssgp.add(bssgp.type);
    const tlli = uplinkTlli(sdu);
    if (tlli !== undefined && this.mobiles.size < MAX_HEARD) this.mobiles.set(tlli, (this.mobiles.get(tlli) ?? 0) + 1);
    if (bssgp.type === "BVC-RESET-ACK" && bssgp.bvci === 0) this.isProbeAnswered = true;
    // BVCI 0 is for signalling, and 1 for point-to-multipoint.
    for (const cell of [bvci, bssgp.type === "STATUS" ? undefined : bssgp.bvci]) if (cell && cell > 1) this.cells.add(cell);
    const { type } = bssgp;
    if (isBvcRequest(type) && this.withheld.includes(type)) {
      if (this.heard.length < MAX_HEARD)
        this.heard.push({ type, bvci: bssgp.bvci, at: this.#clock.now(), link, isWithheld: true });
      return;
    }
    const answer = bssgpAnswer({ bssgp, bvci });
    if (answer) this.send(link, "NS-UNITDATA", { control: 0, ...answer });
  }
}
