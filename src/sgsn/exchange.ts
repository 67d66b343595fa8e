import { formatAddress, sameAddress, type Address } from "../platform/address.js";
import type { Clock } from "../platform/clock/clock.js";
import { MAX_DATAGRAM, type Network, type Port } from "../platform/net/network.js";
import { decodeBssgp } from "../protocol/bssgp/codec.js";
import { isManagementType } from "../protocol/bssgp/layouts.js";
import { asNsData, type BssgpToSend } from "../protocol/bssgp/patterns.js";
import { ALL_WATCHERS } from "../protocol/layers.js";
import { decode, type Pdu } from "../protocol/ns/codec/decode.js";
import { encode, type OutgoingFields } from "../protocol/ns/codec/encode.js";
import { layoutOf } from "../protocol/ns/codec/layouts.js";
import { completeFinding, type Prompt } from "../protocol/ns/complete-finding.js";
import type { Finding, FindingInput } from "../protocol/ns/findings.js";
import type { Message } from "../protocol/ns/message.js";
import type { AnyType } from "../protocol/ns/patterns.js";
import { answerTo } from "../protocol/ns/procedures.js";
import { Entity } from "../protocol/ns/state/entity.js";
import { LinkState } from "../protocol/ns/state/link-state.js";
import { tlliOf } from "../protocol/ns/state/mobiles.js";
import { StateTracker } from "../protocol/ns/state/tracker.js";
import { WatcherSet } from "../protocol/ns/watcher-set.js";
import type { TlvOptions } from "../protocol/tlv.js";
import { allowance, type Settings } from "../settings/settings.js";
import { AnswerRules } from "./answers.js";
import { DATA_PROBE } from "./bssgp-answers.js";
import { applyCarried, carryConfiguration, type CarriedState } from "./carried-state.js";
import type { Channel, NsvcAddress } from "./channel.js";
import { PEER_DIALECTS, type Dialect } from "./dialects.js";
import { FloodLimit } from "./flood.js";
import { Journal } from "./journal.js";
import { fatalViolation, Inconclusive } from "./outcomes.js";
import { PcuAddresses, type PcuAddress } from "./pcu-addresses.js";
import { Trace, type Entry } from "./trace.js";

const MAX_STRANGERS_TRACED = 20;
const MAX_UPLINK = 50_000;

/** The fields of a PDU of any layer. */
export type AnyFields = OutgoingFields | BssgpToSend;

export interface ExchangeOptions {
  settings: Settings;
  clock: Clock;
  network: Network;
  nsvcs: readonly NsvcAddress[];
  pcuAddresses: readonly (PcuAddress | undefined)[];
  announced?: readonly Address[];
  carried?: CarriedState;
  /** How the PCU comes to this case: started for it, restarted while its former self may still speak, or as the last case left it. */
  arrival: "fresh" | "restarted" | "carried-over";
  /** Starts the PCU. It is called at the first wait, so that a script can set its answers beforehand. */
  start: () => Promise<void>;
  /** Ends the case at once. */
  abort: (reason: Error) => void;
  /** Takes each entry instead of the trace, for a peer that runs without end. */
  onEntry?: (entry: Entry) => void;
  /** Sees each opening PDU before it is given to a link. */
  onOpening?: (pdu: Pdu, from: Address, port: Port) => void;
  /** The identifiers are not held to the settings. */
  isUndeclared?: boolean;
}

/** All that crosses the wire in one case: it is traced here, and read into the state of the links. */
export class Exchange {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly dialect: Dialect;
  readonly trace = new Trace();
  readonly journal = new Journal((finding) => this.completeFinding(finding));
  readonly wire: StateTracker;
  /** They judge every case. A peer that runs without end brings its own. */
  readonly watchers: WatcherSet;
  /** What the script last did to the PCU. */
  lastStimulus?: Prompt;
  /** The PCU starts no reset. The preflight may learn that on the way. */
  isPassive: boolean;
  /** How many of the PDUs so far were mobiles' data. */
  uplinkCount = 0;
  readonly #options: ExchangeOptions;
  readonly #channels: Channel[] = [];
  readonly #ports: Port[] = [];
  readonly #pcuAddresses: PcuAddresses;
  readonly #flood = new FloodLimit();
  #started?: Promise<void>;
  #answering?: Message;
  #hasStoppedReceiving = false;
  #strangers = 0;
  #transaction = 0;

