import type { Address, Endpoint } from "../platform/address.js";
import { formatDuration } from "../platform/clock/clock.js";
import type { ManagementType } from "../protocol/bssgp/layouts.js";
import type { BssgpFieldPattern, BssgpToSend } from "../protocol/bssgp/patterns.js";
import type { OutgoingFields } from "../protocol/ns/codec/encode.js";
import type { PduType } from "../protocol/ns/codec/layouts.js";
import type { Message } from "../protocol/ns/message.js";
import { toPatterns, type AnyType, type FieldPattern, type Pattern } from "../protocol/ns/patterns.js";
import type { LinkState } from "../protocol/ns/state/link-state.js";
import type { TlvOptions } from "../protocol/tlv.js";
import type { Answerer } from "./answerer.js";
import type { AnswerOptions, AnswerRule } from "./answers.js";
import type { Channel } from "./channel.js";
import type { AnyFields } from "./exchange.js";
import {
  contextOf,
  expectAny,
  expectNone,
  splitOptions,
  takeAny,
  type ExpectOptions,
  type LinkContext,
  type WaitOptions,
} from "./expectations.js";
import { expectBlocked, expectIgnored, expectInService, expectResponsive, type ProbeOptions } from "./probes.js";
import { expectSeries, type SeriesOptions } from "./timing.js";

type BuildOptions = Pick<TlvOptions, "twoOctetLength">;

/** A pair of endpoints: an NS-VC, an IP path, or a port that the PCU does not know. Times are in milliseconds. */
export class Link {
  /** How the trace names this link. */
  readonly name: string;
  /** The NS-VCI that PDUs sent here carry by default. */
  readonly nsvci: number;
  readonly #context: LinkContext;

  /** @internal */
  constructor(answerer: Answerer, channel: Channel) {
    this.#context = contextOf(answerer, channel);
    this.name = channel.name;
    this.nsvci = channel.nsvci;
  }

  /** The SGSN's end. */
  get address(): Address {
    return this.#context.channel.port.address;
  }

  /** @internal The tracked state. Undefined until a PDU has been sent on this link. */
  get state(): LinkState | undefined {
    return this.#context.exchange.stateOf(this.#context.channel);
  }

  /** This link as an entry for an IP-SNS list. Both weights are 1 by default. */
  endpoint({ signalling = 1, data = 1 }: { signalling?: number; data?: number } = {}): Endpoint {
    return { ...this.address, signalling, data };
  }

  /** The octets of a PDU. Mandatory fields default to what fits this link; `undefined` leaves one out. */
  build(type: PduType, fields?: OutgoingFields, options?: BuildOptions): Uint8Array;
  /** The octets of the NS-UNITDATA that carries a BSSGP PDU. Mandatory fields default to what fits the first cell. */
  build(type: ManagementType, fields?: BssgpToSend, options?: BuildOptions): Uint8Array;
  build(type: AnyType, fields: AnyFields = {}, options: BuildOptions = {}): Uint8Array {
    return this.#context.exchange.build(this.#context.channel, type, fields, options);
  }

  /** Sends a PDU as `build` makes it, or any octets. */
  send(pdu: PduType | Uint8Array, fields?: OutgoingFields): Message;
  send(type: ManagementType, fields?: BssgpToSend): Message;
  send(pdu: AnyType | Uint8Array, fields?: AnyFields): Message {
    return this.#context.exchange.send(this.#context.channel, pdu, fields);
  }

  /** Leaves PDUs of this type unanswered. */
  withhold(type: AnyType, options: AnswerOptions = {}): void {
    this.#overrideAnswer(type, { treatment: "answer withheld", apply: () => {} }, options);
  }

  /** Answers PDUs of this type late. */
  delay(type: AnyType, by: number, options: AnswerOptions = {}): void {
    const { exchange, answerer, channel } = this.#context;
    const answer = (message: Message): void => exchange.inAnswerTo(message, () => answerer.answerNormally(channel, message));
    const apply = (message: Message): void => void exchange.clock.setTimer(by, () => answer(message));
    this.#overrideAnswer(type, { treatment: `answer delayed by ${formatDuration(by)}`, apply }, options);
  }

  /** Calls `answer` for PDUs of this type, instead of answering them. */
  replace(type: AnyType, answer: (message: Message) => void, options: AnswerOptions = {}): void {
    this.#overrideAnswer(type, { treatment: "answer replaced", apply: answer }, options);
  }

