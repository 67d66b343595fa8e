import { downlinkTlli, type UplinkFrame } from "../protocol/bssgp/uplink.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import { CHANGE_FLOW } from "../protocol/ns/codec/layouts.js";
import type { BssgpUser } from "./bssgp-user.js";
import type { PcuHost } from "./host.js";
import type { Path } from "./path.js";

/** With the setting `mobiles`, this many simulated mobiles each send one frame in every interval. */
const OWN_MOBILES = { count: 12, interval: 1000, firstTlli: 0xc0000001 };

/** What this class needs of its NS entity. */
interface Owner {
  readonly host: PcuHost;
  readonly user?: BssgpUser;
  readonly paths: readonly Path[];
  choosePath(bvci: number, selector: number): Path | undefined;
}

/** The mobiles' data, all in the first cell. A hash of the TLLI is the link selector. */
export class Uplink {
  readonly entity: Owner;
  /** By TLLI, the path on which the SGSN has asked for a mobile's data with the R bit. */
  readonly requested = new Map<number, { path: Path; isConfirmed: boolean }>();

  constructor(entity: Owner) {
    this.entity = entity;
    if (entity.host.settings.mobiles) this.scheduleOwnMobiles(0);
  }

  scheduleOwnMobiles(round: number): void {
    const { count, interval, firstTlli } = OWN_MOBILES;
    this.entity.host.setTimer(interval, () => {
      this.scheduleOwnMobiles(round + 1);
      const llc = Uint8Array.of(0x03, 0xc0, 0x03, round % 256, 0, 0, 0);
      for (let index = 0; index < count; index++) this.send({ tlli: firstTlli + index, llc });
    });
  }

  send(frame: UplinkFrame): void {
    const [bvci = 0] = this.entity.host.settings.bvci;
    const sdu = this.entity.user?.uplinkSdu(bvci, frame);
    if (!sdu) return;
    const request = this.requested.get(frame.tlli);
    const isRequested = request !== undefined && request.path.carriesData() && this.entity.paths.includes(request.path);
    if (!isRequested) this.requested.delete(frame.tlli);
    const control = isRequested && !request.isConfirmed ? CHANGE_FLOW.confirm : 0;
    if (request) request.isConfirmed = true;
    (isRequested ? request.path : this.choosePath(bvci, frame.tlli))?.send("NS-UNITDATA", { control, bvci, sdu });
  }

  choosePath(bvci: number, tlli: number): Path | undefined {
    return this.entity.choosePath(bvci, Math.imul(tlli, 0x9e3779b1) >>> 12);
  }

  /** Notes a request to change the flow. The R bit is ignored in the reset-block dialect. */
  onDownlink({ control = 0, bvci = 0, sdu }: Pdu, path: Path): void {
    const tlli = sdu && bvci > 1 && control & CHANGE_FLOW.request ? downlinkTlli(sdu) : undefined;
    if (tlli !== undefined && this.entity.host.settings.dialect !== "reset-block")
      this.requested.set(tlli, { path, isConfirmed: false });
  }
}
