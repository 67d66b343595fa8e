import { formatDuration } from "../clock/clock.js";
import { MAX_DATAGRAM, type Port } from "../net/network.js";
import type { Address, Endpoint } from "../ns/address.js";
import { encode, type OutgoingFields } from "../ns/encode.js";
import { layoutOf, type PduType } from "../ns/layouts.js";
import type { TlvOptions } from "../ns/tlv.js";
import { AnswerRules, type AnswerOptions, type AnswerRule } from "./answers.js";
import type { Exchange } from "./exchange.js";
import { expectAny, expectNone, splitOptions, take, type ExpectOptions, type WaitOptions } from "./expectations.js";
import { matchesAny, toPatterns, type FieldPattern, type Message, type Pattern } from "./message.js";
import { dataProbe, expectBlocked, expectIgnored, expectInService, expectResponsive, type ProbeOptions } from "./probes.js";
import { expectSeries, type SeriesOptions } from "./timing.js";

/** @internal */
export interface LinkSetup {
  exchange: Exchange;
  port: Port;
  /** Absent for a link that the settings do not declare. */
  nsvci?: number;
  isDormant?: boolean;
}

/** One UDP port of the SGSN: an NS-VC, an IP endpoint, or a port that the PCU has never heard of. Times are in milliseconds. */
export class Link {
  /** How the trace names this link. */
  readonly name: string;
  /** The NS-VCI that PDUs sent here carry by default. */
  readonly nsvci: number;
  /** @internal */
  readonly exchange: Exchange;
  /** @internal */
  readonly port: Port;
  /** @internal */
  readonly answers = new AnswerRules();
  /** @internal */
  readonly isConfigured: boolean;
  /** @internal A declared NS-VC that this case does not use. It gets no answers, and so stays dead. */
  readonly isDormant: boolean;
  /** @internal Which of the PCU's NS-VC addresses this link talks to. */
  readonly nsvcIndex: number;

  /** @internal */
  constructor({ exchange, port, nsvci, isDormant = false }: LinkSetup) {
    const index = exchange.links.push(this) - 1;
    this.exchange = exchange;
    this.port = port;
    this.name = exchange.dialect.linkName(index, nsvci);
    this.nsvci = nsvci ?? exchange.settings.nsvci[0] ?? 0;
    this.isConfigured = nsvci !== undefined;
    this.isDormant = isDormant;
    this.nsvcIndex = this.isConfigured ? index : 0;
  }

  get address(): Address {
    return this.port.address;
  }

  /** @internal */
  get remote(): Address | undefined {
    return this.exchange.pcuAddresses.of(this.nsvcIndex);
  }

  /** This link as an entry for an IP-SNS list. Both weights are 1 by default. */
  endpoint({ signalling = 1, data = 1 }: { signalling?: number; data?: number } = {}): Endpoint {
    return { ...this.address, signalling, data };
  }

  /** The octets of a PDU. Mandatory fields default to what fits this link; `undefined` leaves one out. */
  build(type: PduType, fields: OutgoingFields = {}, options: Pick<TlvOptions, "twoOctetLength"> = {}): Uint8Array {
    const { exchange, nsvci } = this;
    const usual: OutgoingFields = {
      cause: "om-intervention",
      nsvci,
      nsei: exchange.settings.nsei,
      control: 0,
      end: true,
      ...dataProbe(),
    };
    const defaults = layoutOf(type)
      .slots.filter(({ name, mandatory }) => mandatory && !(name in fields))
      .map(({ name }) => [name, name === "transaction" ? exchange.nextTransaction() : usual[name]]);
    return encode(type, { ...(Object.fromEntries(defaults) as OutgoingFields), ...fields }, options);
  }

  /** Sends a PDU as `build` makes it, or any octets. */
  send(pdu: PduType | Uint8Array, fields?: OutgoingFields): Message {
    const bytes = pdu instanceof Uint8Array ? pdu : this.build(pdu, fields);
    if (bytes.length > MAX_DATAGRAM) throw new RangeError(`a datagram holds at most ${MAX_DATAGRAM} octets, not ${bytes.length}`);
    return this.exchange.transmit(this, bytes);
  }

  /** Leaves PDUs of this type unanswered. */
  withhold(type: PduType, options: AnswerOptions = {}): void {
    this.#overrule(type, { treatment: "answer withheld", apply: () => {} }, options);
  }

