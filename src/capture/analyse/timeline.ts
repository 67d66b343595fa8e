// The timeline of one link: its events in plain words, and when it was in service.
import { formatAddress } from "../../platform/address.js";
import { LAYOUTS } from "../../protocol/ns/codec/layouts.js";
import { formatPdu } from "../../protocol/ns/codec/notation.js";
import { dialectShownBy, FIRST_PDU_TYPES, isChange } from "../../protocol/ns/procedures.js";
import { spanText } from "../../report/formats/links.js";
import type { LinkEvent, LinkServiceState } from "../../report/model/capture-schema.js";
import type { DialectName } from "../../settings/settings.js";
import type { IcmpError } from "../read/read.js";
import { isOpening, opposite, placeOf, senderName, type Frame, type Path, type Place } from "./frame.js";
import { icmpText, isAboutSize, isFromFilter } from "./icmp-errors.js";
import { ProcedureState } from "./procedure-state.js";
import type { RequestSeries } from "./requests.js";

type Direction = Frame["direction"];

/** This many events and spans are kept from the start of a timeline, and as many from its end. */
const KEPT = 50;
/**
 * How many attempts of one test make an outage: if nothing else comes from the other side, if something does,
 * and if the capture shows answers to them. In the last case the test must also have been given up.
 */
const OUTAGE_ATTEMPTS = { inSilence: 3, unanswered: 6, answered: 8 };
/** No side makes more attempts than this, so a longer series consists of separate tests. */
const MOST_ATTEMPTS = 13;
/** This many NS-STATUS in a row, with nothing else from the SGSN, are an outage. */
const OUTAGE_REFUSALS = 2;
/** A test that is later than this was missed. */
const TEST_TOLERANCE = 5000;
/** With these causes the SGSN still knows the link. */
const CAUSES_ON_A_KNOWN_LINK: Frame["cause"][] = [
  "nsvc-blocked",
  "bvci-unknown",
  "ip-test-failed",
  "invalid-essential-ie",
  "missing-essential-ie",
];
const [UNITDATA, ALIVE] = [LAYOUTS["NS-UNITDATA"].code, LAYOUTS["NS-ALIVE"].code];

export interface TimelineEvent extends Place, Pick<LinkEvent, "kind" | "text" | "count"> {}

export interface Span {
  from: number;
  to: number;
  standing: LinkServiceState;
}

/** The first sign of trouble, and the last sign before it that the link worked. */
interface Onset {
  place: Place;
  workedAt: number;
}

const silenceText = (silence: number): string => `it was last heard ${spanText(silence)} before`;
const causeText = ({ cause }: Frame): string => (cause === undefined ? "" : ` (${cause})`);

/** Drops the middle of a long list, and says whether it did. */
function keepEnds<Item>(list: Item[], item: Item): boolean {
  return list.push(item) > 2 * KEPT && list.splice(KEPT, 1).length > 0;
}

function requestText(frame: Frame): [TimelineEvent["kind"], string] | undefined {
  const who = `the ${senderName(frame.direction)}`;
  if (frame.type === "NS-RESET") return ["reset", `${who} sent NS-RESET${causeText(frame)}`];
  if (frame.type === "NS-BLOCK") return ["block", `${who} blocked NS-VC ${frame.nsvci ?? "?"}${causeText(frame)}`];
  if (frame.type === FIRST_PDU_TYPES.sns) return ["reset", `${who} began the IP-SNS configuration`];
  if (frame.type === "NS-STATUS") return ["status", `${who} sent ${formatPdu(frame)}`];
  if (isChange(frame.type)) return ["change", `${who} sent ${formatPdu(frame)}`];
  if (dialectShownBy(frame.type) === "sns" && frame.cause !== undefined) return ["status", `${who} refused: ${formatPdu(frame)}`];
  const [problem] = frame.direction === "sent" ? frame.problems : [];
  return problem && ["status", `${who} sent a malformed PDU, which is not the PCU's fault: ${formatPdu(frame)}`];
}

