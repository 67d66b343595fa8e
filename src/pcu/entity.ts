import { formatAddress, sameAddress, type Address } from "../platform/address.js";
import { SIGNALLING_BVCI } from "../protocol/bssgp/codec.js";
import type { UplinkFrame } from "../protocol/bssgp/uplink.js";
import { decode, type Pdu } from "../protocol/ns/codec/decode.js";
import { encode, type OutgoingFields } from "../protocol/ns/codec/encode.js";
import type { PduType } from "../protocol/ns/codec/layouts.js";
import type { OperatorCommand, Settings } from "../settings/settings.js";
import { BssgpUser } from "./bssgp-user.js";
import type { PcuHost } from "./host.js";
import { Path } from "./path.js";
import { Uplink } from "./uplink.js";

/**
 * The NS entity of the BSS: it passes datagrams to their paths and shares the load among them. This base class implements the
 * static dialect.
 */
export class NsEntity {
  readonly host: PcuHost;
  readonly settings: Settings;
  readonly user?: BssgpUser;
  readonly commands: Partial<Record<OperatorCommand, () => void>> = {};
  readonly uplink: Uplink;
  paths: Path[] = [];

  constructor(host: PcuHost) {
    this.host = host;
    this.settings = host.settings;
    this.uplink = new Uplink(this);
    if (host.settings.bssgp) this.user = new BssgpUser(host, (bvci, sdu) => this.sendSdu(bvci, sdu));
  }

  start(): void {
    this.paths = this.host.nsvcs.map(({ remote }, local) => this.createPath(local, remote));
    for (const path of this.paths) path.start();
  }

  createPath(local: number, remote: Address): Path {
    return new Path(this, local, remote);
  }

  receive(local: number, bytes: Uint8Array, from: Address): void {
    this.dispatch(local, decode(bytes), from);
  }

  dispatch(local: number, pdu: Pdu, from: Address): void {
    const path = this.pathFor(local, from);
    if (path) path.receive(pdu);
    else this.host.log(`ignored ${pdu.type} from ${formatAddress(from)}, which is not the SGSN`);
  }

  pathFor(local: number, from: Address): Path | undefined {
    return this.paths.find((path) => path.local === local && sameAddress(path.remote, from));
  }

  send(local: number, to: Address, type: PduType, fields: OutgoingFields): void {
    this.host.send(local, this.encode(type, fields), to);
  }

  encode(type: PduType, fields: OutgoingFields): Uint8Array {
    return encode(type, fields);
  }

  sendSdu(bvci: number, sdu: Uint8Array): void {
    this.choosePath(bvci)?.send("NS-UNITDATA", { control: 0, bvci, sdu });
  }

  sendUplink(frame: UplinkFrame): void {
    this.uplink.send(frame);
  }

  /** Each link selector stays on one path while the set of paths is unchanged. Without a mobile, the BVCI is the selector. */
  choosePath(bvci: number, selector = bvci): Path | undefined {
    const kind = bvci === SIGNALLING_BVCI ? "signalling" : "data";
    const shares = this.paths.filter((path) => path.carriesData()).flatMap((path) => Array<Path>(path.weights[kind]).fill(path));
    return shares[selector % shares.length];
  }

  onPathsChanged(): void {
    this.user?.setAvailable(this.choosePath(SIGNALLING_BVCI) !== undefined);
  }

  onPathLost(path: Path): void {
    path.log("taken out of load sharing");
  }
}
