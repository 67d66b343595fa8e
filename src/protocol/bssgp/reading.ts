// Works out the state of the BVCs from the PDUs of one NS entity. It does no I/O, and keeps bounded state.
import { isFatal, type Situation } from "../../monitor/finding.js";
import type { OperatorCommand } from "../../settings/settings.js";
import type { LayerReading } from "../layer.js";
import type { Finding, FindingInput } from "../ns/findings.js";
import type { Message } from "../ns/message.js";
import type { Entity, StateEvent } from "../ns/state/entity.js";
import type { LinkState } from "../ns/state/link-state.js";
import type { Observer, StateTracker } from "../ns/state/tracker.js";
import { operatorStimulus } from "../ns/stimuli.js";
import { Bvcs } from "./bvcs.js";
import { SIGNALLING_BVCI } from "./codec.js";
import { completeBssgpFinding } from "./complete-finding.js";
import { isManagementType } from "./layouts.js";
import { hasBssgp, readFromPcu, readFromSgsn, type BssgpMessage } from "./read.js";
import { BvcSituations } from "./situations.js";
import { stimulusOf } from "./stimuli.js";

class BssgpReading implements LayerReading, Observer {
  readonly bvcs: Bvcs;
  readonly #situations: BvcSituations;
  /** The current PDU. It changes the state only after the watchers have seen it. */
  #arrival?: { message: BssgpMessage; link: LinkState; isStimulus: boolean };
  #wasUp = false;
  /** Set while NS is known to be down. `reset` is the first BVC-RESET for BVCI 0 from either side in that time. */
  #outage?: { reset?: Message };

  constructor(tracker: StateTracker) {
    const { entity } = tracker;
    this.bvcs = new Bvcs(entity);
    this.#situations = new BvcSituations(this.bvcs);
    this.#outage = entity.assumptions.isFromStart ? {} : undefined;
    this.bvcs.afterWatchers = (event) => event.kind === "ended" && this.#situations.noteEnd(event.series);
    tracker.addObserver(this);
  }

  get needsAllData(): boolean {
    return this.bvcs.all.some(({ isBlocked }) => isBlocked);
  }

  get situation(): Situation {
    return this.#situations.current;
  }

  situationOf(message: Message): Situation {
    return this.#situations.of(message);
  }

  isAbout(finding: FindingInput): boolean {
    const { offending, due } = finding;
    if (due) return due.types.some(isManagementType);
    return offending ? offending.bssgp !== undefined : !isFatal(finding) || this.bvcs.entity.latest?.bssgp !== undefined;
  }

  completeFinding(finding: FindingInput, prompt: Message | undefined, watcher?: string): Finding {
    // STATUS is always a reaction.
    const occasion = prompt ?? (finding.offending?.bssgp?.type === "STATUS" ? this.bvcs.lastStimulus : undefined);
    return { ...completeBssgpFinding(finding, occasion, this.#situations, this.bvcs.entity), watcher };
  }

  isProcedure({ bssgp }: Message): boolean {
    return isManagementType(bssgp?.type) && !bssgp.type.startsWith("FLOW-CONTROL");
  }

  /** Stops judging BSSGP after a fault in NS. Unanswered data is the exception, because that may be a fault in BSSGP. */
  noteLowerLayerFault({ wrongState, due }: Finding): void {
    if (wrongState === undefined || due?.types.includes("NS-UNITDATA")) return;
    this.bvcs.ns.isSuspect = true;
    this.#followNs();
  }

  forgetEvents(): void {
    this.#situations.forgetEvents();
  }

  pdu(message: Message, link: LinkState): void {
    if (!hasBssgp(message)) return;
    const stimulus = message.direction === "sent" && !message.isTruncated ? stimulusOf(message, this.bvcs) : undefined;
    if (isManagementType(message.bssgp.type)) this.#situations.see(message, stimulus);
    this.#arrival = { message, link, isStimulus: stimulus !== undefined };
  }

  event(event: StateEvent): void {
    if (event.kind === "command") this.#noteCommand(event.command);
    // A link can die when a timer expires, without any PDU.
    if (event.kind === "ended") this.#followNs();
  }

  settled(): void {
    const { bvcs } = this;
    const { message, link, isStimulus } = this.#arrival ?? {};
    this.#arrival = undefined;
    bvcs.ns.update(message?.direction === "received" ? link : undefined);
    const isSignallingReset = message?.bssgp.type === "BVC-RESET" && message.bssgp.bvci === SIGNALLING_BVCI;
    if (this.#outage && isSignallingReset) this.#outage.reset ??= message;
    this.#followNs();
    if (!message || !link) return;

    if (message.isTruncated && isManagementType(message.bssgp.type)) this.#interrupt();
    else if (message.direction === "received") readFromPcu(bvcs, message);
    else readFromSgsn(bvcs, message, link);
    if (!isStimulus) return;
    bvcs.lastStimulus = message;
    const hasVariation = this.#situations.of(message).stimulus?.variation !== undefined;
    if (hasVariation || message.bssgp.type === "STATUS") bvcs.lastUnusual = message;
  }

  #noteCommand(command: OperatorCommand): void {
    if (command !== "bvcBlock" && command !== "bvcUnblock") return;
    const { bvcs } = this;
    bvcs.markUncertain();
    this.#situations.add(operatorStimulus(command));
    const cell = bvcs.named(bvcs.entity.settings.bvci[0] ?? SIGNALLING_BVCI);
    cell.mayStayBlocked = command === "bvcBlock";
    if (!cell.blocked.is(cell.mayStayBlocked)) cell.blocked.doubt(bvcs.entity.afterRoundTrip);
  }

  #interrupt(): void {
    const { bvcs } = this;
    bvcs.interruptions++;
    bvcs.markUncertain();
    for (const bvc of bvcs.all) bvcs.invalidate(bvc);
  }

  #followNs(): void {
    const { bvcs } = this;
    const { isUp } = bvcs.ns;
    if (this.#wasUp && !isUp) {
      this.#interrupt();
      bvcs.isFirstService = false;
    }
    this.#wasUp = isUp;
    if (!isUp && !this.#outage && bvcs.ns.isDown) {
      this.#outage = {};
      if (!bvcs.isFirstService) this.#situations.add({ type: "NS down", text: "a time without NS service" });
    }
    if (!isUp || !this.#outage) return;
    const { reset } = this.#outage;
    this.#outage = undefined;
    if (reset?.direction !== "sent") bvcs.emit({ kind: "ns-up", reset });
  }
}

const READINGS = new WeakMap<Entity, BssgpReading>();

export function readingOf(tracker: StateTracker): BssgpReading {
  const reading = READINGS.get(tracker.entity) ?? new BssgpReading(tracker);
  READINGS.set(tracker.entity, reading);
  return reading;
}

/** For the watchers and the steps, which only run where BSSGP is read. */
function readingIn(entity: Entity): BssgpReading {
  const reading = READINGS.get(entity);
  if (!reading) throw new Error("BSSGP is not being judged: give --layer bssgp");
  return reading;
}

export const bvcsOf = (entity: Entity): Bvcs => readingIn(entity).bvcs;

export const situationIn = (entity: Entity): Situation => readingIn(entity).situation;
