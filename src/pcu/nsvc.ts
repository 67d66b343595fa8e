import type { Address } from "../platform/address.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import { Path, type PathOwner } from "./path.js";
import { Repeater, type Series } from "./timers.js";

/** An NS-VC of the reset/block dialect (TS 48.016 clauses 7.2 and 7.3). */
export class Nsvc extends Path {
  readonly nsvci: number;
  /** Only one of the three procedures is under way at a time. */
  readonly repeater: Repeater;
  pending?: "reset" | "block" | "unblock";
  isBlocked = true;
  isBlockedByOperator = false;

  constructor(entity: PathOwner, local: number, remote: Address, nsvci: number) {
    super(entity, local, remote);
    this.nsvci = nsvci;
    this.repeater = new Repeater(entity.host);
  }

  override carriesData(): boolean {
    return this.isAlive && !this.isBlocked;
  }

  override start(): void {
    this.reset();
  }

  override ignores({ type }: Pdu): boolean {
    return type.startsWith("SNS-") || (!this.isAlive && type !== "NS-RESET" && type !== "NS-RESET-ACK");
  }

  override handle(pdu: Pdu): void {
    if (pdu.type === "NS-RESET") this.onReset(pdu);
    else if (pdu.type === "NS-RESET-ACK") this.onResetAck(pdu);
    else if (pdu.type === "NS-BLOCK") this.onBlock(pdu);
    else if (pdu.type === "NS-BLOCK-ACK") this.onBlockAck(pdu);
    else if (pdu.type === "NS-UNBLOCK") this.onUnblock();
    else if (pdu.type === "NS-UNBLOCK-ACK") this.onUnblockAck();
    else super.handle(pdu);
  }

  override onUnitdata(pdu: Pdu): void {
    if (!this.isBlocked || this.pending === "block") super.onUnitdata(pdu);
    else if (this.pending !== "unblock") this.send("NS-STATUS", { cause: "nsvc-blocked", nsvci: this.nsvci });
  }

  override onLost(): void {
    this.reset();
    this.announceLoss();
  }

  announceLoss(): void {
    this.nsvcs()
      .find(({ isAlive }) => isAlive)
      ?.send("NS-BLOCK", { cause: "transit-network-failure", nsvci: this.nsvci });
  }

  override stopTimers(): void {
    super.stopTimers();
    this.finishProcedure();
  }

  reset(): void {
    this.stopTimers();
    this.setBlocked(true);
    this.setAlive(false);
    if (!this.settings.passive) this.begin("reset", this.resetSeries());
  }

  resetSeries(): Series {
    const { timers, retries } = this.settings;
    return {
      every: timers.reset,
      retries: retries.reset === "unlimited" ? Infinity : retries.reset,
      send: () => this.send("NS-RESET", { cause: "om-intervention", ...this.identifiers() }),
      giveUp: () => this.repeater.start(Math.max(timers.test, 2 * timers.reset) - timers.reset, () => this.reset()),
    };
  }

  onReset(pdu: Pdu): void {
    const isCrossing = this.pending === "reset";
    this.send("NS-RESET-ACK", this.identifiers());
    if (this.isNamedBy(pdu)) this.completeReset(isCrossing);
  }

  onResetAck(pdu: Pdu): void {
    if (this.pending === "reset" && this.isNamedBy(pdu)) this.completeReset(true);
  }

  /** The side that started the reset is the one that unblocks. */
  completeReset(isOwn: boolean): void {
    this.stopTimers();
    this.setBlocked(true);
    this.setAlive(true);
    if (isOwn && !this.isBlockedByOperator) this.unblock();
    this.startTesting();
  }

  block(): void {
    this.setBlocked(true);
    this.begin("block", this.blockSeries());
  }

  blockSeries(): Series {
    const send = (): void => this.send("NS-BLOCK", { cause: "om-intervention", nsvci: this.nsvci });
    return {
      every: this.settings.timers.block,
      retries: this.settings.retries.block,
      send,
      giveUp: () => this.finishProcedure(),
    };
  }

  onBlock({ nsvci }: Pdu): void {
    const named = this.find(nsvci);
    if (!named) return this.reportUnknown(nsvci);
    if (named.isAlive) named.settle(true);
    this.send("NS-BLOCK-ACK", { nsvci });
  }

  onBlockAck({ nsvci }: Pdu): void {
    const named = this.find(nsvci);
    if (!named) this.reportUnknown(nsvci);
    else if (named.pending === "block") named.settle(true);
    else if (!named.isBlocked) named.unblock();
  }

  unblock(): void {
    this.begin("unblock", this.unblockSeries());
  }

  unblockSeries(): Series {
    const { timers, retries } = this.settings;
    return {
      every: timers.block,
      retries: retries.unblock,
      send: () => this.send("NS-UNBLOCK"),
      giveUp: () => this.settle(true),
    };
  }

  onUnblock(): void {
    if (this.isBlockedByOperator) return this.block();
    this.send("NS-UNBLOCK-ACK");
    this.settle(false);
  }

  onUnblockAck(): void {
    if (this.pending === "unblock") this.settle(false);
    else if (this.isBlocked && !this.pending) this.block();
  }

  setOperatorBlock(isBlocked: boolean): void {
    this.isBlockedByOperator = isBlocked;
    if (!this.isAlive) return;
    if (isBlocked) this.block();
    else this.unblock();
  }

  /** Both ends now agree on this state. */
  settle(isBlocked: boolean): void {
    this.finishProcedure();
    this.setBlocked(isBlocked);
  }

  begin(procedure: Nsvc["pending"], series: Series): void {
    this.pending = procedure;
    this.repeater.repeat(series);
  }

  finishProcedure(): void {
    this.pending = undefined;
    this.repeater.stop();
  }

  setBlocked(isBlocked: boolean): void {
    if (isBlocked !== this.isBlocked) this.log(isBlocked ? "blocked" : "unblocked");
    this.isBlocked = isBlocked;
    this.entity.onPathsChanged();
  }

  reportUnknown(nsvci: number | undefined): void {
    this.send("NS-STATUS", { cause: "nsvc-unknown", nsvci });
  }

  identifiers(): { nsvci: number; nsei: number } {
    return { nsvci: this.nsvci, nsei: this.settings.nsei };
  }

  isNamedBy({ nsvci, nsei }: Pdu): boolean {
    return nsvci === this.nsvci && nsei === this.settings.nsei;
  }

  find(nsvci: number | undefined): Nsvc | undefined {
    return this.nsvcs().find((nsvc) => nsvc.nsvci === nsvci);
  }

  nsvcs(): Nsvc[] {
    return this.entity.paths.filter((path) => path instanceof Nsvc);
  }
}
