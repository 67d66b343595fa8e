import { Fact } from "../../monitor/fact.js";
import type { RequestSeries } from "../../monitor/series.js";
import type { Message } from "../ns/message.js";
import type { BvcRequest } from "./procedures.js";

export type BvcSeries = RequestSeries<BvcRequest, Message>;

/** The state of one BVC, as the PCU will see it once it has read all that the SGSN has sent. */
export class Bvc {
  readonly bvci: number;
  /** Whether the PCU has this BVC. It is undefined until the settings or the PDUs show that. */
  isOwn?: boolean;
  /** A reset has certainly been completed, and none has been begun since. */
  isReset = false;
  /** A reset of the signalling BVC has begun, and no reset of this BVC has begun since. */
  needsReset = false;
  readonly blocked = new Fact();
  /** The PCU may have a reason of its own to keep the BVC blocked, such as an operator command. */
  mayStayBlocked = false;
  /** The PCU's latest series of each type of request, pending or not. */
  readonly series = new Map<BvcRequest, BvcSeries>();
  /** The SGSN's BVC-RESET, until it is acknowledged. */
  openReset?: Message;
  /** The PCU's FLOW-CONTROL-BVC, until it is acknowledged. */
  flowControl?: Message;

  constructor(bvci: number) {
    this.bvci = bvci;
  }

  get pendingSeries(): BvcSeries[] {
    return [...this.series.values()].filter(({ isPending }) => isPending);
  }

  /** `isInService` and `isBlocked` are both false while the state is uncertain. */
  get isInService(): boolean {
    return this.isReset && this.blocked.is(false) && this.pendingSeries.length === 0;
  }

  get isBlocked(): boolean {
    return this.blocked.is(true);
  }

  pending(type: BvcRequest): BvcSeries | undefined {
    const series = this.series.get(type);
    return series?.isPending ? series : undefined;
  }
}
