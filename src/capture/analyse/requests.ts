// Who asked what on one link, and how often before an answer came. It assumes no timer.
import { answerTo, isRequest, requestsAnsweredBy, type RequestType } from "../../protocol/ns/procedures.js";
import { isSamePdu, opposite, type Frame } from "./frame.js";

type Type = Frame["type"];

/** No timer of NS is longer, so a request after such a silence is a new one. */
const LONGEST_TIMER = 130_000;
const STEADY_WITHIN = 0.15;
/** One interval may be a lost answer and a new request. Two alike are a timer. */
export const STEADY_ATTEMPTS = 3;

/** What each PDU makes pointless to ask again, on either side. */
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
export interface Asking {
  first: Frame;
  last: Frame;
  count: number;
  /** The interval before the last attempt, and for how many attempts in a row that has been the pace. */
  gap?: number;
  gapBefore?: number;
  steady: number;
  answer?: Frame;
  /** As the sender counts them: an answer in the capture may not have reached it, and one that is not there may have. */
  attempts: number;
  /** The first of those. */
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
  /** The latest of each type, until something supersedes it. */
  readonly #latest = { sent: new Map<Type, Asking>(), received: new Map<Type, Asking>() };

  open(direction: Frame["direction"], type: Type): Asking | undefined {
    const asking = this.#latest[direction].get(type);
    return asking?.answer ? undefined : asking;
  }

  /** The open request that this PDU answers. */
  answeredBy(frame: Frame): Asking | undefined {
    const asked = isSignallingReset(frame, "BVC-RESET-ACK") ? (["NS-UNITDATA"] as const) : requestsAnsweredBy(frame.type);
    return asked.map((type) => this.open(opposite(frame.direction), type)).find(Boolean);
  }

  /** Returns the request that this PDU makes, repeats or answers. */
  see(frame: Frame, isRetry: IsRetry): Asking | undefined {
    const { type, direction } = frame;
    const [own, others] = [this.#latest[direction], this.#latest[opposite(direction)]];
    const answered = this.answeredBy(frame);
    if (answered) answered.answer = frame;
    for (const other of SUPERSEDED[type] ?? [])
      for (const table of [own, others]) if (table.get(other) !== answered) table.delete(other);
    // Whoever goes on to the next step has had the answer to the first.
    for (const opening of ["NS-RESET", "SNS-SIZE"] as const)
      if ((type === "NS-UNBLOCK" || type === "SNS-CONFIG") && own.get(opening)?.answer) own.delete(opening);
    // Whoever resets a cell has taken the reset of the signalling BVC.
    if (frame.bssgp?.type === "BVC-RESET" && frame.bssgp.bvci !== 0) others.delete(type);
    return isRequest(type) || isSignallingReset(frame, "BVC-RESET") ? ask(own, frame, isRetry) : answered;
  }
}

function ask(latest: Map<Type, Asking>, frame: Frame, isRetry: IsRetry): Asking {
  const former = latest.get(frame.type);
  const gap = frame.at - (former?.last.at ?? -Infinity);
  const isSame = former !== undefined && gap <= LONGEST_TIMER && isSamePdu(former.last, frame);
  const goesOn = isSame && isRetry(frame, gap, former.answer !== undefined);
  const series = goesOn ? { attempts: former.attempts + 1, origin: former.origin } : { attempts: 1, origin: frame };
  let asking: Asking = { ...series, first: frame, last: frame, count: 1, steady: 1 };
  if (isSame && !former.answer) {
    const steady = isAbout(gap, former.gap ?? gap) ? former.steady + 1 : 2;
    asking = { ...asking, first: former.first, count: former.count + 1, gap, gapBefore: former.gap, steady };
  }
  latest.set(frame.type, asking);
  return asking;
}