export class Timeline {
  readonly events: TimelineEvent[] = [];
  readonly spans: Span[] = [];
  readonly state = new ProcedureState();
  eventsLeftOut = 0;
  /** The total time in service, in milliseconds. */
  inService = 0;
  nsvci?: number;
  /** When each side was last heard. */
  readonly heardAt: Partial<Record<Direction, number>> = {};
  /** When a request of either side was last answered. */
  answeredAt = -Infinity;
  /** Set if another PCU has used this link's identifiers since the link was last set up. */
  takenOverBy?: { address: string; place: Place };
  readonly #path: Path;
  #span?: Span;
  /** The side that has stopped answering, and whether it has sent nothing else either. */
  #outage?: { side: Direction; isSilent: boolean };
  /** Each side's latest test. */
  readonly #tests: Partial<Record<Direction, Onset & { series: RequestSeries }>> = {};
  /** The current run of NS-STATUS, if the SGSN has lately sent nothing else. */
  #refusals?: Onset & { first: Frame; count: number };
  #lastServedAt?: number;

  constructor(path: Path) {
    this.#path = path;
  }

  get isInService(): boolean {
    return this.#span?.standing === "in service";
  }

  /** Whether the link has ever worked. Answered tests count while the capture does not show whether the NS-VC is blocked. */
  get hasWorked(): boolean {
    return this.isInService || this.#lastServedAt !== undefined || this.state.worksInUnknownState;
  }

