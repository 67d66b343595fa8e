import type { CaseContext } from "../catalogue/context.js";
import { requirementOf } from "../catalogue/requirements.js";
import { PDU_TYPES } from "../ns/layouts.js";
import type { Link } from "../peer/link.js";
import { Inconclusive, Interrupted } from "../peer/outcomes.js";
import type { Message } from "../wire/message.js";
import type { Pattern } from "../wire/patterns.js";
import { INVARIANTS, type Symptom } from "./invariants.js";
import { describeStep, MALFORMED, STEP_REMARK, type Answerable, type HistoryStep } from "./steps.js";

/**
 * Plays steps and judges them by what crossed the wire, never by what some PCU would do.
 * It demands an answer only if the PCU must have taken the link for alive both before the request and after the wait.
 */
export abstract class Player {
  protected readonly context: CaseContext;
  protected readonly links: Link[];
  /** For each link, the PCU's NS-ALIVEs since we last answered one. */
  readonly #unanswered = new Map<string, number>();
  #read = 0;

  constructor(context: CaseContext) {
    this.context = context;
    this.links = [context.sgsn];
  }

  async play(steps: readonly HistoryStep[]): Promise<void> {
    const { sgsn } = this.context;
    sgsn.allow(...PDU_TYPES);
    await this.begin();
    for (const step of steps) {
      await this.#pause();
      sgsn.answerer.exchange.remark(`${STEP_REMARK}${describeStep(step)}`);
      await this.perform(step);
    }
    await this.#pause();
    sgsn.answerer.exchange.remark("at the end: the SGSN sends data");
    await this.sendData();
    this.catchUp();
  }