  constructor(options: ExchangeOptions) {
    const { settings, nsvcs, arrival, onEntry } = options;
    this.#options = options;
    this.settings = settings;
    this.clock = options.clock;
    this.isPassive = settings.passive && settings.dialect === "reset-block";
    this.dialect = PEER_DIALECTS[settings.dialect];
    this.#pcuAddresses = new PcuAddresses(options.pcuAddresses, options.announced);
    const declared = { nsei: settings.nsei, nsvcis: nsvcs.map(({ nsvci }) => nsvci), bvcis: settings.bvci };
    this.wire = new StateTracker({
      settings,
      declared: options.isUndeclared ? undefined : declared,
      isFromStart: arrival === "fresh",
      isRestarted: arrival === "restarted",
      seesOperator: !onEntry,
    });
    if (options.carried) carryConfiguration(this.wire.entity, options.carried);
    this.watchers = new WatcherSet(this.wire, onEntry ? [] : ALL_WATCHERS, this.journal);
  }

  get isStarted(): boolean {
    return this.#started !== undefined;
  }

  get isCarriedOver(): boolean {
    return this.#options.arrival === "carried-over";
  }

  /** How long the PCU may take to be heard at all. One that is already in service need not speak before its next test. */
  get firstPduTimeout(): number {
    const { startTimeout, timers } = this.settings;
    return this.isCarriedOver ? Math.max(startTimeout, timers.test + allowance(this.settings, timers.test)) : startTimeout;
  }

  get channels(): readonly Channel[] {
    return this.#channels;
  }

  get configuredChannels(): Channel[] {
    return this.#channels.filter(({ isConfigured }) => isConfigured);
  }

  /** The state of the links as it is now. */
  get state(): Entity {
    this.wire.advance(this.clock.now());
    return this.wire.entity;
  }

  stateOf(channel: Channel): LinkState | undefined {
    const remote = this.remoteOf(channel);
    return remote && this.state.between(remote, channel.port.address);
  }

  remoteOf(channel: Channel): Address | undefined {
    return this.#pcuAddresses.of(channel.nsvcIndex);
  }

  get announced(): readonly Address[] {
    return this.#pcuAddresses.announced;
  }

  isDormant(linkName: string): boolean {
    return this.#channels.some(({ name, isDormant }) => isDormant && name === linkName);
  }

