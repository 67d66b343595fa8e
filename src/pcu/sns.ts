import { endpointLists, endpointsOf, isIpv6, sameAddress, type Address, type Endpoint } from "../platform/address.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import type { OutgoingFields } from "../protocol/ns/codec/encode.js";
import type { PduType } from "../protocol/ns/codec/layouts.js";
import type { OperatorCommand } from "../settings/settings.js";
import { NsEntity } from "./entity.js";
import type { Path } from "./path.js";
import { OwnEndpoints } from "./sns-own.js";
import { MAX_NSVCS, SgsnEndpoints } from "./sns-sgsn.js";
import { Repeater, type Series } from "./timers.js";

/** The endpoint that the PCU starts with, and the one that the operator can add. */
const OWN_ENDPOINTS = 2;

/** An entity that learns the SGSN's endpoints by IP-SNS (TS 48.016 clause 6.2). */
export class SnsEntity extends NsEntity {
  readonly repeater = new Repeater(this.host);
  readonly own: OwnEndpoints = new OwnEndpoints(this);
  readonly sgsn: SgsnEndpoints = new SgsnEndpoints(this);
  phase: "size" | "config" | "awaiting-sgsn" | "configured" = "size";

  override readonly commands: Partial<Record<OperatorCommand, () => void>> = {
    add: () => this.own.request("SNS-ADD"),
    delete: () => this.own.request("SNS-DELETE"),
    changeWeight: () => this.own.request("SNS-CHANGEWEIGHT"),
  };

  get isIpv6(): boolean {
    return this.host.locals.some(({ host }) => isIpv6(host));
  }

  override start(): void {
    this.phase = "size";
    this.sgsn.forget();
    this.own.cancel();
    this.buildMesh();
    const count = OWN_ENDPOINTS;
    const fields = { reset: true, maxNsvcs: MAX_NSVCS, ...(this.isIpv6 ? { ip6Count: count } : { ip4Count: count }) };
    this.repeater.repeat(this.series("SNS-SIZE", fields));
  }

  /** A request that is never answered makes the entity start over. */
  series(type: PduType, fields: OutgoingFields): Series {
    const send = (): void => {
      const to =
        this.choosePath(0)?.remote ??
        this.paths.find(({ weights }) => weights.signalling > 0)?.remote ??
        this.host.nsvcs[0]?.remote;
      if (to) this.sendSns(0, to, type, fields);
    };
    return { every: this.settings.timers.snsProv, retries: this.settings.retries.sns, send, giveUp: () => this.start() };
  }

  sendSns(local: number, to: Address, type: PduType, fields: OutgoingFields): void {
    this.send(local, to, type, { nsei: this.settings.nsei, ...fields });
  }

  override dispatch(local: number, pdu: Pdu, from: Address): void {
    if (!pdu.type.startsWith("SNS-")) return super.dispatch(local, pdu, from);
    if (!this.accepts(pdu)) return this.host.log(`ignored a faulty ${pdu.type}`);
    if (pdu.type === "SNS-SIZE-ACK") this.onSizeAck(pdu);
    else if (pdu.type === "SNS-CONFIG-ACK") this.onConfigAck(pdu);
    else if (pdu.type === "SNS-CONFIG") this.onConfig(pdu, local, from);
    else if (pdu.type === "SNS-ACK") this.own.onAck(pdu);
    else if (this.phase === "configured") this.onChange(pdu, local, from);
  }

  accepts({ nsei, problems }: Pdu): boolean {
    return (
      nsei === this.settings.nsei &&
      !problems.some(({ kind }) => kind === "missing" || kind === "cut-off" || kind === "too-short")
    );
  }

  onSizeAck({ cause }: Pdu): void {
    if (this.phase !== "size" || cause !== undefined) return;
    this.phase = "config";
    this.sendConfig();
  }

  sendConfig(): void {
    this.repeater.repeat(this.series("SNS-CONFIG", { end: true, ...endpointLists([...this.own.endpoints.values()]) }));
  }

  onConfigAck({ cause }: Pdu): void {
    if (this.phase !== "config" || cause !== undefined) return;
    this.phase = "awaiting-sgsn";
    const { timers, retries } = this.settings;
    this.repeater.start((retries.sns + 1) * timers.snsProv, () => this.start());
  }

  /** The last SNS-CONFIG comes again if its acknowledgement was lost. */
  onConfig(pdu: Pdu, local: number, from: Address): void {
    if (this.phase === "configured") return this.sendSns(local, from, "SNS-CONFIG-ACK", {});
    if (this.phase !== "awaiting-sgsn") return;
    const cause = this.sgsn.configure(endpointsOf(pdu), pdu.end === true);
    this.sendSns(local, from, "SNS-CONFIG-ACK", { cause });
    if (cause === undefined && pdu.end) this.completeConfiguration();
  }

  completeConfiguration(): void {
    this.phase = "configured";
    this.repeater.stop();
    this.buildMesh();
  }

  onChange(pdu: Pdu, local: number, from: Address): void {
    const outcome = this.sgsn.change(pdu);
    if (!outcome) return;
    this.sendSns(local, from, "SNS-ACK", { transaction: pdu.transaction, ...outcome });
    this.buildMesh();
    if (!this.sgsn.endpoints.some(({ signalling }) => signalling > 0)) this.start();
  }

  /** Makes one path for each pair of a PCU endpoint and an SGSN endpoint. Existing paths are kept. */
  buildMesh(): void {
    const former = this.paths;
    this.paths = [...this.own.endpoints.keys()].flatMap((local) =>
      this.sgsn.endpoints.map((remote) => this.pathTo(local, remote)),
    );
    for (const path of former) if (!this.paths.includes(path)) this.dropPath(path);
    for (const path of this.paths) if (!former.includes(path)) path.start();
    this.onPathsChanged();
  }

  pathTo(local: number, { host, port, signalling, data }: Endpoint): Path {
    const remote = { host, port };
    const path =
      this.paths.find((known) => known.local === local && sameAddress(known.remote, remote)) ?? this.createPath(local, remote);
    path.weights = { signalling, data };
    return path;
  }

  dropPath(path: Path): void {
    path.stopTimers();
  }

  override onPathLost(path: Path): void {
    super.onPathLost(path);
    if (!this.choosePath(0)) this.start();
  }
}
