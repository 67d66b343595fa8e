import { BSSGP_CAUSES, decodeBssgp, encodeBssgp, SIGNALLING_BVCI } from "../ns/bssgp.js";
import { octets } from "../ns/octets.js";
import { tlv } from "../ns/tlv.js";
import type { PcuHost } from "./host.js";
import { Repeater } from "./timers.js";

const RESET_INTERVAL = 3000;
const FLOW_CONTROL_INTERVAL = 1000;
/** MCC 001, MNC 01, LAC 1, RAC 0, cell 1. */
const CELL_IDENTIFIER = tlv(0x08, "00f110 0001 00 0001");
/** Bucket size, leak rate, and the defaults of both for a mobile. */
const BUCKETS = octets(...[0x05, 0x03, 0x01, 0x1c].map((tag) => tlv(tag, "0100")));

/** Enough of BSSGP to put data on the link: it resets its BVCs, answers the SGSN's resets, and sends flow control. */
export class BssgpUser {
  readonly #cell: number;
  readonly #send: (bvci: number, sdu: Uint8Array) => void;
  readonly #repeater: Repeater;
  #isAvailable = false;
  #resetting?: number;
  #tag = 0;

  constructor(host: PcuHost, send: (bvci: number, sdu: Uint8Array) => void) {
    this.#cell = host.settings.bvci[0] ?? 2;
    this.#send = send;
    this.#repeater = new Repeater(host);
  }

  setAvailable(isAvailable: boolean): void {
    if (isAvailable === this.#isAvailable) return;
    this.#isAvailable = isAvailable;
    if (isAvailable) this.#reset(SIGNALLING_BVCI);
    else this.#repeater.stop();
  }

  receive(sdu: Uint8Array): void {
    const { type, bvci } = decodeBssgp(sdu);
    if (bvci === undefined) return;
    if (type === "BVC-RESET") this.#onReset(bvci);
    if (type === "BVC-RESET-ACK" && bvci === this.#resetting) this.#afterReset(bvci);
  }

  #onReset(bvci: number): void {
    if (bvci !== SIGNALLING_BVCI && bvci !== this.#cell) {
      return this.#send(SIGNALLING_BVCI, encodeBssgp("STATUS", { cause: BSSGP_CAUSES.bvciUnknown, bvci }));
    }
    this.#send(SIGNALLING_BVCI, encodeBssgp("BVC-RESET-ACK", { bvci }, ...this.#cellIdentifier(bvci)));
    this.#afterReset(bvci);
  }

  #reset(bvci: number): void {
    this.#resetting = bvci;
    const sdu = encodeBssgp("BVC-RESET", { bvci, cause: BSSGP_CAUSES.omIntervention }, ...this.#cellIdentifier(bvci));
    this.#keepSending(RESET_INTERVAL, () => this.#send(SIGNALLING_BVCI, sdu));
  }

  #afterReset(bvci: number): void {
    if (!this.#isAvailable) return;
    if (bvci === SIGNALLING_BVCI) return this.#reset(this.#cell);
    this.#resetting = undefined;
    this.#keepSending(FLOW_CONTROL_INTERVAL, () =>
      this.#send(bvci, encodeBssgp("FLOW-CONTROL-BVC", { tag: ++this.#tag % 256 }, BUCKETS)),
    );
  }

  #keepSending(every: number, send: () => void): void {
    this.#repeater.repeat({ every, retries: Infinity, send, giveUp: () => {} });
  }

  #cellIdentifier(bvci: number): Uint8Array[] {
    return bvci === this.#cell ? [CELL_IDENTIFIER] : [];
  }
}