  /** Answers PDUs of this type late. */
  delay(type: PduType, by: number, options: AnswerOptions = {}): void {
    const { exchange } = this;
    const answer = (message: Message): void => exchange.inAnswerTo(message, () => exchange.answerNormally(this, message));
    const apply = (message: Message): void => void exchange.clock.setTimer(by, () => answer(message));
    this.#overrule(type, { treatment: `answer delayed by ${formatDuration(by)}`, apply }, options);
  }

  /** Calls `answer` for PDUs of this type, instead of answering them. */
  replace(type: PduType, answer: (message: Message) => void, options: AnswerOptions = {}): void {
    this.#overrule(type, { treatment: "answer replaced", apply: answer }, options);
  }

  /** Goes back to the automatic answer, for one type or for all. */
  answerNormally(type?: PduType): void {
    this.answers.clear(type);
  }

  /** The PCU must send this PDU. */
  expect(type: PduType, fieldsAndOptions: FieldPattern & ExpectOptions = {}): Promise<Message> {
    const [options, fields] = splitOptions<FieldPattern>(fieldsAndOptions);
    return this.step("expect", () => expectAny(this, toPatterns({ ...fields, type }), options));
  }

  /** The PCU must send one of these; the first to come is returned. */
  expectOneOf(patterns: readonly Pattern[], options: ExpectOptions = {}): Promise<Message> {
    return this.step("expectOneOf", () => expectAny(this, toPatterns(patterns), onlyOptions(options)));
  }

  /** The PCU may send one of these; undefined if it does not in time. */
  receive(patterns: Pattern | readonly Pattern[], options: WaitOptions = {}): Promise<Message | undefined> {
    return this.step("receive", () => {
      const wanted = toPatterns(patterns);
      return take(this, (message) => matchesAny(message, wanted), onlyOptions(options));
    });
  }

  /** The PCU must send none of these or, without patterns, nothing but NS-ALIVE, data and what was allowed. */
  expectSilence(patterns?: Pattern | readonly Pattern[], options: ExpectOptions = {}): Promise<void> {
    return this.step("expectSilence", () => expectNone(this, patterns && toPatterns(patterns), onlyOptions(options)));
  }

  /** The PCU must repeat this PDU at the pace of a timer. Returns the whole series. */
  expectSeries(pattern: Pattern, options: SeriesOptions): Promise<Message[]> {
    return this.step("expectSeries", () => {
      const [full, extra] = toPatterns(pattern);
      if (!full || extra) throw new RangeError("a series is made of one PDU");
      onlyOptions(options, ["every", "first", "atLeast", "stopAfter", "until", "timed"]);
      return expectSeries(this, full, options);
    });
  }

  /** The PCU must answer NS-ALIVE. */
  expectResponsive(options: ProbeOptions = {}): Promise<void> {
    return this.step("expectResponsive", () => expectResponsive(this, options));
  }

  /** Data sent here must be taken and, if the PCU has BSSGP, answered. */
  expectInService(options: ProbeOptions = {}): Promise<void> {
    return this.step("expectInService", () => expectInService(this, options));
  }

  /** Data sent here must be turned away by a PCU that is still alive, and none may come back. */
  expectBlocked(options: ProbeOptions = {}): Promise<void> {
    return this.step("expectBlocked", () => expectBlocked(this, options));
  }

  /** What was just sent must draw no reaction on any link, and this link must still be in service. */
  expectIgnored(options: ProbeOptions = {}): Promise<void> {
    return this.step("expectIgnored", () => expectIgnored(this, options));
  }

  /** @internal */
  protected step<Result>(name: string, run: () => Promise<Result>): Promise<Result> {
    return this.exchange.journal.step(name, run);
  }

  #overrule(type: PduType, rule: AnswerRule, options: AnswerOptions): void {
    this.answers.add(type, rule, options);
    this.exchange.trace.mark(type);
  }
}

/** A mistyped option would silently weaken a check. */
function onlyOptions(given: ExpectOptions, further: string[] = []): ExpectOptions {
  const [options, rest] = splitOptions(given);
  const foreign = Object.keys(rest).find((key) => !further.includes(key));
  if (foreign !== undefined)
    throw new RangeError(`"${foreign}" is no option here; fields go into a pattern: { type, ${foreign} }`);
  return options;
}