  /** Keeps what one step sets off apart from the next. */
  async #pause(): Promise<void> {
    const { sgsn, pcu } = this.context;
    await sgsn.answerer.exchange.until(() => false, 1.1 * pcu.responseTimeout);
    sgsn.answerer.exchange.trace.mark();
    this.catchUp();
  }

  protected begin(): Promise<void> {
    return this.context.sgsn.bringUp();
  }

  /** Follows the state. It is called once for each PDU, in either direction. */
  protected abstract observe(message: Message): void;
  /** A link that the PCU certainly takes for alive. */
  protected abstract workingLink(): Link | undefined;
  protected abstract isInService(link: Link): boolean;
  protected abstract outage(): Promise<void>;

  protected async perform(step: HistoryStep): Promise<unknown> {
    const { sgsn, pcu } = this.context;
    switch (step.do) {
      case "wait":
        return sgsn.answerer.exchange.until(() => false, step.seconds * 1000);
      case "alive":
        return this.request("alive-unanswered", (link) => link.send("NS-ALIVE"), ["NS-ALIVE-ACK"]);
      case "data":
        return this.sendData();
      case "malformed":
        return sgsn.send(MALFORMED[step.pdu]);
      case "outage":
        for (const link of this.links) link.answerNormally();
        return this.workingLink() && this.outage();
      case "lose-answers":
        return this.#spoil(step.to, (link) => link.withhold(step.to, { next: step.count }));
      case "delay-answer":
        return this.#spoil(step.to, (link) =>
          link.delay(step.to, Math.min(pcu.timers.reset, pcu.timers.block, pcu.timers.alive) / 2, { next: 1 }),
        );
      case "repeat-answer":
        return this.#spoil(step.to, (link) =>
          link.replace(step.to, () => [1, 2].map(() => link.send(`${step.to}-ACK`)), { next: 1 }),
        );
      default:
        throw new RangeError(`the dialect ${pcu.dialect} has no step ${JSON.stringify(step)}`);
    }
  }

  protected async sendData(): Promise<void> {
    const { sgsn, pcu } = this.context;
    const link = this.workingLink();
    const isOwed = (): boolean => pcu.bssgp && link !== undefined && link === this.workingLink() && this.isInService(link);
    const wasOwed = isOwed();
    const probe = (link ?? sgsn).send("NS-UNITDATA");
    if (await sgsn.receive({ type: "NS-UNITDATA", bssgp: "BVC-RESET-ACK" }, { anyLink: true })) return;
    if (wasOwed && isOwed() && !this.wasUpset(probe)) this.breach("data-not-carried", "BVC-RESET-ACK");
  }

  /** Sends a request on a working link, if there is one, and returns the answer. */
  protected async request(
    symptom: Symptom,
    send: (link: Link) => Message,
    answers: Pattern[],
    link = this.workingLink(),
  ): Promise<Message | undefined> {
    if (!link) return undefined;
    const sent = send(link);
    const answer = await link.receive(answers);
    if (answer || !this.workingLink() || this.wasUpset(sent)) return answer;
    return this.breach(symptom, answers.map((pattern) => (typeof pattern === "string" ? pattern : pattern.type)).join(" or "));
  }

  protected wasUpset(since: Message): boolean {
    return this.context.sgsn.received(["NS-RESET", "NS-BLOCK", "NS-UNBLOCK", "SNS-SIZE"], { since }).length > 0;
  }

  /** Whether so many NS-ALIVEs have gone unanswered that the PCU may have given the link up. */
  protected mayBeLost(link: Link): boolean {
    return (this.#unanswered.get(link.name) ?? 0) >= Math.max(this.context.pcu.retries.alive, 1);
  }

  protected forgetLosses(): void {
    this.#unanswered.clear();
  }

  /** Leaves NS-ALIVE unanswered until the PCU starts over, and answers normally from then on. */
  protected async expectStartingOver(opening: "NS-RESET" | "SNS-SIZE"): Promise<Message> {
    const { sgsn, pcu } = this.context;
    for (const link of this.links) link.withhold("NS-ALIVE");
    sgsn.replace(opening, () => {
      for (const link of this.links) link.answerNormally();
      sgsn.send(`${opening}-ACK`);
    });
    const message = await sgsn.receive(opening, { within: pcu.timeToDie + pcu.reconnectTimeout });
    this.catchUp();
    return message ?? this.breach("no-reconnect", opening);
  }

  /** For a failure inside the peer's own steps, which know nothing of invariants. */
  protected async expectUpAgain(): Promise<void> {
    const { sgsn } = this.context;
    await sgsn
      .given("come up", () => sgsn.expectUp())
      .catch((error: unknown) => {
        if (!(error instanceof Inconclusive) || error instanceof Interrupted) throw error;
        this.breach("no-reconnect", "the link in service");
      });
  }

  protected breach(symptom: Symptom, expected: string, offending?: Message): never {
    const { pcu, fail } = this.context;
    const { breach, rules } = INVARIANTS[symptom];
    const rule = (rules as string[]).find((id) => requirementOf(id).dialects.includes(pcu.dialect));
    return fail(breach, { rule, expected, offending });
  }

  protected catchUp(): void {
    const {
      answerer: { exchange },
      nsvci,
    } = this.context.sgsn;
    for (const { message, origin } of exchange.trace.entries.slice(this.#read)) {
      this.#read++;
      // A second NS-VC takes no part, and stays dead.
      const isAboutOther = exchange.isDormant(message.link) || (message.type === "NS-BLOCK" && message.nsvci !== nsvci);
      if (origin === "stranger" || isAboutOther) continue;
      const { type, link, direction } = message;
      const lost = this.#unanswered.get(link) ?? 0;
      if (direction === "received" && type === "NS-ALIVE") this.#unanswered.set(link, lost + 1);
      // An answer that comes after the last attempt may be too late, so the doubt stays until the PCU starts over.
      if (direction === "sent" && type === "NS-ALIVE-ACK" && lost <= this.context.pcu.retries.alive)
        this.#unanswered.set(link, 0);
      this.observe(message);
    }
  }

  #spoil(type: Answerable, arrange: (link: Link) => void): void {
    for (const link of this.links) {
      link.answerNormally(type);
      arrange(link);
    }
  }
}
