import type { Message } from "../protocol/ns/message.js";
import { toPatterns, type AnyType } from "../protocol/ns/patterns.js";

export interface AnswerOptions {
  /** Applies only to this number of PDUs. After them, the peer answers as before. */
  next?: number;
  /** Applies only to the PDUs for which this returns true. */
  where?: (message: Message) => boolean;
  /** @internal Applies only while this returns true. */
  while?: () => boolean;
}

export interface AnswerRule {
  /** What the trace says of the PDU, such as "answer withheld". */
  treatment: string;
  apply(message: Message): void;
}

interface ActiveRule extends AnswerRule {
  /** How many more PDUs it applies to. */
  remaining: number;
  appliesTo: (message: Message) => boolean;
}

/** The rules with which a script overrides the automatic answers on one link. The newest rule for a type wins. */
export class AnswerRules {
  readonly #rules = new Map<string | undefined, ActiveRule[]>();

  add(type: AnyType, rule: AnswerRule, { next = Infinity, where, while: isActive }: AnswerOptions): void {
    // This throws if the type is unknown.
    toPatterns(type);
    const appliesTo = (message: Message): boolean => isActive?.() !== false && where?.(message) !== false;
    if (!(next >= 0)) throw new RangeError(`next must be a count, not ${next}`);
    this.#rules.set(type, [{ ...rule, remaining: next, appliesTo }, ...(this.#rules.get(type) ?? [])]);
  }

  clear(type?: AnyType): void {
    if (type) this.#rules.delete(type);
    else this.#rules.clear();
  }

  /** Finds the rule for this PDU, and counts one use of it. A rule for a BSSGP type has priority over one for NS-UNITDATA. */
  take(message: Message): AnswerRule | undefined {
    const rules = [...(this.#rules.get(message.bssgp?.type) ?? []), ...(this.#rules.get(message.type) ?? [])];
    const rule = rules.find(({ remaining, appliesTo }) => remaining > 0 && appliesTo(message));
    if (rule) rule.remaining--;
    return rule;
  }
}
