import { formatDuration, type Clock } from "../clock/clock.js";
import type { Network } from "../net/network.js";
import { formatAddress, sameAddress, type Address, type Endpoint } from "../ns/address.js";
import { decodeBssgp } from "../ns/bssgp.js";
import { decode, type Pdu } from "../ns/decode.js";
import { allowance, reconnectTimeout, timeToDie, type Settings } from "../settings/settings.js";
import { bssgpAnswer } from "./bssgp-answers.js";
import type { Dialect } from "./dialects/dialect.js";
import { PEER_DIALECTS } from "./dialects/index.js";
import { FloodGauge } from "./flood.js";
import { Journal } from "./journal.js";
import type { Link } from "./link.js";
import { matchesAny, type FullPattern, type Message } from "./message.js";
import { breakdown } from "./outcomes.js";
import { PcuAddresses, type PcuAddress } from "./pcu-addresses.js";
import { Trace, type Entry } from "./trace.js";

const MAX_STRANGERS_TRACED = 20;

export interface ExchangeOptions {
  settings: Settings;
  clock: Clock;
  network: Network;
  pcuAddresses: readonly (PcuAddress | undefined)[];
  /** How the PCU comes to this case: started for it, restarted while its former self may still speak, or as the last case left it. */
  arrival: "fresh" | "restarted" | "carried-over";
  /** Starts the PCU. It is called at the first wait, so that a script can set its answers beforehand. */
  start: () => Promise<void>;
  /** Ends the case at once. */
  abort: (reason: Error) => void;
  /** Takes each entry instead of the trace, for a peer that runs without end. */
  onEntry?: (entry: Entry) => void;
}

/** What the links of one case share: it takes in every datagram, traces it, and has it answered. */
export class Exchange {
  readonly settings: Settings;
  readonly clock: Clock;
  readonly network: Network;
  readonly trace = new Trace();
  readonly journal = new Journal();
  readonly links: Link[] = [];
  readonly allowed: FullPattern[] = [];
  readonly pcuAddresses: PcuAddresses;
  readonly dialect: Dialect;
  /** The endpoints for the SGSN's own SNS-CONFIG, if the script chose them. */
  offer?: Endpoint[];
  readonly #options: ExchangeOptions;
  readonly #flood = new FloodGauge();
  #started?: Promise<void>;
  #answering?: Message;
  #isMutedUntilOpening: boolean;
  #isDeaf = false;
  #strangers = 0;
  #transaction = 0;

  constructor(options: ExchangeOptions) {
    this.#options = options;
    this.settings = options.settings;
    this.clock = options.clock;
    this.network = options.network;
    this.pcuAddresses = new PcuAddresses(options.pcuAddresses);
    this.dialect = new PEER_DIALECTS[options.settings.dialect](this);
    this.#isMutedUntilOpening = options.arrival === "restarted";
  }

  get isStarted(): boolean {
    return this.#started !== undefined;
  }

  get isCarriedOver(): boolean {
    return this.#options.arrival === "carried-over";
  }

  /** How long the PCU may take to be heard at all. One that is already in service need not speak before its next test. */
  get patience(): number {
    const { startTimeout, timers } = this.settings;
    return this.isCarriedOver ? Math.max(startTimeout, timers.test + allowance(this.settings, timers.test)) : startTimeout;
  }

  get configuredLinks(): Link[] {
    return this.links.filter(({ isConfigured }) => isConfigured);
  }

  get offeredEndpoints(): Endpoint[] {
    return this.offer ?? this.links.slice(0, 1).map((link) => link.endpoint());
  }

  /** The first link that the PCU knows for BVCI 0. */
  get signallingLink(): Link {
    const endpoint = this.offeredEndpoints.find(({ signalling }) => signalling > 0);
    const link = this.links.find(({ address }) => endpoint && sameAddress(address, endpoint));
    if (!link) throw new Error("no open link is offered with a signalling weight");
    return link;
  }

  isDormant(linkName: string): boolean {
    return this.links.some(({ name, isDormant }) => isDormant && name === linkName);
  }

