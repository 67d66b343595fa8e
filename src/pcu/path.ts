import { formatAddress, type Address } from "../platform/address.js";
import type { Cause } from "../protocol/ns/codec/causes.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import type { OutgoingFields } from "../protocol/ns/codec/encode.js";
import type { PduType } from "../protocol/ns/codec/layouts.js";
import type { Settings } from "../settings/settings.js";
import type { BssgpUser } from "./bssgp-user.js";
import type { PcuHost } from "./host.js";
import { Repeater, Timer, type Series } from "./timers.js";

/** Keeps an NS-STATUS within one Ethernet frame. */
const MAX_QUOTE = 1400;

/** What a path needs of its NS entity. */
export interface PathOwner {
  readonly host: PcuHost;
  readonly settings: Settings;
  readonly user?: BssgpUser;
  readonly paths: readonly Path[];
  readonly uplink: { onDownlink(pdu: Pdu, path: Path): void };
  send(local: number, to: Address, type: PduType, fields: OutgoingFields): void;
  onPathsChanged(): void;
  onPathLost(path: Path): void;
}

/** A pair of UDP endpoints, with what every dialect does on it: the test procedure, data and error reports. */
export class Path {
  readonly entity: PathOwner;
  readonly settings: Settings;
  readonly local: number;
  readonly remote: Address;
  readonly testTimer: Timer;
  readonly aliveRepeater: Repeater;
  weights = { signalling: 1, data: 1 };
  isAlive = false;

  constructor(entity: PathOwner, local: number, remote: Address) {
    this.entity = entity;
    this.settings = entity.settings;
    this.local = local;
    this.remote = remote;
    this.testTimer = new Timer(entity.host);
    this.aliveRepeater = new Repeater(entity.host);
  }

  carriesData(): boolean {
    return this.isAlive;
  }

  start(): void {
    this.startTesting();
  }

  send(type: PduType, fields: OutgoingFields = {}): void {
    this.entity.send(this.local, this.remote, type, fields);
  }

  receive(pdu: Pdu): void {
    if (pdu.type === "UNKNOWN") return this.onUnknownType(pdu);
    if (pdu.type === "NS-STATUS") return this.onStatus(pdu);
    if (this.ignores(pdu)) return;
    const fault = this.faultOf(pdu);
    if (fault) this.reject(pdu, fault);
    else this.handle(pdu);
  }

  /** PDUs of another dialect are ignored, like unknown ones. */
  ignores({ type }: Pdu): boolean {
    return type !== "NS-ALIVE" && type !== "NS-ALIVE-ACK" && type !== "NS-UNITDATA";
  }

  /**
   * The cause for rejecting a PDU. The Cause IE is not essential (clause 8.2.1), and a missing IE takes precedence over an
   * invalid one (8.1.2).
   */
  faultOf({ problems }: Pdu): Cause | undefined {
    const kinds = problems.filter(({ ie }) => ie !== undefined && ie !== "cause").map(({ kind }) => kind);
    if (kinds.includes("missing")) return "missing-essential-ie";
    return kinds.includes("too-short") || kinds.includes("cut-off") ? "invalid-essential-ie" : undefined;
  }

  reject(pdu: Pdu, cause: Cause): void {
    this.send("NS-STATUS", { cause, pdu: pdu.bytes.subarray(0, MAX_QUOTE) });
  }

  handle(pdu: Pdu): void {
    if (pdu.type === "NS-ALIVE") this.onAlive();
    if (pdu.type === "NS-ALIVE-ACK") this.onAliveAck();
    if (pdu.type === "NS-UNITDATA") {
      this.onUnitdata(pdu);
      this.entity.uplink.onDownlink(pdu, this);
    }
  }

  onUnknownType({ bytes }: Pdu): void {
    this.log(`ignored ${bytes.length} octets of no known type`);
  }

  onStatus({ cause }: Pdu): void {
    this.log(`the SGSN reports cause ${cause ?? "none"}`);
  }

  onUnitdata({ bvci = 0, sdu }: Pdu): void {
    if (bvci > 1 && !this.settings.bvci.includes(bvci)) this.send("NS-STATUS", { cause: "bvci-unknown", bvci });
    else if (sdu) this.entity.user?.receive(sdu, bvci);
  }

  onAlive(): void {
    this.send("NS-ALIVE-ACK");
  }

  onAliveAck(): void {
    if (!this.aliveRepeater.isRunning) return;
    this.aliveRepeater.stop();
    this.scheduleTest();
    this.setAlive(true);
  }

  startTesting(): void {
    this.test();
  }

  scheduleTest(): void {
    this.testTimer.start(this.settings.timers.test, () => this.test());
  }

  test(): void {
    this.aliveRepeater.repeat(this.aliveSeries());
  }

  aliveSeries(): Series {
    const { timers, retries } = this.settings;
    return { every: timers.alive, retries: retries.alive, send: () => this.send("NS-ALIVE"), giveUp: () => this.onLost() };
  }

  /** A lost IP path is still tested, so that it can return to service. */
  onLost(): void {
    this.scheduleTest();
    this.setAlive(false);
    this.entity.onPathLost(this);
  }

  stopTimers(): void {
    this.testTimer.stop();
    this.aliveRepeater.stop();
  }

  setAlive(isAlive: boolean): void {
    if (isAlive !== this.isAlive) this.log(isAlive ? "alive" : "dead");
    this.isAlive = isAlive;
    this.entity.onPathsChanged();
  }

  log(line: string): void {
    this.entity.host.log(`path to ${formatAddress(this.remote)}: ${line}`);
  }
}
