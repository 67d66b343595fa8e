// Records what has happened to an NS entity, so that a finding can name its stimulus and its state.
import type { LinkCondition, Situation, Stimulus } from "../../monitor/finding.js";
import type { Message } from "./message.js";
import { CHANGES, requestsAnsweredBy, type RequestType } from "./procedures.js";
import type { Entity, StateEvent } from "./state/entity.js";
import type { LinkState } from "./state/link-state.js";
import { leavesGapInList, stimulusOf } from "./stimuli.js";

const MAX_EVENTS = 24;

const state = (name: string, family: string, text: string): LinkCondition => ({ name, family, text });
const awaiting = (name: string, family: string, awaits: RequestType): LinkCondition => ({
  name,
  family,
  awaits,
  text: `while the PCU's ${awaits} is unanswered`,
});

export const STATES = {
  starting: state("starting", "down", "at the PCU's start"),
  resetting: awaiting("resetting", "down", "NS-RESET"),
  configuring: state("configuring", "down", "during the IP-SNS configuration"),
  dead: state("dead", "down", "on a dead link"),
  blocked: state("blocked", "blocked", "while the NS-VC is blocked"),
  blocking: awaiting("blocking", "blocked", "NS-BLOCK"),
  unblocking: awaiting("unblocking", "blocked", "NS-UNBLOCK"),
  testing: awaiting("testing", "in-service", "NS-ALIVE"),
  changing: {
    ...awaiting("changing", "in-service", "SNS-CHANGEWEIGHT"),
    text: "while the PCU's change of endpoints is unanswered",
  },
  inService: state("in-service", "in-service", "with the link in service"),
  unknown: state("unknown", "unknown", "in a state that the wire has not shown"),
};

/** The state in which the PCU waits for the answer to this request. */
export function stateAwaiting(type: RequestType): LinkCondition {
  if (type === "NS-RESET") return STATES.resetting;
  if (type === "NS-BLOCK") return STATES.blocking;
  if (type === "NS-UNBLOCK") return STATES.unblocking;
  if (type === "NS-ALIVE") return STATES.testing;
  return type === "SNS-SIZE" || type === "SNS-CONFIG" ? STATES.configuring : STATES.changing;
}

/** NS-ALIVE, data, SNS-CONFIG and answers to the PCU's requests are part of normal operation, and do not count as events. */
export function isRoutine({ type, variation }: Stimulus): boolean {
  const isAnswer = requestsAnsweredBy(type as Message["type"]).length > 0;
  return variation === undefined && (isAnswer || ["NS-ALIVE", "NS-UNITDATA", "SNS-CONFIG"].includes(type));
}

const lostAnswersTo = (type: RequestType): Stimulus => ({ type: `lost ${type}`, text: `lost answers to ${type}` });

function awaitedOn(link: LinkState): RequestType | undefined {
  return (["NS-RESET", "NS-BLOCK", "NS-UNBLOCK"] as const).find((type) => link.pending(type));
}

export class Situations {
  lastSent?: Message;
  readonly #entity: Entity;
  readonly #ofPdus = new WeakMap<Message, Situation>();
  readonly #usedBySgsn = new WeakSet<LinkState>();
  #after: readonly Stimulus[] = [];
  #link?: LinkState;

  constructor(entity: Entity) {
    this.#entity = entity;
  }

