import { layoutOf, type PduType } from "../protocol/ns/codec/layouts.js";
import type { Message } from "../protocol/ns/message.js";

export interface AnswerOptions {
  /** Applies to the next so many PDUs only; then the peer answers as before. */
  next?: number;
  /** @internal Applies only while this holds. */
  while?: () => boolean;
}

export interface AnswerRule {
  /** For the trace. */
  treatment: string;
  apply(message: Message): void;
}

/** A script's departures from the automatic answers on one link. The newest rule for a type wins. */
export class AnswerRules {
  readonly #rules = new Map<Message["type"], (AnswerRule & { remaining: number; holds?: () => boolean })[]>();

  add(type: PduType, rule: AnswerRule, { next = Infinity, while: holds }: AnswerOptions): void {
    layoutOf(type);
    if (!(next >= 0)) throw new RangeError(`next must be a count, not ${next}`);
    this.#rules.set(type, [{ ...rule, remaining: next, holds }, ...(this.#rules.get(type) ?? [])]);
  }

  clear(type?: PduType): void {
    if (type) this.#rules.delete(type);
    else this.#rules.clear();
  }

  take(type: Message["type"]): AnswerRule | undefined {
    const rule = this.#rules.get(type)?.find(({ remaining, holds }) => remaining > 0 && holds?.() !== false);
    if (rule) rule.remaining--;
    return rule;
  }
}
