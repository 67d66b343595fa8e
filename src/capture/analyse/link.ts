// One pair of endpoints in a capture.
import { Copies } from "./copies.js";
import type { Frame, Path } from "./frame.js";
import type { HostActivity } from "./host-activity.js";
import { LinkProblems } from "./link-problems.js";
import { Requests } from "./requests.js";
import { Timeline } from "./timeline.js";

export class Link {
  readonly path: Path;
  /** The PCU's host. */
  readonly host: HostActivity;
  readonly requests = new Requests();
  readonly copies = new Copies();
  readonly problems = new LinkProblems();
  readonly timeline: Timeline;
  /** False while it is only a guess which end is the PCU. */
  areSidesSure: boolean;
  /** The NS-VC has moved to other endpoints, or the endpoints now belong to another NS entity. */
  isReleased = false;
  /** Set if this PCU and another have used the same NSEI at the same time. */
  nseiConflict?: { nsei: number; addresses: string[] };
  /** How often each side has sent each type of PDU. Data that was skipped is not counted. */
  readonly types = { sent: new Map<Frame["type"], number>(), received: new Map<Frame["type"], number>() };
  /** For each direction, the time until which further data shows nothing new and need not be decoded. */
  readonly skipDataUntil = { sent: -Infinity, received: -Infinity };

  constructor(path: Path, host: HostActivity, areSidesSure: boolean) {
    this.path = path;
    this.host = host;
    this.timeline = new Timeline(path);
    this.areSidesSure = areSidesSure;
  }

  get hasBothSenders(): boolean {
    return this.types.sent.size > 0 && this.types.received.size > 0;
  }

  count({ direction, type }: Frame): void {
    this.types[direction].set(type, (this.types[direction].get(type) ?? 0) + 1);
  }
}
