// Matches the requests on one link with their repeats and answers, without assuming any timer value.
import { answerTo, isRequest, requestsAnsweredBy, type RequestType } from "../../protocol/ns/procedures.js";
import { isSamePdu, opposite, type Frame } from "./frame.js";

type Type = Frame["type"];

/** No timer of NS is longer, so a request after such a silence is a new one. */
const LONGEST_TIMER = 130_000;
/** Two intervals count as equal if they differ by at most this fraction. */
const STEADY_WITHIN = 0.15;
/** One interval may come from a lost answer and a new request. Two equal intervals, or three attempts, show a timer. */
export const STEADY_ATTEMPTS = 3;

/** For each PDU, the requests of either side that it makes obsolete. */
export const SUPERSEDED: Partial<Record<Type, readonly Type[]>> = {
  "NS-RESET": ["NS-BLOCK", "NS-UNBLOCK", "NS-ALIVE", "NS-UNITDATA"],
  "NS-RESET-ACK": ["NS-RESET", "NS-BLOCK", "NS-UNBLOCK", "NS-ALIVE", "NS-UNITDATA"],
  "NS-BLOCK": ["NS-UNBLOCK", "NS-UNITDATA"],
  "NS-BLOCK-ACK": ["NS-BLOCK", "NS-UNBLOCK"],
  "NS-UNBLOCK": ["NS-BLOCK"],
  "NS-UNBLOCK-ACK": ["NS-BLOCK", "NS-UNBLOCK"],
  "SNS-SIZE": ["SNS-CONFIG", "NS-ALIVE", "NS-UNITDATA"],
};

/** One request with its repeats. */
export interface RequestSeries {
  first: Frame;
  last: Frame;
  /** How often the request was seen since the capture last showed an answer. */
  count: number;
  /** The interval before the last attempt, and the interval before that one. */
  gap?: number;
  gapBefore?: number;
  /** How many attempts in a row have come at equal intervals. */
  steady: number;
  answer?: Frame;
  /**
   * The attempts as the sender counts them. An answer in the capture may not have reached it, and it may have had an answer that
   * the capture lacks.
   */
  attempts: number;
  /** The first of those attempts. */
  origin: Frame;
}

export type IsRetry = (request: Frame, gap: number, wasAnswered: boolean) => boolean;

export function isAbout(value: number, target: number): boolean {
  return Math.abs(value - target) <= STEADY_WITHIN * target;
}

export function isAnswer(type: Type): boolean {
  return requestsAnsweredBy(type).length > 0;
}

/** Whether the PDU is this request or its answer. */
export function belongsTo(type: Type, request: RequestType): boolean {
  return type === request || type === answerTo(request);
}

/** The reset of the signalling BVC is the one piece of data that watchers demand an answer to. */
function isSignallingReset({ bssgp }: Frame, type: "BVC-RESET" | "BVC-RESET-ACK"): boolean {
  return bssgp?.type === type && bssgp.bvci === 0;
}

export class Requests {
  /** The latest request of each type, until another PDU supersedes it. */
  readonly #latest = { sent: new Map<Type, RequestSeries>(), received: new Map<Type, RequestSeries>() };

  open(direction: Frame["direction"], type: Type): RequestSeries | undefined {
    const series = this.#latest[direction].get(type);
    return series?.answer ? undefined : series;
  }

  /** The open request that this PDU answers. */
  answeredBy(frame: Frame): RequestSeries | undefined {
    const asked = isSignallingReset(frame, "BVC-RESET-ACK") ? (["NS-UNITDATA"] as const) : requestsAnsweredBy(frame.type);
    return asked.map((type) => this.open(opposite(frame.direction), type)).find(Boolean);
  }

  /** Returns the request that this PDU makes, repeats or answers. */
  see(frame: Frame, isRetry: IsRetry): RequestSeries | undefined {
    const { type, direction } = frame;
    const [own, others] = [this.#latest[direction], this.#latest[opposite(direction)]];
    const answered = this.answeredBy(frame);
    if (answered) answered.answer = frame;
    for (const other of SUPERSEDED[type] ?? [])
      for (const table of [own, others]) if (table.get(other) !== answered) table.delete(other);
    // A side that goes on to the next step has received the answer to the first.
    if (type === "NS-UNBLOCK" || type === "SNS-CONFIG") {
      for (const opening of ["NS-RESET", "SNS-SIZE"] as const) if (own.get(opening)?.answer) own.delete(opening);
    }
    // A side that resets a cell has accepted the reset of the signalling BVC.
    if (frame.bssgp?.type === "BVC-RESET" && frame.bssgp.bvci !== 0) others.delete(type);
    return isRequest(type) || isSignallingReset(frame, "BVC-RESET") ? ask(own, frame, isRetry) : answered;
  }
}

function ask(latest: Map<Type, RequestSeries>, frame: Frame, isRetry: IsRetry): RequestSeries {
  const former = latest.get(frame.type);
  const gap = frame.at - (former?.last.at ?? -Infinity);
  const isSame = former !== undefined && gap <= LONGEST_TIMER && isSamePdu(former.last, frame);
  const goesOn = isSame && isRetry(frame, gap, former.answer !== undefined);
  const asSenderCounts = goesOn ? { attempts: former.attempts + 1, origin: former.origin } : { attempts: 1, origin: frame };
  let series: RequestSeries = { ...asSenderCounts, first: frame, last: frame, count: 1, steady: 1 };
  if (isSame && !former.answer) {
    const steady = isAbout(gap, former.gap ?? gap) ? former.steady + 1 : 2;
    series = { ...series, first: former.first, count: former.count + 1, gap, gapBefore: former.gap, steady };
  }
  latest.set(frame.type, series);
  return series;
}
