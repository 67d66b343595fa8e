import type { IeName } from "../../protocol/ns/codec/ies.js";
import type { PduType } from "../../protocol/ns/codec/layouts.js";
import type { Settings } from "../../settings/settings.js";
import type { Message } from "../../protocol/ns/message.js";

export interface Seen {
  sent: number;
  /** Of those sent. */
  malformed: number;
  accepted: number;
}

type Type = Message["type"];

interface Procedure {
  answer: PduType;
  /** What repeats the request. */
  timer: keyof Settings["timers"];
  /** What a PCU that made the request sends only once it has taken the answer. */
  next?: Type[];
}

const PROCEDURES: Partial<Record<Type, Procedure>> = {
  "NS-RESET": { answer: "NS-RESET-ACK", timer: "reset", next: ["NS-ALIVE", "NS-UNBLOCK"] },
  "NS-BLOCK": { answer: "NS-BLOCK-ACK", timer: "block" },
  "NS-UNBLOCK": { answer: "NS-UNBLOCK-ACK", timer: "block", next: ["NS-UNITDATA"] },
  "NS-ALIVE": { answer: "NS-ALIVE-ACK", timer: "alive" },
  "SNS-SIZE": { answer: "SNS-SIZE-ACK", timer: "snsProv", next: ["SNS-CONFIG"] },
  "SNS-CONFIG": { answer: "SNS-CONFIG-ACK", timer: "snsProv", next: ["NS-ALIVE", "NS-UNITDATA"] },
  "SNS-ADD": { answer: "SNS-ACK", timer: "snsProv" },
  "SNS-DELETE": { answer: "SNS-ACK", timer: "snsProv" },
  "SNS-CHANGEWEIGHT": { answer: "SNS-ACK", timer: "snsProv" },
};

/** From either side, these may end a procedure of the PCU's without its answer. */
const OVERRIDING: readonly Type[] = ["NS-RESET", "NS-BLOCK", "NS-UNBLOCK", "SNS-SIZE"];
/** So many timer periods after a request, its repeat is overdue. */
const OVERDUE = 1.5;
const MAX_LINKS = 1024;

interface OwnRequest extends Procedure {
  request: Message;
  overdueAt: number;
  /** The last of a series is followed by silence whether or not its answer was taken. */
  isRepeat: boolean;
  reply?: Message;
}

/** What still waits for evidence on one link: at most one PDU of each type. */
interface Pending {
  fromSgsn: Map<Type, Message>;
  fromPcu: Map<Type, OwnRequest>;
}

export const answerTo = (request: PduType): PduType | undefined => PROCEDURES[request]?.answer;

function isAnswerTo(request: Message, answer: Message): boolean {
  if (request.type === "NS-UNITDATA") return request.bssgp !== undefined && answer.bssgp?.type === `${request.bssgp.type}-ACK`;
  const echoes = (["nsvci", "nsei", "transaction"] as const).every((name) => request[name] === answer[name]);
  return PROCEDURES[request.type]?.answer === answer.type && answer.cause === undefined && echoes;
}

/** Counts what the PCU sent, and what it showed that it took. It is fed one PDU at a time, and keeps only a few. */
export class PduTally {
  #timers: Settings["timers"];
  readonly #seen = new Map<Type | IeName, Seen>();
  readonly #links = new Map<string, Pending>();

  constructor({ timers }: Pick<Settings, "timers">) {
    this.#timers = timers;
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
  }

  add(message: Message): void {
    if (this.#links.size >= MAX_LINKS && !this.#links.has(message.link)) this.startOver();
    const pending = this.#links.get(message.link) ?? { fromSgsn: new Map(), fromPcu: new Map() };
    this.#links.set(message.link, pending);
    if (message.direction === "sent") this.#fromSgsn(message, pending);
    else this.#fromPcu(message, pending);
  }

  #fromSgsn(message: Message, { fromSgsn, fromPcu }: Pending): void {
    const isSound = message.problems.length === 0;
    if (OVERRIDING.includes(message.type)) fromPcu.clear();
    if (isSound) fromSgsn.set(message.type, message);
    else fromSgsn.delete(message.type);
    for (const own of fromPcu.values()) if (isSound && isAnswerTo(own.request, message)) own.reply ??= message;
  }

  #fromPcu(message: Message, pending: Pending): void {
    const { type, problems } = message;
    for (const name of [type, ...iesOf(message)]) this.of(name).sent++;
    if (problems.length > 0) this.of(type).malformed++;
    for (const { ie } of problems) if (ie) this.of(ie).malformed++;
    this.#seeAnswer(message, pending);
    this.#seeProgress(message, pending);
  }

  /** NS-STATUS has no answer: it was taken if the PCU goes on answering, and has not complained. */
  #seeAnswer(message: Message, { fromSgsn }: Pending): void {
    if (message.type === "NS-STATUS") return fromSgsn.clear();
    const request = [...fromSgsn.values()].find((candidate) => isAnswerTo(candidate, message));
    if (!request) return;
    const status = fromSgsn.get("NS-STATUS");
    for (const taken of status && status.index < request.index ? [status, request] : [request]) {
      this.#accept(taken);
      fromSgsn.delete(taken.type);
    }
  }

  /** An acknowledgement was taken if the PCU takes the next step, or is heard after it should have repeated its request. */
  #seeProgress(message: Message, { fromPcu }: Pending): void {
    const { type, at } = message;
    const former = fromPcu.get(type);
    for (const [requested, { reply, next, overdueAt, isRepeat }] of fromPcu) {
      if (!reply) continue;
      const isSettled = at > overdueAt && !isRepeat && (type !== requested || type === "NS-ALIVE");
      const isTaken = type !== "NS-STATUS" && (isSettled || next?.includes(type));
      if (isTaken) this.#accept(reply);
      if (isTaken || type === "NS-STATUS") fromPcu.delete(requested);
    }
    if (OVERRIDING.includes(type)) for (const other of OVERRIDING) fromPcu.delete(other);
    if (type === "NS-RESET" || type === "SNS-SIZE") fromPcu.clear();
    const procedure = PROCEDURES[type];
    if (!procedure) return;
    const overdueAt = at + OVERDUE * this.#timers[procedure.timer];
    fromPcu.set(type, { ...procedure, request: message, overdueAt, isRepeat: former !== undefined && at <= former.overdueAt });
  }

  #accept(message: Message): void {
    for (const name of [message.type, ...iesOf(message)]) this.of(name).accepted++;
  }
}

function iesOf({ spans }: Message): IeName[] {
  return spans.flatMap(({ ie }) => ie ?? []);
}
