// Finds duplicated PDUs that the capture reader cannot recognise by their IP header, because they come too late.
import { isRequest } from "../../protocol/ns/procedures.js";
import { isSamePdu, type Frame } from "./frame.js";
import { SUPERSEDED, type Requests } from "./requests.js";

export const LONGEST_COPY_DELAY = 500;
/** More identical PDUs than this are not copies: the sender really sends them. */
const MAX_COPIES = 7;

/** Recognises the copies on one link. */
export class Copies {
  readonly #latest = {
    sent: new Map<Frame["type"], { frame: Frame; copies: number }>(),
    received: new Map<Frame["type"], { frame: Frame; copies: number }>(),
  };

  isCopy(frame: Frame, requests: Requests, within: number): boolean {
    const { type, direction, at } = frame;
    if (type === "NS-UNITDATA") return false;
    const former = this.#latest[direction].get(type);
    if (former && at - former.frame.at <= within && isSamePdu(former.frame, frame) && !requests.answeredBy(frame)) {
      if (++former.copies > MAX_COPIES) former.frame = frame;
      return former.copies <= MAX_COPIES;
    }
    this.#latest[direction].set(type, { frame, copies: 0 });
    // After this request, the same octets as before are a new PDU for each type that it supersedes.
    const superseded = isRequest(type) ? (SUPERSEDED[type] ?? []) : [];
    for (const other of superseded) {
      this.#latest.sent.delete(other);
      this.#latest.received.delete(other);
    }
    return false;
  }
}
