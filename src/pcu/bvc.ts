import { SIGNALLING_BVCI, type BssgpFields, type BssgpType } from "../protocol/bssgp/codec.js";
import type { PcuHost } from "./host.js";
import { Repeater, type Series } from "./timers.js";

/** The built-in PCU's T1 and T2, unless the settings give them. */
export const OWN_BSSGP_TIMERS = { t1: 3000, t2: 3000 };

/** Bucket size, leak rate, and the defaults of both for a mobile. */
const BUCKETS = { bucketSize: 256, leakRate: 256, msBucketSize: 256, msLeakRate: 256 };

const countOf = (retries: number | "unlimited"): number => (retries === "unlimited" ? Infinity : retries);

/** What a BVC needs of its BSSGP entity. */
export interface BvcOwner {
  readonly host: PcuHost;
  readonly isAvailable: boolean;
  readonly flowControlInterval: number;
  resetCells(): void;
  nextTag(): number;
  send(carrier: number, type: BssgpType, fields: BssgpFields): void;
}

/** The signalling BVC, or that of a cell. */
export class Bvc {
  readonly owner: BvcOwner;
  readonly bvci: number;
  /** The Cell Identifier. The signalling BVC has none. */
  readonly cell?: string;
  readonly repeater: Repeater;
  readonly flowControl: Repeater;
  /** The request that `repeater` repeats. */
  awaits?: "BVC-RESET" | "BVC-BLOCK" | "BVC-UNBLOCK";
  isReset = false;
  isBlocked = false;
  isBlockedByOperator = false;

  constructor(owner: BvcOwner, bvci: number, cell?: string) {
    this.owner = owner;
    this.bvci = bvci;
    this.cell = cell;
    this.repeater = new Repeater(owner.host);
    this.flowControl = new Repeater(owner.host);
  }

  carriesData(): boolean {
    return this.isReset && !this.isBlocked;
  }

  stop(): void {
    this.isReset = false;
    this.stopRepeating();
    this.flowControl.stop();
  }

  stopRepeating(): void {
    this.awaits = undefined;
    this.repeater.stop();
  }

  reset(): void {
    this.stop();
    this.awaits = "BVC-RESET";
    this.repeater.repeat(this.resetSeries());
  }

  /** After the last retry it pauses, so that the next series can be told from this one. */
  resetSeries(): Series {
    const { bssgpTimers, bssgpRetries } = this.owner.host.settings;
    const every = bssgpTimers.t2 ?? OWN_BSSGP_TIMERS.t2;
    return {
      every,
      retries: countOf(bssgpRetries.reset),
      send: () => this.signal("BVC-RESET", { cause: "om-intervention", cell: this.cell }),
      giveUp: () => this.repeater.start(2 * every, () => this.reset()),
    };
  }

  onReset(): void {
    this.signal("BVC-RESET-ACK", { cell: this.cell });
    this.completeReset();
  }

  onResetAck(): void {
    if (this.awaits === "BVC-RESET") this.completeReset();
  }

  /** After a reset, the SGSN considers the BVC unblocked. */
  completeReset(): void {
    if (!this.owner.isAvailable) return;
    this.stopRepeating();
    this.isReset = true;
    if (this.bvci === SIGNALLING_BVCI) this.owner.resetCells();
    else if (this.isBlockedByOperator) this.block();
    else this.enterService();
  }

  enterService(): void {
    const { owner, bvci } = this;
    const send = (): void => owner.send(bvci, "FLOW-CONTROL-BVC", { tag: owner.nextTag(), ...BUCKETS });
    this.isBlocked = false;
    this.flowControl.repeat({ every: owner.flowControlInterval, retries: Infinity, send, giveUp: () => {} });
  }

  leaveService(): void {
    this.isBlocked = true;
    this.flowControl.stop();
  }

  operatorBlock(): void {
    this.isBlockedByOperator = true;
    if (this.isReset) this.block();
  }

  operatorUnblock(): void {
    this.isBlockedByOperator = false;
    if (this.isReset && this.isBlocked) this.unblock();
  }

  block(): void {
    this.leaveService();
    this.awaits = "BVC-BLOCK";
    this.repeater.repeat(this.blockingSeries("BVC-BLOCK"));
  }

  unblock(): void {
    this.awaits = "BVC-UNBLOCK";
    this.repeater.repeat(this.blockingSeries("BVC-UNBLOCK"));
  }

  blockingSeries(type: "BVC-BLOCK" | "BVC-UNBLOCK"): Series {
    const { bssgpTimers, bssgpRetries } = this.owner.host.settings;
    const isBlock = type === "BVC-BLOCK";
    return {
      every: bssgpTimers.t1 ?? OWN_BSSGP_TIMERS.t1,
      retries: countOf(isBlock ? bssgpRetries.block : bssgpRetries.unblock),
      send: () => this.signal(type, isBlock ? { cause: "om-intervention" } : {}),
      giveUp: () => this.stopRepeating(),
    };
  }

  /** An unsolicited acknowledgement shows that the SGSN has the wrong state. */
  onBlockAck(): void {
    if (this.awaits === "BVC-BLOCK") this.stopRepeating();
    else if (this.cell && !this.awaits && this.carriesData()) this.unblock();
  }

  onUnblockAck(): void {
    if (this.awaits === "BVC-UNBLOCK") {
      this.stopRepeating();
      this.enterService();
    } else if (!this.awaits && this.isReset && this.isBlocked) this.block();
  }

  signal(type: BssgpType, fields: BssgpFields): void {
    this.owner.send(SIGNALLING_BVCI, type, { bvci: this.bvci, ...fields });
  }
}
