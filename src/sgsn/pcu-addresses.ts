import { endpointsOf, sameAddress, type Address } from "../platform/address.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import type { Channel } from "./channel.js";

/** What is known beforehand of where one NS-VC's datagrams come from. */
export interface PcuAddress extends Address {
  /** False if the PCU was merely offered this address and may use another. */
  isCertain: boolean;
}

const MAX_ANNOUNCED = 64;

/** Knows the PCU's addresses, and so can tell its datagrams from those of a third party. */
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
   * Chooses the link that a datagram belongs to: by its sender, or else by the NS-VCI in an NS-RESET,
   * or else the first link for which the PCU's address is not yet certain.
   * `onThisPort` are the links on the port that received it. `onOtherPorts` are further links that it could be opening.
   */
  choose(onThisPort: Channel[], onOtherPorts: Channel[], from: Address, pdu: Pdu, mayHaveMoved: boolean): Channel | undefined {
    const isSender = ({ nsvcIndex }: Channel): boolean => sameAddress(this.#byNsvc[nsvcIndex] ?? { host: "", port: 0 }, from);
    const isUnassigned = ({ nsvcIndex }: Channel): boolean => !this.#byNsvc[nsvcIndex]?.isCertain;
    const candidates = [...onThisPort, ...onOtherPorts].filter(
      (channel) => mayHaveMoved || isUnassigned(channel) || isSender(channel),
    );
    const namesNsvc = pdu.type === "NS-RESET";
    return (
      onThisPort.find((channel) => isSender(channel) && !isUnassigned(channel)) ??
      candidates.find(({ nsvci }) => namesNsvc && nsvci === pdu.nsvci) ??
      candidates.find(isSender) ??
      onThisPort.find(isUnassigned) ??
      (namesNsvc ? undefined : onOtherPorts.find(isUnassigned)) ??
      onThisPort[0]
    );
  }

  /** Forgets the address of one NS-VC, for a PCU that may have been restarted on another port. */
  forget(nsvc: number): void {
    this.#byNsvc[nsvc] = undefined;
  }

  /**
   * Whether the PCU sent this PDU. While the PCU's address is not certain, the sender of the first credible PDU counts as the PCU.
   * It also notes the endpoints that the PCU lists in SNS-CONFIG and SNS-ADD.
   */
  isFromPcu(nsvc: number, from: Address, pdu: Pdu, isCredible: boolean): boolean {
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
