import { endpointsOf, sameAddress, type Address } from "../platform/address.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import type { Channel } from "./channel.js";

/** What is known beforehand of where one NS-VC's datagrams come from. */
export interface PcuAddress extends Address {
  /** False if the PCU was merely offered this address and may use another. */
  isCertain: boolean;
}

const MAX_ANNOUNCED = 64;

/** Tells the PCU's datagrams from a third party's. */
export class PcuAddresses {
  readonly #byNsvc: (PcuAddress | undefined)[];
  #announced: readonly Address[];

  constructor(known: readonly (PcuAddress | undefined)[], announced: readonly Address[] = []) {
    this.#byNsvc = [...known];
    this.#announced = announced;
  }

  /** The endpoints that the PCU has listed in IP-SNS. */
  get announced(): readonly Address[] {
    return this.#announced;
  }

  of(nsvc: number): Address | undefined {
    const address = this.#byNsvc[nsvc];
    return address && { host: address.host, port: address.port };
  }

  /**
   * Which link a datagram is for: by its sender, else by its NS-VCI, else the first that is free.
   * `elsewhere` are those on other ports that it could also open.
   */
  choose(sharing: Channel[], elsewhere: Channel[], from: Address, pdu: Pdu, mayHaveMoved: boolean): Channel | undefined {
    const isAt = ({ nsvcIndex }: Channel): boolean => sameAddress(this.#byNsvc[nsvcIndex] ?? { host: "", port: 0 }, from);
    const isFree = ({ nsvcIndex }: Channel): boolean => !this.#byNsvc[nsvcIndex]?.isCertain;
    const open = [...sharing, ...elsewhere].filter((channel) => mayHaveMoved || isFree(channel) || isAt(channel));
    const isNameless = pdu.type !== "NS-RESET";
    return (
      sharing.find((channel) => isAt(channel) && !isFree(channel)) ??
      open.find(({ nsvci }) => !isNameless && nsvci === pdu.nsvci) ??
      open.find(isAt) ??
      sharing.find(isFree) ??
      (isNameless ? elsewhere.find(isFree) : undefined) ??
      sharing[0]
    );
  }

  /** For a PCU that may have been restarted on another port. */
  forget(nsvc: number): void {
    this.#byNsvc[nsvc] = undefined;
  }

  /** Whether the PCU sent this. While its address is unknown, the first sender of a PDU for which `isCredible` holds is taken for it. */
  recognises(nsvc: number, from: Address, pdu: Pdu, isCredible: boolean): boolean {
    const expected = this.#byNsvc[nsvc];
    if (!expected?.isCertain && (isCredible || (expected && sameAddress(expected, from))))
      this.#byNsvc[nsvc] = { ...from, isCertain: true };
    const isPcu = [...this.#byNsvc, ...this.#announced].some((address) => address && sameAddress(address, from));
    if (isPcu && (pdu.type === "SNS-CONFIG" || pdu.type === "SNS-ADD")) {
      const listed = endpointsOf(pdu);
      const earlier = this.#announced.filter((address) => !listed.some((again) => sameAddress(address, again)));
      this.#announced = [...earlier, ...listed].slice(-MAX_ANNOUNCED);
    }
    return isPcu;
  }
}
