// What happened to one link, in plain words.
import { formatAddress } from "../../platform/address.js";
import { formatPdu } from "../../protocol/ns/codec/notation.js";
import { dialectShownBy, isChange, OPENINGS } from "../../protocol/ns/procedures.js";
import { spanText } from "../../report/formats/links.js";
import type { LinkEvent, LinkStanding } from "../../report/model/capture-schema.js";
import type { LinkState } from "../../protocol/ns/state/link-state.js";
import { opposite, placeOf, senderName, type Frame, type Path, type Place } from "./frame.js";
import type { Asking } from "./requests.js";

/** So many events and spans are kept from each end of a link's story. */
const KEPT = 50;
/** One test without an answer may be a lost frame, and so may two. */
const OUTAGE_ATTEMPTS = 3;

export interface StoryEvent extends Place, Pick<LinkEvent, "kind" | "text" | "count"> {}

export interface Span {
  from: number;
  to: number;
  standing: LinkStanding;
}

const silenceText = (silence: number): string => `it was last heard ${spanText(silence)} before`;
const because = ({ cause }: Frame): string => (cause === undefined ? "" : ` (${cause})`);

/** Drops the middle of a long list, and says whether it did. */
function keepEnds<Item>(list: Item[], item: Item): boolean {
  return list.push(item) > 2 * KEPT && list.splice(KEPT, 1).length > 0;
}

function requestText(frame: Frame): [StoryEvent["kind"], string] | undefined {
  const who = `the ${senderName(frame.direction)}`;
  if (frame.type === "NS-RESET") return ["reset", `${who} sent NS-RESET${because(frame)}`];
  if (frame.type === "NS-BLOCK") return ["block", `${who} blocked NS-VC ${frame.nsvci ?? "?"}${because(frame)}`];
  if (frame.type === OPENINGS.sns) return ["reset", `${who} began the IP-SNS configuration`];
  if (frame.type === "NS-STATUS") return ["status", `${who} sent ${formatPdu(frame)}`];
  if (isChange(frame.type)) return ["change", `${who} sent ${formatPdu(frame)}`];
  if (dialectShownBy(frame.type) === "sns" && frame.cause !== undefined) return ["status", `${who} refused: ${formatPdu(frame)}`];
  const [problem] = frame.direction === "sent" ? frame.problems : [];
  return problem && ["status", `${who} sent a malformed PDU, which is not the PCU's fault: ${formatPdu(frame)}`];
}

export class Story {
  readonly path: Path;
  readonly events: StoryEvent[] = [];
  readonly spans: Span[] = [];
  eventsLeftOut = 0;
  inService = 0;
  nsvci?: number;
  /** Data from the PCU shows that a configuration is complete, though its end was lost. */
  lastDataAt = -Infinity;
  /** When each side was last heard. */
  readonly heardAt: Partial<Record<Frame["direction"], number>> = {};
  #span?: Span;
  /** The side that has stopped answering. */
  #gone?: Frame["direction"];
  #lastServedAt?: number;

  constructor(path: Path) {
    this.path = path;
  }

  see(frame: Frame, request: Asking | undefined, isRepeat: boolean): void {
    const { direction, type } = frame;
    const [kind, text] = requestText(frame) ?? [];
    if (this.#gone === direction) {
      this.#gone = undefined;
      this.tell(frame, "change", `the ${senderName(direction)} was heard again`);
    }
    if (kind && text) this.tell(frame, kind, text);
    const silent = opposite(direction);
    const heardAt = this.heardAt[silent];
    if (type !== "NS-ALIVE" || !request || !isRepeat || request.count < OUTAGE_ATTEMPTS || heardAt === undefined) return;
    if (heardAt <= request.first.at)
      this.#lose(
        silent,
        request.first,
        `the ${senderName(silent)} stopped answering NS-ALIVE; ${silenceText(request.first.at - heardAt)}`,
      );
  }

  /** A link that is in service is tested, so after `longestSilence` without a frame its state is not known. */
  lapse(at: number, longestSilence: number): void {
    const heardAt = Math.max(...Object.values(this.heardAt));
    if (this.#span?.standing === "in service" && at - heardAt > longestSilence) this.#enter("unknown", heardAt);
  }

  /** An ICMP error came for a datagram in this direction. */
  bounce(place: Place, direction: Frame["direction"], reason: string): void {
    const side = opposite(direction);
    const address = formatAddress(side === "sent" ? this.path.sgsn : this.path.pcu);
    const [heardAt, icmp] = [this.heardAt[side], `(ICMP: ${reason} unreachable)`];
    if (heardAt === undefined) this.#lose(side, place, `nothing listens at ${address} ${icmp}`);
    else this.#lose(side, place, `the ${senderName(side)} was gone ${icmp}; ${silenceText(place.at - heardAt)}`);
  }

  /** Takes the link's state from the wire. */
  follow(place: Place, link: LinkState | undefined, isConfiguring: boolean): void {
    this.nsvci = link?.nsvci ?? this.nsvci;
    const standing = this.#standingOf(link, isConfiguring);
    const former = this.#span?.standing;
    if (standing === former) return;
    if (standing === "in service") this.tell(place, "up", this.#upText(place.at, former));
    this.#enter(standing, place.at);
  }

  tell(place: Place, kind: StoryEvent["kind"], text: string): void {
    const last = this.events.at(-1);
    if (last?.text === text) last.count++;
    else if (keepEnds(this.events, { ...placeOf(place), kind, text, count: 1 })) this.eventsLeftOut++;
  }

  end(at: number): void {
    const span = this.#span;
    if (!span) return;
    span.to = Math.max(at, span.from);
    if (span.standing === "in service") {
      this.inService += span.to - span.from;
      this.#lastServedAt = span.to;
    }
    this.#span = undefined;
  }

  #standingOf(link: LinkState | undefined, isConfiguring: boolean): LinkStanding {
    if (this.#gone || isConfiguring) return "down";
    if (!link || link.alive.value === undefined) return "unknown";
    if (link.standing === "dead" || link.asked.some(({ message }) => message.type === "NS-RESET")) return "down";
    if (link.blocked.value === undefined) return "unknown";
    // A PCU that has given the link up does not use it again just because the SGSN is back.
    if (link.mayBeLost && this.#span?.standing === "down") return "down";
    return link.standing === "blocked" ? "blocked" : "in service";
  }

  #upText(at: number, former: LinkStanding | undefined): string {
    if (former === "unknown" && this.#lastServedAt !== undefined) return "the link was seen in service again";
    if (this.#lastServedAt !== undefined) return `the link was back in service, after ${spanText(at - this.#lastServedAt)}`;
    if (this.heardAt.sent === undefined && this.events.length > 0) return "the link was seen in service";
    return (former ?? "unknown") === "unknown" && this.events.length === 0
      ? "the link was already in service"
      : "the link came up";
  }

  #lose(side: Frame["direction"], place: Place, text: string): void {
    if (this.#gone) return;
    this.#gone = side;
    this.tell(place, "outage", text);
    this.#enter("down", place.at);
  }

  #enter(standing: LinkStanding, at: number): void {
    if (this.#span?.standing === standing) return;
    const from = Math.max(at, this.#span?.from ?? at);
    this.end(from);
    keepEnds(this.spans, (this.#span = { from, to: from, standing }));
  }
}
