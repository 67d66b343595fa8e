// The mobiles whose uplink data has been seen, and the path that each one takes.
import { downlinkTlli, uplinkTlli } from "../../bssgp/uplink.js";
import { CHANGE_FLOW } from "../codec/layouts.js";
import type { Message } from "../message.js";
import type { LinkState } from "./link-state.js";

/** The most mobiles that are tracked. At this limit, those silent for `FORGOTTEN_AFTER` are dropped to make room for new ones. */
const MAX_MOBILES = 8192;
const FORGOTTEN_AFTER = 60_000;

/** After a longer pause, a PCU may treat a mobile as a new one. */
export const LONGEST_PAUSE = 10_000;

export interface Mobile {
  readonly tlli: number;
  readonly firstAt: number;
  /** Where and when its last frame came. */
  link: LinkState;
  lastAt: number;
  /** When its last frame came on the path before this one. */
  movedAfter?: number;
  /** How many frames have come since its last long pause, and the longest gap between them. */
  frameCount: number;
  longestGap: number;
  /** How many frames have come on this link since the paths last changed. */
  settledCount: number;
  /** The SGSN's last downlink data for it with the R bit. */
  flowRequest?: { link: LinkState; message: Message };
}

/** Returns undefined unless this is uplink data from the PCU. */
export function tlliOf({ type, direction, bvci = 0, sdu }: Message): number | undefined {
  return type === "NS-UNITDATA" && direction === "received" && bvci > 1 && sdu ? uplinkTlli(sdu) : undefined;
}

/** A mobile that changes its cell counts as a new mobile. */
const keyOf = (bvci: number, tlli: number): number => bvci * 2 ** 32 + tlli;

export class Mobiles {
  readonly #byKey = new Map<number, Mobile>();
  #clearedAt = -Infinity;
  /** When the first frame of any mobile came. */
  firstAt = Infinity;
  /** The links that have carried the R or the C bit. The PCU may have moved mobiles to them, whatever their weight. */
  readonly changeFlowLinks = new WeakSet<LinkState>();

  get all(): Mobile[] {
    return [...this.#byKey.values()];
  }

  /** The mobile that sent this, if it has been seen before. */
  senderOf(message: Message): Mobile | undefined {
    const tlli = tlliOf(message);
    return tlli === undefined ? undefined : this.#byKey.get(keyOf(message.bvci ?? 0, tlli));
  }

  /** The mobile whose uplink data the SGSN asks for with the R bit, if it has been seen before. */
  #requestedBy({ direction, control = 0, bvci = 0, sdu }: Message): Mobile | undefined {
    const tlli = direction === "sent" && control & CHANGE_FLOW.request && sdu ? downlinkTlli(sdu) : undefined;
    return tlli === undefined ? undefined : this.#byKey.get(keyOf(bvci, tlli));
  }

  /** `settledAt` is the time since which the paths have been as they are. */
  read(message: Message, link: LinkState, settledAt: number): void {
    const { control = 0, bvci = 0 } = message;
    if (bvci > 1 && control & (CHANGE_FLOW.request | CHANGE_FLOW.confirm)) this.changeFlowLinks.add(link);
    const requested = this.#requestedBy(message);
    if (requested) {
      requested.flowRequest = { link, message };
      requested.settledCount = 0;
    }
    const tlli = tlliOf(message);
    if (tlli === undefined) return;
    const mobile = this.senderOf(message) ?? this.#add(keyOf(message.bvci ?? 0, tlli), tlli, link, message.at);
    if (mobile) this.#count(mobile, link, message.at, settledAt);
  }

  /**
   * A fast path for captures: counts a frame without decoding it. Returns false if the frame may show something new, and so has
   * to be read in full.
   */
  countWithoutDecoding(linkName: string, bvci: number, tlli: number, at: number, settledAt: number): boolean {
    const mobile = this.#byKey.get(keyOf(bvci, tlli));
    if (!mobile) return !this.#hasRoom(at);
    if (mobile.link.name !== linkName || mobile.settledCount < 2 || mobile.lastAt <= settledAt) return false;
    this.#count(mobile, mobile.link, at, settledAt);
    return true;
  }

  #count(mobile: Mobile, link: LinkState, at: number, settledAt: number): void {
    const gap = at - mobile.lastAt;
    if (gap > LONGEST_PAUSE) mobile.frameCount = mobile.longestGap = 0;
    else mobile.longestGap = Math.max(mobile.longestGap, gap);
    if (mobile.link !== link || mobile.lastAt <= settledAt) mobile.settledCount = 0;
    if (at > settledAt) mobile.settledCount++;
    mobile.frameCount++;
    if (mobile.link !== link) mobile.movedAfter = mobile.lastAt;
    mobile.link = link;
    mobile.lastAt = at;
  }

  #add(key: number, tlli: number, link: LinkState, at: number): Mobile | undefined {
    if (!this.#hasRoom(at)) return undefined;
    const mobile = { tlli, link, firstAt: at, lastAt: at, frameCount: 0, longestGap: 0, settledCount: 0 };
    this.#byKey.set(key, mobile);
    this.firstAt = Math.min(this.firstAt, at);
    return mobile;
  }

  #hasRoom(now: number): boolean {
    if (this.#byKey.size >= MAX_MOBILES && now - this.#clearedAt > LONGEST_PAUSE) {
      this.#clearedAt = now;
      for (const [key, { lastAt }] of this.#byKey) if (now - lastAt > FORGOTTEN_AFTER) this.#byKey.delete(key);
    }
    return this.#byKey.size < MAX_MOBILES;
  }
}
