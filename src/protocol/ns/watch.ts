import type { Choice } from "../../monitor/choices.js";
import type { Stimulus } from "../../monitor/finding.js";
import { OpenExpectations } from "../../monitor/open-expectations.js";
import type { Settings } from "../../settings/settings.js";
import { formatPdu } from "./codec/notation.js";
import { missed, type FindingInput } from "./findings.js";
import { formOf, type Form } from "./form.js";
import { typeNameOf, type Message } from "./message.js";
import { matchesAny, toFullPattern, type FullPattern, type Pattern } from "./patterns.js";
import type { RequestType } from "./procedures.js";
import type { Entity, StateEvent } from "./state/entity.js";
import type { LinkState } from "./state/link-state.js";

export interface Expectation extends Pick<FindingInput, "rule" | "weight" | "settings"> {
  /** What it means if the expectation is not met. The finding's detail begins with this text. */
  otherwise: string;
  /** The link on which the PDU has to come. By default any link will do. */
  on?: LinkState;
  /** A further condition on the PDU. */
  where?: (message: Message) => boolean;
  /** The time from now until the deadline; by default `responseTimeout`. If you give it, name its settings in `settings`. */
  within?: number;
  /** The expectation is dropped, without a finding, as soon as this returns false. */
  while?: () => boolean;
  /** Judges the expected PDU when it comes. No trial is counted unless this function calls `check` or `passed`. */
  then?: (answer: Message) => void;
  /** Receives the finding instead of reporting it, for a finding that later PDUs have to confirm. */
  onMiss?: (finding: FindingInput) => void;
  /** Selects the PDU that the finding reports as having come instead. By default that is one of the same type, or NS-STATUS. */
  isInstead?: (message: Message) => boolean;
  /** Makes no finding if a malformed PDU came instead, because another watcher reports that. */
  ignoresMalformed?: boolean;
  /** An expectation of this kind is always open, so a history does not wait for it to end. */
  isRoutine?: boolean;
}

export interface Wait {
  /** The time from now until the deadline. */
  within: number;
  until?: () => boolean;
  while: () => boolean;
  then: () => void;
}

export type Handler = (message: Message, link: LinkState) => void;
export type Types = Message["type"] | readonly Message["type"][];

export interface ChoiceInput extends Pick<Choice<Message>, "name" | "value" | "valueText" | "isLowerBound" | "margin" | "pdu"> {
  /** The request whose repeats are counted, if it is a count. */
  counted?: RequestType;
  /** An event that matters only for this choice. It is added to the events of the situation. */
  event?: Stimulus;
}

/** Gives a watcher its PDUs and events, and takes its results. `prompt` is the PDU that the PCU had to react to. */
export interface WatchHost {
  readonly entity: Entity;
  subscribe(direction: Message["direction"], types: Types, handler: Handler): void;
  listen(listener: (event: StateEvent) => void): void;
  passed(rule: string | undefined, pdu: Message | undefined, prompt: Message | undefined): void;
  failed(finding: FindingInput, prompt: Message | undefined): void;
  chose(choice: ChoiceInput): void;
}

interface Arrival {
  message: Message;
  link: LinkState;
}

/**
 * The API in which watchers are written. A PDU handler sees the state before the PDU takes effect, and an event handler sees the
 * state after the event.
 */
export class Watch {
  readonly entity: Entity;
  readonly settings: Settings;
  /** @internal */
  readonly open: OpenExpectations<Arrival>;
  readonly #host: WatchHost;
  /** The PDU that the running handler is about. */
  #prompt?: Message;

  constructor(host: WatchHost) {
    this.#host = host;
    this.entity = host.entity;
    this.settings = host.entity.settings;
    this.open = new OpenExpectations(host.entity.deadlines);
  }