  /** The situation on the link that was used last. */
  get current(): Situation {
    return { state: this.#stateOf(this.#link), after: this.#after };
  }

  /** The situation in which this PDU was sent. A PDU from the SGSN is itself the stimulus. */
  of(message: Message): Situation {
    return this.#ofPdus.get(message) ?? this.current;
  }

  /** The current situation on the link that carried this PDU. */
  nowOn({ direction, from, to }: Message): Situation {
    const link = direction === "sent" ? this.#entity.between(to, from) : this.#entity.between(from, to);
    if (link && this.#isUnusedBySgsn(link)) return this.current;
    return { state: this.#stateOf(link), after: this.#after };
  }

  /** Called before the PDU changes the state. */
  see(message: Message, link: LinkState): void {
    if (message.direction === "sent") this.#usedBySgsn.add(link);
    if (!this.#isUnusedBySgsn(link)) this.#link = link;
    if (message.direction === "received") {
      this.#ofPdus.set(message, { state: this.#stateOf(link), after: this.#after });
      return;
    }
    const stimulus = stimulusOf(message, link, this.#entity);

    this.lastSent = message;
    // If NS-ALIVEs are going unanswered at this moment, that may be why the PCU mishandles this PDU.
    if (!isRoutine(stimulus) && (link.pending("NS-ALIVE")?.count ?? 0) > 1) this.add(lostAnswersTo("NS-ALIVE"));
    const situation = { state: this.#stateOf(this.#link), after: this.#after, stimulus };
    this.#ofPdus.set(message, situation);
    const interrupts = message.type === "NS-ALIVE" && awaitedOn(link) !== undefined;
    if (!isRoutine(stimulus) || interrupts) this.add(this.#eventOf(message, stimulus, link));
  }

  /** Called after the watchers have judged the event. */
  note(event: StateEvent): void {
    if (event.kind !== "ended" || this.#isUnusedBySgsn(event.link)) return;
    const { type, ending, count, hasMinimumAttempts } = event.series;
    const isGivenUp = ending === "lapsed" || (ending === "cancelled" && hasMinimumAttempts && count > 1);
    const lost = lostAnswersTo(type);
    if (isGivenUp && type === "NS-ALIVE") this.add({ type: "outage", includes: lost.type, text: "an outage" });
    else if (isGivenUp)
      this.add({ type: `unanswered ${type}`, includes: count > 1 ? lost.type : undefined, text: `an unanswered ${type}` });
    else if (count > 1 && ending === "answered") this.add(lost);
  }

  add(event: Stimulus): void {
    this.#after = [...this.#after.filter(({ text }) => text !== event.text), event].slice(-MAX_EVENTS);
  }

  forgetEvents(): void {
    this.#after = [];
  }

  /** A PCU may have more NS-VCs than a case uses. What it sends on those is not part of the situation. */
  #isUnusedBySgsn(link: LinkState): boolean {
    return this.lastSent !== undefined && !this.#usedBySgsn.has(link);
  }

  /** An ordinary PDU gets a variation of its own if it leaves the PCU in a rare state. */
  #eventOf(message: Message, stimulus: Stimulus, link: LinkState): Stimulus {
    const { type, variation, text } = stimulus;
    // A PCU that pauses between two series of NS-RESETs is still waiting for its answer.
    const isPausing = type === "NS-RESET" && link.isDead && link.series.get("NS-RESET")?.ending === "lapsed";
    const awaited = isPausing ? "NS-RESET" : awaitedOn(link);
    if (awaited && !variation) return { type, variation: `during ${awaited}`, text: `${text} during the PCU's ${awaited}` };
    if (variation || !leavesGapInList(message, this.#entity)) return stimulus;
    return { type, variation: "not-last", text: "SNS-DELETE of an endpoint that was not the last of the list" };
  }

  #stateOf(link: LinkState | undefined): LinkCondition {
    const { sns, settings, assumptions, links } = this.#entity;
    const unseen = assumptions.isFromStart ? STATES.starting : STATES.unknown;
    // A port that the PCU does not know has no state of its own.
    const known = link?.isInUse ? link : (links.find(({ isInUse }) => isInUse) ?? link);
    if (settings.dialect === "sns" && !sns.isComplete) return sns.size ? STATES.configuring : unseen;
    if (CHANGES.some((type) => sns.series.get(type)?.isPending)) return STATES.changing;
    if (known?.alive.value === undefined) return unseen;
    const awaited = awaitedOn(known);
    if (awaited) return stateAwaiting(awaited);
    if (known.standing === "dead") return STATES.dead;
    if (known.blocked.value === undefined) return STATES.unknown;
    if (known.standing === "blocked") return STATES.blocked;
    return known.pending("NS-ALIVE") ? STATES.testing : STATES.inService;
  }
}