  /** Goes back to the automatic answer, for one type or for all. */
  answerNormally(type?: AnyType): void {
    this.#context.channel.answers.clear(type);
  }

  /** The PCU must send this PDU. */
  expect(type: PduType, fieldsAndOptions?: FieldPattern & ExpectOptions): Promise<Message>;
  /** The PCU must send this BSSGP PDU, on any link. */
  expect(type: ManagementType, fieldsAndOptions?: BssgpFieldPattern & ExpectOptions): Promise<Message>;
  expect(type: AnyType, fieldsAndOptions: ExpectOptions = {}): Promise<Message> {
    const [options, fields] = splitOptions(fieldsAndOptions);
    return this.step("expect", () => expectAny(this.#context, toPatterns({ ...fields, type } as Pattern), options));
  }

  /** The PCU must send one of these; the first to come is returned. */
  expectOneOf(patterns: readonly Pattern[], options: ExpectOptions = {}): Promise<Message> {
    return this.step("expectOneOf", () => expectAny(this.#context, toPatterns(patterns), checkedOptions(options)));
  }

  /** The PCU may send one of these. Returns undefined if none comes in time. */
  receive(patterns: Pattern | readonly Pattern[], options: WaitOptions = {}): Promise<Message | undefined> {
    return this.step("receive", async () => {
      const { exchange } = this.#context;
      const message = await takeAny(this.#context, patterns, checkedOptions(options));
      // The script checks the result itself. The trial counts only if the case passes.
      exchange.journal.passed(undefined, message ?? exchange.lastStimulus?.pdu);
      return message;
    });
  }

  /** The PCU must send none of these or, without patterns, nothing but NS-ALIVE, data and what was allowed. */
  expectSilence(patterns?: Pattern | readonly Pattern[], options: ExpectOptions = {}): Promise<void> {
    return this.step("expectSilence", () => expectNone(this.#context, patterns && toPatterns(patterns), checkedOptions(options)));
  }

  /** The PCU must repeat this PDU each time that a timer expires. Returns the whole series. */
  expectSeries(pattern: Pattern, options: SeriesOptions): Promise<Message[]> {
    return this.step("expectSeries", () => {
      const [repeated, another] = toPatterns(pattern);
      if (!repeated || another) throw new RangeError("a series is made of one PDU");
      checkedOptions(options, ["every", "first", "atLeast", "stopAfter", "until", "timed"]);
      return expectSeries(this.#context, repeated, options);
    });
  }

  /** The PCU must answer NS-ALIVE. */
  expectResponsive(options: ProbeOptions = {}): Promise<void> {
    return this.step("expectResponsive", () => expectResponsive(this.#context, options));
  }

  /** Data sent here must be accepted and, if the PCU has BSSGP, answered. */
  expectInService(options: ProbeOptions = {}): Promise<void> {
    return this.step("expectInService", () => expectInService(this.#context, options));
  }

  /** The PCU must not accept data that is sent here, nor send any here. It must also show that it still runs. */
  expectBlocked(options: ProbeOptions = {}): Promise<void> {
    return this.step("expectBlocked", () => expectBlocked(this.#context, options));
  }

  /** What was just sent must cause no reaction on any link, and this link must still be in service. */
  expectIgnored(options: ProbeOptions = {}): Promise<void> {
    return this.step("expectIgnored", () => expectIgnored(this.#context, options));
  }

  /** @internal */
  step<Result>(name: string, run: () => Promise<Result>): Promise<Result> {
    return this.#context.exchange.journal.step(name, run);
  }

  #overrideAnswer(type: AnyType, rule: AnswerRule, options: AnswerOptions): void {
    this.#context.channel.answers.add(type, rule, options);
    this.#context.exchange.trace.mark(type);
  }
}

/** Throws if an option is unknown, as a mistyped one would silently weaken a check. */
function checkedOptions(given: ExpectOptions, alsoAllowed: string[] = []): ExpectOptions {
  const [options, rest] = splitOptions(given);
  const unknown = Object.keys(rest).find((key) => !alsoAllowed.includes(key));
  if (unknown !== undefined)
    throw new RangeError(`"${unknown}" is not an option here; fields go into a pattern: { type, ${unknown} }`);
  return options;
}
