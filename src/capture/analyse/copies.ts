// A line or a tap may show a PDU again, later than the reader can tell by its IP header.
import { isRequest } from "../../protocol/ns/procedures.js";
import { isSamePdu, type Frame } from "./frame.js";
import { SUPERSEDED, type Requests } from "./requests.js";

export const LONGEST_COPY_DELAY = 500;
/** More than these come from a sender that runs wild. */
const MAX_COPIES = 7;

/** The copies on one link. */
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
    if (isRequest(type))
      for (const anew of SUPERSEDED[type] ?? []) for (const table of Object.values(this.#latest)) table.delete(anew);
    return false;
  }
}