  /** Calls `handler` for the SGSN's PDUs of these types and this form. */
  fromSgsn(types: Types, handler: Handler, form: Form | "any" = "sound"): void {
    this.#host.subscribe("sent", types, (message, link) => {
      if (form === "any" || formOf(message) === form) this.#following(message, () => handler(message, link));
    });
  }

  fromPcu(types: Types, handler: Handler): void {
    this.#host.subscribe("received", types, handler);
  }

  on<Kind extends StateEvent["kind"]>(kind: Kind, handler: (event: StateEvent & { kind: Kind }) => void): void {
    this.#host.listen((event) => event.kind === kind && handler(event as StateEvent & { kind: Kind }));
  }

  /** Counts a trial, and reports the finding if `holds` is false. */
  check(holds: boolean, finding: FindingInput): void {
    if (holds) this.passed(finding.rule, finding.offending);
    else this.#host.failed(finding, this.#prompt);
  }

  /** Counts an occasion on which the PCU could have gone wrong, and did not. */
  passed(rule?: string, pdu = this.entity.latest): void {
    this.#host.passed(rule, pdu, this.#prompt);
  }

  /** Records what the PCU did where the rules leave it the choice. */
  chose(choice: ChoiceInput): void {
    this.#host.chose(choice);
  }

  /** The PCU must send one of these PDUs before the deadline. */
  expect(given: Pattern | readonly Pattern[], expectation: Expectation): void {
    const { otherwise, on, rule, weight, then, within, isRoutine } = expectation;
    const patterns = fullPatterns(given);
    const prompt = this.#prompt;
    const askedOn = prompt?.link;
    let instead: Message | undefined;
    let refusal: Message | undefined;
    const onOther = (other: Message): void => {
      if (expectation.isInstead) {
        if (!instead && expectation.isInstead(other)) instead = other;
        return;
      }
      // Where several PDUs were sent at once, an NS-STATUS may be about another.
      if (prompt && other.pdu?.length && other.pdu[0] !== prompt.bytes[0]) return;
      // A procedure that the PCU starts by itself on another link has nothing to do with this expectation.
      if (on && !prompt && other.link !== on.name) return;
      if (isNearMiss(other, patterns, isRoutine)) instead ??= other;
      else if (other.type === "NS-STATUS" && prompt && other.index <= prompt.index + 1) refusal ??= other;
    };
    this.#add(patterns, expectation, false, onOther, (answer) => {
      if (answer) return then ? then(answer) : this.passed(rule, answer);
      if (expectation.ignoresMalformed && instead?.problems.length) return;
      // If the right answer came on the wrong link, the finding says so.
      const isOnWrongLink =
        !on && !expectation.isInstead && askedOn && instead && instead.link !== askedOn && matchesAny(instead, patterns);
      const miss = {
        patterns,
        instead,
        waited: within ?? this.entity.roundTrip,
        settings: within === undefined ? ["responseTimeout"] : expectation.settings,
        on: isOnWrongLink ? askedOn : on?.name,
        otherwise: isOnWrongLink ? "the answer came on the wrong link" : otherwise,
      };
      const finding = { ...missed({ ...miss, instead: instead ?? refusal }), detail: missed(miss).detail, rule, weight };
      if (expectation.onMiss) expectation.onMiss(finding);
      else this.check(false, finding);
    });
  }

  /** Calls `then` with the first of these PDUs that comes within `responseTimeout`. If none comes, nothing is judged. */
  receive(given: Pattern | readonly Pattern[], on: LinkState, then: (message: Message) => void): void {
    this.#add(fullPatterns(given), { on }, false, undefined, (message) => message && then(message));
  }

  /** Calls `then` at the deadline, or earlier if `until` becomes true. It is never called once `while` has returned false. */
  wait({ within, until, while: holds, then }: Wait): void {
    this.open.add({ isForbidden: false, within, isMet: until, holds, fits: () => false, onOther: () => {}, onEnd: then });
  }

  /** The PCU must not send any of these PDUs before the deadline. */
  forbid(given: Pattern | readonly Pattern[], expectation: Expectation): void {
    const { otherwise, rule, weight } = expectation;
    this.#add(fullPatterns(given), expectation, true, undefined, (offending) => {
      if (!offending) return this.passed(rule, this.#prompt);
      const detail = `${otherwise}: got ${formatPdu(offending)}`;
      this.check(false, {
        kind: "unexpected",
        rule,
        weight,
        detail,
        meaning: otherwise,
        expected: `no ${typeNameOf(offending)}`,
        offending,
      });
    });
  }

  /** Counts a passed trial if `while` holds until the deadline. It never makes a finding. */
  passIfUnbroken(expectation: Pick<Expectation, "rule" | "within" | "while">): void {
    this.#add([], { ...expectation, isRoutine: true }, true, undefined, () => this.passed(expectation.rule, this.#prompt));
  }

  #add(
    patterns: FullPattern[],
    { on, where, within = this.entity.roundTrip, while: holds, isRoutine }: Omit<Expectation, "otherwise">,
    isForbidden: boolean,
    onOther: ((message: Message) => void) | undefined,
    onEnd: (message?: Message) => void,
  ): void {
    const prompt = this.#prompt ?? this.entity.latest;
    this.open.add({
      isForbidden,
      within,
      isRoutine,
      fits: ({ message, link }) => (on ?? link) === link && matchesAny(message, patterns) && where?.(message) !== false,
      onOther: ({ message }) => onOther?.(message),
      holds: () => holds?.() !== false,
      onEnd: (arrival) => this.#following(prompt, () => onEnd(arrival?.message)),
    });
  }

  #following(prompt: Message | undefined, run: () => void): void {
    this.#prompt = prompt;
    run();
    this.#prompt = undefined;
  }
}

function fullPatterns(given: Pattern | readonly Pattern[]): FullPattern[] {
  const all: readonly Pattern[] = Array.isArray(given) ? given : [given as Pattern];
  return all.map(toFullPattern);
}

function isNearMiss({ type, bssgp }: Message, patterns: FullPattern[], isRoutine = false): boolean {
  if (type === "NS-UNITDATA") return bssgp?.type === "STATUS" && patterns.some((pattern) => pattern.type === "NS-STATUS");
  return !isRoutine && patterns.some((pattern) => pattern.type === type);
}
