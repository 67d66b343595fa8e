// Records what has happened to the BVCs, so that a finding can name its stimulus and its state.
import type { LinkCondition, Situation, Stimulus } from "../../monitor/finding.js";
import type { Message } from "../ns/message.js";
import type { Bvc, BvcSeries } from "./bvc.js";
import type { Bvcs } from "./bvcs.js";
import { BVC_REQUESTS, type BvcRequest } from "./procedures.js";
import { hasBssgp, subjectOf, type BssgpMessage } from "./read.js";

const MAX_EVENTS = 24;

const STATES = {
  starting: { name: "bvc-starting", family: "down", text: "before the BVC has been reset" },
  blocked: { name: "bvc-blocked", family: "blocked", text: "while the BVC is blocked" },
  inService: { name: "bvc-in-service", family: "in-service", text: "with the BVC in service" },
  unknown: { name: "bvc-unknown", family: "in-service", text: "with NS in service" },
} satisfies Record<string, LinkCondition>;

const AWAITING: Record<BvcRequest, [name: string, family: string]> = {
  "BVC-RESET": ["bvc-resetting", "down"],
  "BVC-BLOCK": ["bvc-blocking", "blocked"],
  "BVC-UNBLOCK": ["bvc-unblocking", "blocked"],
};

export function stateAwaiting(request: BvcRequest): LinkCondition {
  const [name, family] = AWAITING[request];
  return { name, family, awaits: request, text: `while the PCU's ${request} is unanswered` };
}

export class BvcSituations {
  readonly #bvcs: Bvcs;
  readonly #ofPdus = new WeakMap<Message, Situation>();
  #after: readonly Stimulus[] = [];

  constructor(bvcs: Bvcs) {
    this.#bvcs = bvcs;
  }

  /** The situation of the NS entity as a whole, not of one BVC. */
  get current(): Situation {
    return { state: STATES.unknown, after: this.#after };
  }

  /** The situation in which this PDU was sent. A PDU from the SGSN may itself be the stimulus. */
  of(message: Message): Situation {
    return this.#ofPdus.get(message) ?? (hasBssgp(message) ? this.#nowFor(message) : this.current);
  }

  /** Called before the PDU changes the state. */
  see(message: BssgpMessage, stimulus?: Stimulus): void {
    this.#ofPdus.set(message, { ...this.#nowFor(message), stimulus });
    if (stimulus) this.add(stimulus);
  }

  /** Called after the watchers have judged the end of this series. */
  noteEnd({ type, ending, count }: BvcSeries): void {
    if (ending === "lapsed") this.add({ type: `unanswered ${type}`, text: `an unanswered ${type}` });
    else if (count > 1 && ending === "answered") this.add({ type: `lost ${type}`, text: `lost answers to ${type}` });
  }

  add(event: Stimulus): void {
    this.#after = [...this.#after.filter(({ text }) => text !== event.text), event].slice(-MAX_EVENTS);
  }

  forgetEvents(): void {
    this.#after = [];
  }

  #nowFor(message: BssgpMessage): Situation {
    const bvcs = this.#bvcs;
    const { type, bvci } = message.bssgp;
    // An answer without a BVCI is taken to be about whichever BVC is waiting for one.
    const waiting = bvci === undefined ? bvcs.pendingSeries.find((series) => `${series.type}-ACK` === type) : undefined;
    return { state: waiting ? stateAwaiting(waiting.type) : stateOf(bvcs.named(subjectOf(message))), after: this.#after };
  }
}

function stateOf(bvc: Bvc): LinkCondition {
  const awaited = BVC_REQUESTS.find((type) => bvc.pending(type));
  if (awaited) return stateAwaiting(awaited);
  if (bvc.isBlocked) return STATES.blocked;
  if (bvc.isInService) return STATES.inService;
  return bvc.needsReset && bvc.isOwn ? STATES.starting : STATES.unknown;
}
