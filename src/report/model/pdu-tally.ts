import type { LayerTally } from "../../protocol/layer.js";
import { UPPER_LAYERS } from "../../protocol/layers.js";
import type { IeName } from "../../protocol/ns/codec/ies.js";
import type { Message } from "../../protocol/ns/message.js";
import { answerTo, isRequest, PROCEDURES } from "../../protocol/ns/procedures.js";
import type { LayerName, Settings } from "../../settings/settings.js";

export interface Seen {
  sent: number;
  /** Of those sent. */
  malformed: number;
  accepted: number;
}

type Type = Message["type"];

/** What a PCU that made a request sends only once it has accepted the answer. */
const NEXT_STEPS: Partial<Record<Type, Type[]>> = {
  "NS-RESET": ["NS-ALIVE", "NS-UNBLOCK"],
  "NS-UNBLOCK": ["NS-UNITDATA"],
  "SNS-SIZE": ["SNS-CONFIG"],
  "SNS-CONFIG": ["NS-ALIVE", "NS-UNITDATA"],
};

/** From either side, these may end a procedure of the PCU's without its answer. */
const OVERRIDING: readonly Type[] = ["NS-RESET", "NS-BLOCK", "NS-UNBLOCK", "SNS-SIZE"];
/** This many timer periods after a request, its repeat is overdue. */
const OVERDUE = 1.5;
const MAX_LINKS = 1024;

interface OwnRequest {
  request: Message;
  overdueAt: number;
  /** The last of a series is followed by silence whether or not its answer was accepted. */
  isRepeat: boolean;
  reply?: Message;
}

/** What still waits for evidence on one link: at most one PDU of each type. */
interface Pending {
  fromSgsn: Map<Type, Message>;
  fromPcu: Map<Type, OwnRequest>;
}

function isAnswerTo(request: Message, answer: Message): boolean {
  if (request.type === "NS-UNITDATA") return request.bssgp !== undefined && answer.bssgp?.type === `${request.bssgp.type}-ACK`;
  const echoes = (["nsvci", "nsei", "transaction"] as const).every((name) => request[name] === answer[name]);
  return answerTo(request.type) === answer.type && answer.cause === undefined && echoes;
}

/** Counts what the PCU sent, and what it showed that it accepted. It is fed one PDU at a time, and keeps only a few. */
export class PduTally {
  /** Those of the layers above NS that are judged. */
  readonly upper = new Map<LayerName, LayerTally>();
  #timers: Settings["timers"];
  readonly #seen = new Map<Type | IeName, Seen>();
  readonly #links = new Map<string, Pending>();

  constructor({ timers, layers = [] }: Pick<Settings, "timers"> & Partial<Pick<Settings, "layers">>) {
    this.#timers = timers;
    for (const layer of UPPER_LAYERS) if (layers.includes(layer.name)) this.upper.set(layer.name, layer.createTally());
  }

  of(name: Type | IeName): Seen {
    const seen = this.#seen.get(name) ?? { sent: 0, malformed: 0, accepted: 0 };
    this.#seen.set(name, seen);
    return seen;
  }

  /** What follows is no evidence for what went before: a capture has a gap, or a case begins, perhaps with timers of its own. */
  startOver(timers = this.#timers): void {
    this.#timers = timers;
    this.#links.clear();
    for (const tally of this.upper.values()) tally.startOver();
  }

  add(message: Message): void {
    if (message.isSduJudged) for (const tally of this.upper.values()) tally.add(message);
    if (this.#links.size >= MAX_LINKS && !this.#links.has(message.link)) this.startOver();
    const pending = this.#links.get(message.link) ?? { fromSgsn: new Map(), fromPcu: new Map() };
    this.#links.set(message.link, pending);
    if (message.direction === "sent") this.#fromSgsn(message, pending);
    else this.#fromPcu(message, pending);
  }

  #fromSgsn(message: Message, { fromSgsn, fromPcu }: Pending): void {
    const isWellFormed = message.problems.length === 0;
    if (OVERRIDING.includes(message.type)) fromPcu.clear();
    if (isWellFormed) fromSgsn.set(message.type, message);
    else fromSgsn.delete(message.type);
    for (const own of fromPcu.values()) if (isWellFormed && isAnswerTo(own.request, message)) own.reply ??= message;
  }

  #fromPcu(message: Message, pending: Pending): void {
    const { type, problems } = message;
    for (const name of [type, ...iesOf(message)]) this.of(name).sent++;
    if (problems.length > 0) this.of(type).malformed++;
    for (const { ie } of problems) if (ie) this.of(ie).malformed++;
    this.#seeAnswer(message, pending);
    this.#seeProgress(message, pending);
  }

  /** NS-STATUS has no answer: it was accepted if the PCU goes on answering, and has not complained. */
  #seeAnswer(message: Message, { fromSgsn }: Pending): void {
    if (message.type === "NS-STATUS") return fromSgsn.clear();
    const request = [...fromSgsn.values()].find((candidate) => isAnswerTo(candidate, message));
    if (!request) return;
    const status = fromSgsn.get("NS-STATUS");
    for (const accepted of status && status.index < request.index ? [status, request] : [request]) {
      this.#accept(accepted);
      fromSgsn.delete(accepted.type);
    }
  }

  /** An acknowledgement was accepted if the PCU takes the next step, or is heard after it should have repeated its request. */
  #seeProgress(message: Message, { fromPcu }: Pending): void {
    const { type, at } = message;
    const former = fromPcu.get(type);
    for (const [requested, { reply, overdueAt, isRepeat }] of fromPcu) {
      if (!reply) continue;
      const isSettled = at > overdueAt && !isRepeat && (type !== requested || type === "NS-ALIVE");
      const isAccepted = type !== "NS-STATUS" && (isSettled || NEXT_STEPS[requested]?.includes(type));
      if (isAccepted) this.#accept(reply);
      if (isAccepted || type === "NS-STATUS") fromPcu.delete(requested);
    }
    if (OVERRIDING.includes(type)) for (const other of OVERRIDING) fromPcu.delete(other);
    if (type === "NS-RESET" || type === "SNS-SIZE") fromPcu.clear();
    if (!isRequest(type)) return;
    const overdueAt = at + OVERDUE * this.#timers[PROCEDURES[type].timer];
    fromPcu.set(type, { request: message, overdueAt, isRepeat: former !== undefined && at <= former.overdueAt });
  }

  #accept(message: Message): void {
    for (const name of [message.type, ...iesOf(message)]) this.of(name).accepted++;
  }
}

function iesOf({ spans }: Message): IeName[] {
  return spans.flatMap(({ ie }) => ie ?? []);
}
