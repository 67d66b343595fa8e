// Who asked what on one link, and how often before an answer came. It assumes no timer.
import { answerTo, isRequest, requestsAnsweredBy, type RequestType } from "../../protocol/ns/procedures.js";
import { opposite, type Frame } from "./frame.js";

type Type = Frame["type"];

/** No timer of NS is longer, so a request after such a silence is a new one. */
const LONGEST_TIMER = 130_000;
const STEADY_WITHIN = 0.15;
/** One interval may be a lost answer and a new request. Two alike are a timer. */
export const STEADY_ATTEMPTS = 3;

/** What each PDU makes pointless to ask again, on either side. */
const SUPERSEDED: Partial<Record<Type, readonly Type[]>> = {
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
  steady: number;
  answer?: Frame;
}

export function isAbout(value: number, target: number): boolean {
  return Math.abs(value - target) <= STEADY_WITHIN * target;
}

export function answers(answer: Type, request: Type): boolean {
  return answer === (request === "NS-UNITDATA" ? request : answerTo(request));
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
  readonly #open = { sent: new Map<Type, Asking>(), received: new Map<Type, Asking>() };

  open(direction: Frame["direction"], type: Type): Asking | undefined {
    return this.#open[direction].get(type);
  }

  /** Returns the request that this PDU makes, repeats or answers. */
  see(frame: Frame): Asking | undefined {
    const { type, direction } = frame;
    const [own, others] = [this.#open[direction], this.#open[opposite(direction)]];
    const asked = isSignallingReset(frame, "BVC-RESET-ACK") ? (["NS-UNITDATA"] as const) : requestsAnsweredBy(type);
    const answered = asked.map((each) => others.get(each)).find(Boolean);
    if (answered) {
      answered.answer = frame;
      others.delete(answered.first.type);
    }
    for (const other of SUPERSEDED[type] ?? []) for (const table of [own, others]) table.delete(other);
    // Whoever resets a cell has taken the reset of the signalling BVC.
    if (frame.bssgp?.type === "BVC-RESET" && frame.bssgp.bvci !== 0) others.delete(type);
    return isRequest(type) || isSignallingReset(frame, "BVC-RESET") ? ask(own, frame) : answered;
  }
}

function ask(open: Map<Type, Asking>, frame: Frame): Asking {
  const asking = open.get(frame.type);
  const gap = frame.at - (asking?.last.at ?? -Infinity);
  if (!asking || gap > LONGEST_TIMER || Buffer.compare(asking.last.bytes, frame.bytes) !== 0) {
    const begun = { first: frame, last: frame, count: 1, steady: 1 };
    open.set(frame.type, begun);
    return begun;
  }
  asking.steady = isAbout(gap, asking.gap ?? gap) ? asking.steady + 1 : 2;
  [asking.gap, asking.last] = [gap, frame];
  asking.count++;
  return asking;
}
