// What the watchers of BSSGP share.
import type { Settings } from "../../../settings/settings.js";
import type { Watch } from "../../ns/watch.js";
import { watcher, type Watcher } from "../../ns/watcher.js";
import { ownActionTimeout } from "../../ns/watchers/conditions.js";
import type { Bvcs } from "../bvcs.js";
import type { BssgpType } from "../codec.js";
import { isManagementType } from "../layouts.js";
import { LONGEST_FLOW_CONTROL_PAUSE } from "../procedures.js";
import { hasBssgp, type BssgpMessage } from "../read.js";
import { bvcsOf } from "../reading.js";

type Handler = (message: BssgpMessage) => void;
type Types = BssgpType | readonly BssgpType[];

/** Defines a watcher of BSSGP. The id of its result is `watch/bssgp-NAME`. */
export function bssgpWatcher(
  name: string,
  about: Parameters<typeof watcher>[1],
  define: (watch: Watch, bvcs: Bvcs) => void,
): Watcher {
  const dependsOn = about.dependsOn?.map((other) => `bssgp-${other}`);
  return watcher(`bssgp-${name}`, { ...about, dependsOn, layer: "bssgp", needsBssgp: true }, (watch) =>
    define(watch, bvcsOf(watch.entity)),
  );
}

function isOneOf(types: Types): (message: BssgpMessage) => boolean {
  const wanted: readonly string[] = [types].flat();
  return ({ bssgp, isTruncated }) => wanted.includes(bssgp.type) && !(isTruncated && isManagementType(bssgp.type));
}

export function fromPcu(watch: Watch, types: Types, handler: Handler): void {
  const isWanted = isOneOf(types);
  watch.fromPcu("NS-UNITDATA", (message) => hasBssgp(message) && isWanted(message) && handler(message));
}

/** Calls `handler` for the SGSN's PDUs of these types that certainly reach the PCU's BSSGP. */
export function fromSgsn(watch: Watch, types: Types, handler: Handler): void {
  const isWanted = isOneOf(types);
  const { ns } = bvcsOf(watch.entity);
  watch.fromSgsn("NS-UNITDATA", (message, link) => {
    if (hasBssgp(message) && isWanted(message) && ns.carries(link) && ns.isUp) handler(message);
  });
}

/** A condition that holds for as long as NS has certainly carried data without a break. */
export function whileNsStaysUp(bvcs: Bvcs): () => boolean {
  const { interruptions } = bvcs;
  return () => bvcs.interruptions === interruptions && bvcs.ns.isUp;
}

/** A condition that holds while this is the only PDU that a STATUS from the PCU can be about. */
export function whileOnlyUnusualPdu(bvcs: Bvcs, sent: BssgpMessage): () => boolean {
  const earlier = bvcs.lastUnusual;
  const isFirst = earlier === undefined || sent.at - earlier.at > bvcs.entity.roundTrip;
  const nsStayedUp = whileNsStaysUp(bvcs);
  return () => isFirst && nsStayedUp() && (bvcs.lastUnusual === sent || bvcs.lastUnusual === earlier);
}

/** How long to wait for a procedure that the PCU starts by itself. No rule sets a limit. */
export function ownProcedureTimeout(settings: Settings): { within: number; settings: string[] } {
  const within = Math.max(ownActionTimeout(settings), LONGEST_FLOW_CONTROL_PAUSE + 2 * settings.responseTimeout);
  return { within, settings: ["timers.test", "responseTimeout"] };
}

/** Options for expecting a PDU that the PCU sends by itself. No other PDU is reported as having come instead. */
export const NOTHING_INSTEAD = { isInstead: (): boolean => false };