  nextTransaction(): number {
    return ++this.#transaction % 256;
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

  /** Plays dead until the PCU starts over, and returns the PDU with which it does. */
  async provokeOpening(): Promise<Message | undefined> {
    const unread = this.trace.unread();
    const opening = (): Entry | undefined =>
      unread().find(({ message, isBackground }) => message.type === this.dialect.opening && !isBackground);
    this.#isMutedUntilOpening = !opening();
    await this.until(() => opening() !== undefined, timeToDie(this.settings) + reconnectTimeout(this.settings));
    this.#isMutedUntilOpening = false;
    const entry = opening();
    return entry && this.trace.claim(entry);
  }

  requireAddress(link: Link, waited: number): void {
    if (link.remote) return;
    const message = `nothing came from the PCU on ${link.name} within ${formatDuration(waited)}`;
    throw this.journal.violation({ message, expected: this.dialect.opening, actual: "nothing" });
  }

  remark(text: string): void {
    if (!this.#options.onEntry) this.trace.remarks.push({ at: this.clock.now(), before: this.trace.entries.length, text });
  }

  /** Stops taking datagrams in, so that the trace ends with the case. */
  goDeaf(): void {
    this.#isDeaf = true;
  }

  transmit(link: Link, bytes: Uint8Array): Message {
    const to = this.#answering?.link === link.name ? this.#answering.from : link.remote;
    if (!this.#started || !to)
      throw new Error("the PCU is not up yet: await sgsn.bringUp() or sgsn.expectStart() before sending");
    const message = this.#stamp(decode(bytes), { direction: "sent", link: link.name, from: link.address, to });
    const isRoutine = message.type === "NS-ALIVE-ACK" || message.type === "NS-UNITDATA";
    this.#record(message, this.#answering ? "automatic" : "script", { isBackground: this.#answering !== undefined && isRoutine });
    if (!this.#answering) this.trace.mark();
    this.dialect.observe(link, message);
    link.port.send(bytes, to);
    return message;
  }

  receive(link: Link, bytes: Uint8Array, from: Address): void {
    if (this.#isDeaf) return;
    const pdu = decode(bytes);
    const mayHaveMoved = this.#options.onEntry && !this.settings.pcuAddress && pdu.type === this.dialect.opening;
    if (mayHaveMoved) this.pcuAddresses.forget(link.nsvcIndex);
    const isPcu = this.pcuAddresses.recognises(link.nsvcIndex, from, pdu, link.isConfigured && this.#isCredible(pdu));
    const message = this.#stamp(pdu, { direction: "received", link: link.name, from, to: link.address });
    if (!isPcu) return this.#setAside(message);

    const excess = this.#options.onEntry ? undefined : this.#flood.count(message.at, bytes.length);
    if (excess) return this.#options.abort(breakdown(`the PCU flooded the link with ${excess}`));
    this.#takeIn(link, message);
    this.clock.notify();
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

  answerNormally(link: Link, message: Message): void {
    const bssgp = this.settings.bssgp && this.dialect.carriesData(link) && bssgpAnswer(message);
    if (bssgp) link.send("NS-UNITDATA", bssgp);
    else if (message.type === "NS-ALIVE") link.send("NS-ALIVE-ACK");
    else this.dialect.answer(link, message);
  }

  #takeIn(link: Link, message: Message): void {
    const isRoutine = link.isDormant || message.type === "NS-ALIVE" || message.type === "NS-UNITDATA";
    const kind = isRoutine ? "background" : this.dialect.classify(link, message);
    if (message.type === this.dialect.opening && !link.isDormant) this.#isMutedUntilOpening = false;
    const isUnanswered = link.isDormant || this.#isMutedUntilOpening;
    const rule = isUnanswered ? undefined : link.answers.take(message.type);
    this.#record(message, "pcu", {
      isBackground: kind === "background",
      isTolerated: kind !== "notable" || rule !== undefined || matchesAny(message, this.allowed),
      treatment: rule?.treatment,
    });
    if (isUnanswered) return;
    this.dialect.observe(link, message);
    this.inAnswerTo(message, () => (rule ? rule.apply(message) : this.answerNormally(link, message)));
  }

  /** A fresh PCU begins with its opening PDU; one that is already running may send any sound one. */
  #isCredible({ type, problems }: Pdu): boolean {
    return type === this.dialect.opening || (this.isCarriedOver && problems.length === 0);
  }

  #setAside(message: Message): void {
    if (++this.#strangers > MAX_STRANGERS_TRACED) return;
    this.#record(message, "stranger", { treatment: `from ${formatAddress(message.from)}, which is not the PCU` });
    this.journal.note(`datagrams from ${formatAddress(message.from)}, which is not the PCU, were ignored`);
  }

  #stamp(pdu: Pdu, route: Pick<Message, "direction" | "link" | "from" | "to">): Message {
    const bssgp = pdu.sdu && decodeBssgp(pdu.sdu);
    return Object.assign(pdu, route, { index: this.trace.entries.length, at: this.clock.now() }, bssgp && { bssgp });
  }

  #record(message: Message, origin: Entry["origin"], details: Partial<Entry>): void {
    const entry = {
      message,
      origin,
      inSetup: this.journal.isSettingUp,
      isClaimed: false,
      isBackground: false,
      isTolerated: false,
      ...details,
    };
    if (this.#options.onEntry) this.#options.onEntry(entry);
    else this.trace.entries.push(entry);
  }
}
