import type { OperatorCommand } from "../../../settings/settings.js";
import type { Message } from "../message.js";
import { Situations } from "../situations.js";
import { operatorStimulus } from "../stimuli.js";
import { Entity, type Assumptions, type StateEvent } from "./entity.js";
import { LinkState } from "./link-state.js";
import { readResetBlock } from "./read-reset-block.js";
import { readSns } from "./read-sns.js";
import { readTests } from "./read-tests.js";
import type { RequestedFrame } from "./uplink-requests.js";

/** Receives every PDU and every event from a tracker. */
export interface Observer {
  /** Called before the PDU changes the state. */
  pdu(message: Message, link: LinkState): void;
  event(event: StateEvent): void;
  /** Called after the PDU has changed the state. */
  settled(): void;
}

const READERS = { "reset-block": [readTests, readResetBlock], static: [readTests], sns: [readTests, readSns] };

/** Works out the state of one NS entity from its timed PDUs, in both directions. It does no I/O, and keeps bounded state. */
export class StateTracker {
  readonly entity: Entity;
  readonly situations: Situations;
  readonly #observers: Observer[] = [];
  /** Events are queued here until the PDU that caused them has been fully processed. */
  #held?: StateEvent[];

  constructor(assumptions: Assumptions) {
    this.entity = new Entity(assumptions, (event) => this.#tell(event));
    this.situations = new Situations(this.entity);
  }

  addObserver(observer: Observer): void {
    this.#observers.push(observer);
  }

  /** `nsvci` is the one that the settings give to the PDU's pair of endpoints. */
  see(message: Message, nsvci?: number): void {
    const { entity } = this;
    this.advance(message.at);
    entity.latest = message;
    const link = entity.linkOf(message);
    if (nsvci !== undefined) entity.identify(link, nsvci);
    this.situations.see(message, link);
    for (const observer of this.#observers) observer.pdu(message, link);
    const held: StateEvent[] = [];
    this.#held = held;
    for (const read of READERS[entity.settings.dialect]) read(entity, link, message);
    entity.dataPaths.read(message);
    if (message.type === "NS-UNITDATA") {
      entity.mobiles.read(message, link, entity.dataPaths.settledAt);
      entity.uplinkRequests.read(message);
    }
    if (message.direction === "sent") {
      link.lastSent.set(message.type, message);
      if (message.type !== "NS-UNITDATA") link.lastSignallingAt = message.at;
    }
    this.#held = undefined;
    for (const event of held) this.#tell(event);
    for (const observer of this.#observers) observer.settled();
  }

  /** Moves time on to `now`. No PDU was sent or received in between. */
  advance(now: number): void {
    this.entity.deadlines.advance(now);
  }

  /**
   * Announces an operator command, which may end or restart any procedure. Call the returned function once the command has been
   * given.
   */
  expectOperator(now: number, command: OperatorCommand): (givenAt: number) => void {
    const { entity } = this;
    this.advance(now);
    entity.emit({ kind: "command", command });
    for (const { series } of [entity.sns, ...entity.links]) entity.markUncertain(series);
    this.situations.add(operatorStimulus(command));
    entity.operatorUntil = Infinity;
    // If an NS-VC is not in service, the PCU may keep it blocked without sending NS-BLOCK.
    for (const link of entity.links) link.mayStayBlocked ||= command === "block" && !link.isInService;
    return (givenAt) => {
      entity.operatorUntil = givenAt + entity.roundTrip;
      entity.emit({ kind: "command-given", at: givenAt });
    };
  }

  /** Announces frames that are about to be handed to the PCU. Call `given` when that is done; until then, none has to arrive. */
  expectUplink(now: number, tllis: readonly number[], octets: number): { frames: RequestedFrame[]; given: (at: number) => void } {
    const { entity } = this;
    this.advance(now);
    const frames = entity.uplinkRequests.add(tllis, octets, now);
    entity.emit({ kind: "uplink", frames });
    return { frames, given: (at) => entity.emit({ kind: "uplink-given", frames, at }) };
  }

  #tell(event: StateEvent): void {
    if (this.#held) return void this.#held.push(event);
    for (const observer of this.#observers) observer.event(event);
    this.situations.note(event);
    // A link can die when a timer expires, without any PDU.
    if (event.kind === "ended") this.entity.dataPaths.update();
  }
}