  /** Opens a link, of which `takeIn` gets each PDU of the PCU's. Without `nsvci` it is one that the PCU has never heard of. */
  async open(
    { listen, nsvci, isDormant = false }: { listen: Address; nsvci?: number; isDormant?: boolean },
    takeIn: (channel: Channel, message: Message) => void,
  ): Promise<Channel> {
    const opened = { port: this.#ports.find(({ address }) => sameAddress(address, listen)) };
    const port = (opened.port ??= await this.#options.network.open(listen, (bytes, from) => {
      if (opened.port && !this.#hasStoppedReceiving) this.#receive(opened.port, bytes, from, takeIn);
    }));
    if (!this.#ports.includes(port)) this.#ports.push(port);
    return this.addChannel(port, nsvci, isDormant);
  }

  addChannel(port: Port, nsvci?: number, isDormant = false): Channel {
    const index = this.#channels.length;
    const isConfigured = nsvci !== undefined;
    const name = this.dialect.linkName(index, nsvci);
    const channel = {
      name,
      port,
      nsvci: nsvci ?? this.settings.nsvci[0] ?? 0,
      isHeard: false,
      isConfigured,
      isDormant,
      nsvcIndex: isConfigured ? index : 0,
      answers: new AnswerRules(),
    };
    this.#channels.push(channel);
    return channel;
  }

  async close(): Promise<void> {
    await Promise.all(this.#ports.map((port) => port.close()));
  }

  /** Starts the PCU, unless that is done. */
  start(): Promise<void> {
    return (this.#started ??= this.#options.start());
  }

  /** Lets protocol time pass until `isDone` holds (true) or `timeout` is over (false). */
  async until(isDone: () => boolean, timeout: number): Promise<boolean> {
    if (!(timeout >= 0 && timeout < Infinity)) throw new RangeError(`a wait needs a time in milliseconds, not ${timeout}`);
    await this.start();
    return this.clock.until(isDone, timeout);
  }

  /** Adds the situation to a finding of the script's. */
  completeFinding(finding: FindingInput): Finding {
    this.wire.advance(this.clock.now());
    const reading = [...this.watchers.readings.values()].find((candidate) => candidate.isAbout(finding));
    if (reading) return reading.completeFinding(finding, this.lastStimulus?.pdu);
    const placed = completeFinding(finding, this.lastStimulus, this.wire);
    return { ...placed, pduTypes: [...placed.pduTypes, ...this.#ignoredAnswer(finding)] };
  }

  /** The SGSN's last PDU, if that was the answer to the very request that the PCU then made again. */
  #ignoredAnswer({ kind, offending }: FindingInput): string[] {
    if (kind !== "unexpected" || !offending) return [];
    const earlier = this.trace.entries.slice(0, offending.index);
    const last = earlier.findLast(({ message, isBackground }) => message.direction === "sent" && !isBackground)?.message;
    return last && last.type === answerTo(offending.type) ? [last.type] : [];
  }

  remark(text: string): void {
    if (!this.#options.onEntry) this.trace.remarks.push({ at: this.clock.now(), before: this.trace.entries.length, text });
  }

  /** Stops taking datagrams in, so that the trace ends with the case. */
  stopReceiving(): void {
    this.#hasStoppedReceiving = true;
  }

  /** The octets of a PDU. Mandatory fields default to what fits the link; `undefined` leaves one out. */
  build(channel: Channel, type: AnyType, fields: AnyFields = {}, options: Pick<TlvOptions, "twoOctetLength"> = {}): Uint8Array {
    if (isManagementType(type))
      return this.build(channel, "NS-UNITDATA", asNsData(type, fields as BssgpToSend, this.settings.bvci[0] ?? 0, options));
    const usual: OutgoingFields = {
      cause: "om-intervention",
      nsvci: channel.nsvci,
      nsei: this.settings.nsei,
      control: 0,
      end: true,
      ...DATA_PROBE,
    };
    const defaults = layoutOf(type)
      .slots.filter(({ name, mandatory }) => mandatory && !(name in fields))
      .map(({ name }) => [name, name === "transaction" ? ++this.#transaction % 256 : usual[name]]);
    return encode(type, { ...(Object.fromEntries(defaults) as OutgoingFields), ...(fields as OutgoingFields) }, options);
  }

  send(channel: Channel, pdu: AnyType | Uint8Array, fields?: AnyFields): Message {
    const bytes = pdu instanceof Uint8Array ? pdu : this.build(channel, pdu, fields);
    if (bytes.length > MAX_DATAGRAM) throw new RangeError(`a datagram holds at most ${MAX_DATAGRAM} octets, not ${bytes.length}`);
    const to = this.#answering?.link === channel.name ? this.#answering.from : this.remoteOf(channel);
    if (!this.#started || !to)
      throw new Error("the PCU is not up yet: await sgsn.bringUp() or sgsn.expectStart() before sending");
    const message = this.#stamp(decode(bytes), { direction: "sent", link: channel.name, from: channel.port.address, to });
    const isRoutine = message.type === "NS-ALIVE-ACK" || message.type === "NS-UNITDATA";
    this.record(channel, message, this.#answering ? "automatic" : "script", {
      isBackground: this.#answering !== undefined && isRoutine,
    });
    if (!this.#answering) {
      this.trace.mark();
      this.lastStimulus = { at: message.at, situation: this.wire.situations.of(message), pdu: message };
    }
    channel.port.send(bytes, to);
    return message;
  }

  /** Runs what a received PDU sets off. What it sends counts as automatic and goes back to that PDU's source. */
  inAnswerTo(message: Message, react: () => void): void {
    this.#answering = message;
    try {
      react();
    } catch (error) {
      this.#options.abort(error instanceof Error ? error : new Error(String(error)));
    } finally {
      this.#answering = undefined;
    }
  }

  record(channel: Channel, message: Message, origin: Entry["origin"], details: Partial<Entry>): void {
    const entry = {
      message,
      origin,
      inSetup: this.journal.isSettingUp,
      isClaimed: false,
      isBackground: false,
      isTolerated: false,
      ...([...this.watchers.readings.values()].some((reading) => reading.isProcedure(message)) && { isProcedure: true }),
      ...details,
    };
    if (this.#options.onEntry) this.#options.onEntry(entry);
    else this.trace.entries.push(entry);
    if (origin === "stranger") return;
    const remote = this.remoteOf(channel);
    const isNsvc =
      this.settings.dialect === "reset-block" &&
      channel.isConfigured &&
      remote &&
      sameAddress(remote, origin === "pcu" ? message.from : message.to);
    const { carried } = this.#options;
    // Once the PCU has started over, the wire shows it all anew.
    if (carried && !this.wire.entity.sns.size) applyCarried(message, this.wire.entity, carried);
    this.wire.see(message, isNsvc ? channel.nsvci : undefined);
  }

  #receive(port: Port, bytes: Uint8Array, from: Address, takeIn: (channel: Channel, message: Message) => void): void {
    const pdu = decode(bytes);
    const mayHaveMoved = !this.settings.pcuAddress && pdu.type === this.dialect.opening && this.#mayOpenElsewhere(pdu);
    if (pdu.type === this.dialect.opening) this.#options.onOpening?.(pdu, from, port);
    const mayOpenAny = pdu.type === this.dialect.opening && this.settings.dialect !== "sns";
    const sharing = this.#channels.filter((candidate) => candidate.port === port);
    const elsewhere = this.configuredChannels.filter((candidate) => mayOpenAny && !candidate.isHeard && candidate.port !== port);
    const channel = this.#pcuAddresses.choose(sharing, elsewhere, from, pdu, mayHaveMoved);
    if (!channel) return;
    if (mayHaveMoved) this.#pcuAddresses.forget(channel.nsvcIndex);
    const isPcu = this.#pcuAddresses.isFromPcu(channel.nsvcIndex, from, pdu, channel.isConfigured && this.#isCredible(pdu));
    const message = this.#stamp(pdu, { direction: "received", link: channel.name, from, to: port.address });
    if (!isPcu) return this.#setAside(channel, message);

    [channel.port, channel.isHeard] = [port, true];
    const excess = this.#options.onEntry ? undefined : this.#excessBy(message);
    if (excess) return this.#options.abort(excess);
    takeIn(channel, message);
    this.clock.notify();
  }

  /** Busy mobiles are no fault of the PCU's, but a case can hold only so much of their data. */
  #excessBy(message: Message): Error | undefined {
    if (tlliOf(message) !== undefined) {
      const isTooMuch = ++this.uplinkCount > MAX_UPLINK;
      return isTooMuch
        ? new Inconclusive(`the mobiles sent more than ${MAX_UPLINK} frames in one case; have fewer of them send`)
        : undefined;
    }
    const excess = this.#flood.count(message.at, message.bytes.length);
    return excess ? fatalViolation(`the PCU flooded the link with ${excess}`, "flood") : undefined;
  }

  /** A running PCU with several endpoints may first have been heard from any, and starts over from the one for signalling. */
  #mayOpenElsewhere({ type, nsei }: Pdu): boolean {
    return this.#options.onEntry !== undefined || (this.isCarriedOver && type === "SNS-SIZE" && nsei === this.settings.nsei);
  }

  /** A fresh PCU begins with its opening PDU; one that is already running may send any sound one. */
  #isCredible({ type, problems }: Pdu): boolean {
    return type === this.dialect.opening || (this.isCarriedOver && problems.length === 0);
  }

  #setAside(channel: Channel, message: Message): void {
    if (++this.#strangers > MAX_STRANGERS_TRACED) return;
    this.record(channel, message, "stranger", { treatment: `from ${formatAddress(message.from)}, which is not the PCU` });
    this.journal.note(`datagrams from ${formatAddress(message.from)}, which is not the PCU, were ignored`);
  }

  #stamp(pdu: Pdu, route: Pick<Message, "direction" | "link" | "from" | "to">): Message {
    const bssgp = pdu.sdu && decodeBssgp(pdu.sdu);
    if (bssgp && this.watchers.readings.size > 0) pdu.isSduJudged = true;
    return Object.assign(pdu, route, { index: this.trace.entries.length, at: this.clock.now() }, bssgp && { bssgp });
  }
}