  see(frame: Frame, series: RequestSeries | undefined, dialect: DialectName, testPeriod: number): void {
    const { direction, type, at } = frame;
    const isRefusal = this.#isRefusal(frame);
    if (isOpening(frame)) this.#beforeRestart(frame, testPeriod);
    if (!isRefusal) this.#mayEndOutage(frame, series);
    const [kind, text] = requestText(frame) ?? [];
    if (kind && text && !(isRefusal && (this.#refusals?.count ?? 0) >= OUTAGE_REFUSALS)) this.addEvent(frame, kind, text);
    if (direction === "sent") this.#countRefusals(frame, isRefusal);
    if (type === "NS-ALIVE" && series) this.#seeTest(frame, series);
    this.state.see(frame, series, dialect, this.heardAt[opposite(direction)]);
    this.heardAt[direction] = at;
    if (series?.answer) this.answeredAt = at;
  }

  /** A link in service is tested regularly, so its state becomes unknown if one side is silent for `longestSilence`. */
  noteSilence(at: number, longestSilence: number): void {
    const heardAt = Math.min(this.heardAt.sent ?? at, this.heardAt.received ?? at);
    if (!this.isInService || at - heardAt <= longestSilence) return;
    this.state.doubt(at - longestSilence);
    this.#enter("unknown", heardAt);
  }

  /** An ICMP error came for a datagram in this direction. */
  seeIcmpError(place: Place, direction: Direction, error: IcmpError): void {
    const side = opposite(direction);
    const address = side === "sent" ? this.#path.sgsn : this.#path.pcu;
    const [name, heardAt, icmp] = [senderName(side), this.heardAt[side], icmpText(error)];
    if (isAboutSize(error)) return this.addEvent(place, "status", `a packet to the ${name} was too big for the path ${icmp}`);
    const onset = { place, workedAt: heardAt ?? -Infinity };
    if (isFromFilter(error, address))
      this.#beginOutage(side, onset, `a filter at ${error.reporter} rejected packets to the ${name} ${icmp}`);
    else if (heardAt === undefined) this.#beginOutage(side, onset, `nothing was reached at ${formatAddress(address)} ${icmp}`);
    else this.#beginOutage(side, onset, `the ${name} was gone ${icmp}; ${silenceText(place.at - heardAt)}`);
  }

  /** Call this after each frame that may have changed the state. */
  updateState(place: Place): void {
    const former = this.#span?.standing;
    // An open link that has not been seen to work keeps its former state, unless that was "in service".
    const unproven = former === undefined || former === "in service" ? "unknown" : former;
    const standing = this.#outage ? "down" : (this.state.standing ?? unproven);
    if (standing === former) return;
    if (standing === "in service") this.addEvent(place, "up", this.#upText(place.at, former));
    this.#enter(standing, place.at);
  }

  /** Adds an event. A repeated event is only counted, also where a request and its refusal alternate. */
  addEvent(place: Place, kind: TimelineEvent["kind"], text: string): void {
    const [before, last] = [this.events.at(-2), this.events.at(-1)];
    const isInTurns = before?.text === text && [before.kind, last?.kind].every((each) => each === "reset" || each === "status");
    if (last?.text === text) last.count++;
    else if (isInTurns) before.count++;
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

  /** Whether this is an NS-STATUS by which the SGSN shows that it does not know the link. */
  #isRefusal({ direction, type, cause, nsvci, pdu }: Frame): boolean {
    if (direction !== "sent" || type !== "NS-STATUS") return false;
    if (cause === "nsvc-unknown") return nsvci === (this.nsvci ?? nsvci);
    return pdu?.[0] === ALIVE || ((pdu?.[0] ?? UNITDATA) === UNITDATA && !CAUSES_ON_A_KNOWN_LINK.includes(cause));
  }

  #countRefusals(frame: Frame, isRefusal: boolean): void {
    if (!isRefusal) {
      this.#refusals = undefined;
      return;
    }
    this.#refusals ??= { first: frame, place: frame, workedAt: this.heardAt.sent ?? -Infinity, count: 0 };
    if (++this.#refusals.count === OUTAGE_REFUSALS) this.#beginOutageOfRefusals();
  }

  #beginOutageOfRefusals(): void {
    const refusals = this.#refusals;
    if (!refusals || !this.hasWorked) return;
    const text = `the SGSN answered only with NS-STATUS${causeText(refusals.first)}, as after a restart in which it forgot the link`;
    if (this.#outage) this.addEvent(refusals.place, "change", text);
    this.#beginOutage("sent", refusals, text, false);
  }

  #seeTest(frame: Frame, series: RequestSeries): void {
    const { direction, at } = frame;
    const { attempts, count, gap = 0 } = series;
    if (attempts === 1) this.#beginOutageIfTestFailed(direction, OUTAGE_ATTEMPTS.answered);
    const onset = (attempts > 1 && this.#tests[direction]) || { place: frame, workedAt: this.answeredAt };
    this.#tests[direction] = { ...onset, series };
    const [silent, unanswered] = [opposite(direction), Math.min(count, attempts)];
    const heardAt = this.heardAt[silent];
    // A side that is starting over need not answer.
    if (heardAt === undefined || unanswered < OUTAGE_ATTEMPTS.inSilence || this.state.standing === "down" || this.#refusals)
      return;
    const text = `the ${senderName(silent)} ${this.hasWorked ? "stopped answering" : "did not answer"} NS-ALIVE`;
    const { place } = onset;
    if (heardAt <= Math.max(place.at, at - 2 * gap)) {
      const since = heardAt <= place.at ? `; ${silenceText(place.at - heardAt)}` : "";
      const orLine = silent === "received" ? ", or the line was cut" : "";
      this.#beginOutage(silent, { place, workedAt: heardAt }, text + orLine + since);
    } else if (unanswered === OUTAGE_ATTEMPTS.unanswered) this.#beginOutage(silent, onset, `${text}, but was still heard`, false);
  }

  /** This side has gone on to something else, so its last test is over. If that test failed, an outage began with it. */
  #beginOutageIfTestFailed(direction: Direction, fewestUnanswered: number): void {
    const test = this.#tests[direction];
    if (!test || !this.isInService) return;
    const { attempts, count } = test.series;
    const [asker, other] = [senderName(direction), senderName(opposite(direction))];
    if (attempts >= OUTAGE_ATTEMPTS.answered && attempts <= MOST_ATTEMPTS && count < OUTAGE_ATTEMPTS.inSilence)
      this.#beginOutage(
        opposite(direction),
        test,
        `the ${other}'s answers did not reach the ${asker}, which went on repeating NS-ALIVE`,
        false,
      );
    else if (Math.min(attempts, count) >= fewestUnanswered && this.answeredAt < test.place.at)
      this.#beginOutage(opposite(direction), test, `the ${other} stopped answering NS-ALIVE`, false);
  }

  /** A side that starts over may do so because of an outage that began earlier. */
  #beforeRestart({ direction, at }: Frame, testPeriod: number): void {
    if (this.isInService) this.#beginOutageOfRefusals();
    this.#beginOutageIfTestFailed(direction, 2);
    this.noteSilence(at, testPeriod + TEST_TOLERANCE);
    this.#tests.sent = this.#tests.received = undefined;
    if (direction === "received") this.takenOverBy = undefined;
  }

  /** A line may work one way only, so while a test is still failing, nothing else ends the outage. */
  #mayEndOutage(frame: Frame, series: RequestSeries | undefined): void {
    const outage = this.#outage;
    if (!outage || (outage.isSilent && outage.side !== frame.direction)) return;
    const test = this.#tests[opposite(outage.side)]?.series;
    const isStillFailing = test !== undefined && !test.answer && frame.at - test.last.at <= 1.5 * (test.gap ?? 0);
    const isAnswered = series?.answer !== undefined && series.count === series.attempts;
    if (outage.isSilent) this.addEvent(frame, "change", `the ${senderName(frame.direction)} was heard again`);
    if (!isStillFailing && (outage.isSilent || isAnswered)) this.#outage = undefined;
    outage.isSilent = false;
  }

  #upText(at: number, former: LinkServiceState | undefined): string {
    if (former === "unknown" && this.#lastServedAt !== undefined) return "the link was seen in service again";
    if (this.#lastServedAt !== undefined) return `the link was back in service, after ${spanText(at - this.#lastServedAt)}`;
    if (this.heardAt.sent === undefined && this.events.length > 0) return "the link was seen in service";
    return (former ?? "unknown") === "unknown" && this.events.length === 0
      ? "the link was already in service"
      : "the link came up";
  }

  /** Begins an outage of `side`. Between the last sign of work and the first sign of trouble, the state is unknown. */
  #beginOutage(side: Direction, { place, workedAt }: Onset, text: string, isSilent = true): void {
    if (this.#outage) return;
    this.#outage = { side, isSilent };
    this.state.doubt();
    const takenOverBy = side === "sent" ? this.takenOverBy : undefined;
    const began = takenOverBy && workedAt <= takenOverBy.place.at ? takenOverBy.place : place;
    const span = this.#span;
    if (span && this.isInService && began.at < span.from) this.#retractService(span);
    else if (this.isInService) {
      this.#enter("unknown", Math.min(workedAt, began.at));
      this.#lastServedAt = began.at;
    }
    this.addEvent(
      began,
      "outage",
      began === place ? text : `the SGSN gave the link to ${takenOverBy?.address}, which has the same NSEI`,
    );
    this.#enter("down", began.at);
  }

  /** The link only seemed to come up: the answers in the capture never arrived. */
  #retractService(span: Span): void {
    span.standing = "down";
    const up = this.events.findLastIndex(({ kind, at }) => kind === "up" && at === span.from);
    if (up >= 0) this.events.splice(up, 1);
  }

  #enter(standing: LinkServiceState, at: number): void {
    if (this.#span?.standing === standing) return;
    const from = Math.max(at, this.#span?.from ?? at);
    this.end(from);
    keepEnds(this.spans, (this.#span = { from, to: from, standing }));
  }
}
