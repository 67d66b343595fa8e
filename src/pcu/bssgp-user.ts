import type { BssgpCause } from "../protocol/bssgp/causes.js";
import {
  bssgpIe,
  decodeBssgp,
  encodeBssgp,
  SIGNALLING_BVCI,
  type Bssgp,
  type BssgpFields,
  type BssgpType,
} from "../protocol/bssgp/codec.js";
import { encodeUplink, type UplinkFrame } from "../protocol/bssgp/uplink.js";
import type { OperatorCommand, Settings } from "../settings/settings.js";
import { Bvc } from "./bvc.js";
import type { PcuHost } from "./host.js";

/** The most octets of a faulty PDU that STATUS quotes. */
const MAX_QUOTE = 64;
/** The PDUs of BVC management that an SGSN sends. */
const FROM_SGSN: readonly string[] = ["BVC-RESET", "BVC-RESET-ACK", "BVC-BLOCK-ACK", "BVC-UNBLOCK-ACK", "FLOW-CONTROL-BVC-ACK"];

/** BSSGP's BVC management (TS 48.018 clauses 8.2 to 8.4, and 9): it checks each PDU, and hands it to its BVC. */
export class BssgpUser {
  flowControlInterval = 1000;
  isAvailable = false;
  readonly host: PcuHost;
  readonly settings: Settings;
  readonly signalling: Bvc;
  readonly cells: readonly Bvc[];
  /** The operator commands act on the first cell. */
  readonly commands: Partial<Record<OperatorCommand, () => void>> = {
    bvcBlock: () => this.cells[0]?.operatorBlock(),
    bvcUnblock: () => this.cells[0]?.operatorUnblock(),
  };
  readonly #send: (bvci: number, sdu: Uint8Array) => void;
  #tag = 0;

  constructor(host: PcuHost, send: (bvci: number, sdu: Uint8Array) => void) {
    this.host = host;
    this.settings = host.settings;
    this.#send = send;
    this.signalling = new Bvc(this, SIGNALLING_BVCI);
    // MCC 001, MNC 01, LAC 1, RAC 0, and cells counted from 1.
    this.cells = host.settings.bvci.map((bvci, index) => new Bvc(this, bvci, `001-01-1-0-${index + 1}`));
  }

  setAvailable(isAvailable: boolean): void {
    if (isAvailable === this.isAvailable) return;
    this.isAvailable = isAvailable;
    for (const bvc of [this.signalling, ...this.cells]) bvc.stop();
    if (isAvailable) this.signalling.reset();
  }

  named(bvci: number | undefined): Bvc | undefined {
    return [this.signalling, ...this.cells].find((bvc) => bvc.bvci === bvci);
  }

  /** The SDU for a mobile's frame, unless its cell is out of service. */
  uplinkSdu(bvci: number, frame: UplinkFrame): Uint8Array | undefined {
    const bvc = this.named(bvci);
    return bvc?.cell && bvc.carriesData() ? encodeUplink(frame, bssgpIe("cell", bvc.cell)) : undefined;
  }

  /** `carrier` is the BVCI of the NS-UNITDATA. */
  receive(sdu: Uint8Array, carrier: number): void {
    const pdu = decodeBssgp(sdu);
    if (pdu.type === "STATUS") return this.onStatus(pdu);
    if (!FROM_SGSN.includes(pdu.type)) return this.onUnknownType(sdu);
    if (pdu.type === "FLOW-CONTROL-BVC-ACK" && carrier === SIGNALLING_BVCI) return this.sendStatus("protocol-error");
    const fault = this.faultOf(pdu);
    if (fault) this.reject(pdu, fault, sdu);
    else this.handle(pdu);
  }

  /**
   * The cause for rejecting a PDU. Every IE that is checked is mandatory, and a missing one takes precedence over an invalid one.
   */
  faultOf({ problems = [] }: Bssgp): BssgpCause | undefined {
    const kinds = problems.filter(({ ie }) => ie === "bvci" || ie === "cause" || ie === "tag").map(({ kind }) => kind);
    if (kinds.includes("missing")) return "missing-mandatory-ie";
    return kinds.includes("too-short") || kinds.includes("cut-off") ? "invalid-mandatory-information" : undefined;
  }

  reject(_pdu: Bssgp, cause: BssgpCause, sdu: Uint8Array): void {
    this.sendStatus(cause, { pdu: sdu.subarray(0, MAX_QUOTE) });
  }

  handle({ type, bvci }: Bssgp): void {
    const bvc = this.named(bvci);
    if (type === "BVC-RESET" && !bvc) this.sendStatus("bvci-unknown", { bvci });
    if (type === "BVC-RESET") bvc?.onReset();
    if (type === "BVC-RESET-ACK") bvc?.onResetAck();
    if (type === "BVC-BLOCK-ACK") bvc?.onBlockAck();
    if (type === "BVC-UNBLOCK-ACK") bvc?.onUnblockAck();
  }

  onStatus({ cause }: Bssgp): void {
    this.host.log(`the SGSN's BSSGP reports cause ${cause ?? "none"}`);
  }

  /** There are no mobiles to page, or to deliver data to. */
  onUnknownType(sdu: Uint8Array): void {
    this.host.log(`ignored a BSSGP PDU of type ${sdu[0]}`);
  }

  resetCells(): void {
    for (const cell of this.cells) cell.reset();
  }

  nextTag(): number {
    return ++this.#tag % 256;
  }

  sendStatus(cause: BssgpCause, fields: BssgpFields = {}): void {
    this.send(SIGNALLING_BVCI, "STATUS", { cause, ...fields });
  }

  send(carrier: number, type: BssgpType, fields: BssgpFields): void {
    this.#send(carrier, encodeBssgp(type, fields));
  }
}
