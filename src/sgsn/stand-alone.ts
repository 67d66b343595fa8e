import { sameAddress, type Address } from "../platform/address.js";
import type { Clock } from "../platform/clock/clock.js";
import type { Network, Port } from "../platform/net/network.js";
import type { Pdu } from "../protocol/ns/codec/decode.js";
import type { PduType } from "../protocol/ns/codec/layouts.js";
import type { StateTracker } from "../protocol/ns/state/tracker.js";
import type { Settings } from "../settings/settings.js";
import { MAX_LISTED } from "../settings/values.js";
import { Answerer } from "./answerer.js";
import type { Channel, NsvcAddress } from "./channel.js";
import type { Exchange } from "./exchange.js";
import { Link } from "./link.js";
import type { Entry } from "./trace.js";

/** How often the watchers' deadlines are checked, in milliseconds. */
const TICK = 100;
const MAX_NOTICES = 100;

type Identifier = "nsei" | "nsvci";

export interface StandAloneOptions {
  settings: Settings;
  clock: Clock;
  network: Network;
  nsvcs: readonly NsvcAddress[];
  /** PDUs to leave unanswered: `next` of each type, or all. */
  withhold: readonly { type: PduType; next?: number }[];
  onEntry: (entry: Entry) => void;
  /** The identifiers that the user has set. The others are taken from the PCU. */
  named?: readonly Identifier[];
  onNotice?: (text: string) => void;
}

/** An SGSN without a script. It answers the PCU, tests the link, and resets or unblocks an NS-VC that the PCU leaves out of service. */
export class StandAlonePeer {
  readonly #answerer: Answerer;
  readonly #exchange: Exchange;
  readonly #options: StandAloneOptions;
  readonly #neverAnswered: PduType[];
  readonly #noticesGiven = new Set<string>();

  static async open(options: StandAloneOptions): Promise<StandAlonePeer> {
    const { settings, clock, named = [] } = options;
    const opened: { peer?: StandAlonePeer } = {};
    const answerer = await Answerer.open({
      ...options,
      settings: { ...settings },
      pcuAddresses: settings.pcuAddress?.map((address) => ({ ...address, isCertain: true })) ?? [],
      arrival: "carried-over",
      isUndeclared: named.length < 2,
      start: async () => {},
      abort: (reason) => clock.stop(reason),
      onOpening: (...args) => opened.peer && opened.peer.#learnIdentifiers(...args),
    });
    await answerer.exchange.start();
    return (opened.peer = new StandAlonePeer(answerer, options));
  }

  private constructor(answerer: Answerer, options: StandAloneOptions) {
    this.#answerer = answerer;
    this.#exchange = answerer.exchange;
    this.#options = options;
    this.#neverAnswered = options.withhold.filter(({ next }) => next === undefined).map(({ type }) => type);
    for (const channel of this.#exchange.channels) this.#withhold(channel);
  }

  get addresses(): Address[] {
    return [...new Set(this.#exchange.channels.map(({ port }) => port.address))];
  }

  /** The state tracker. While `serve` runs, it is also told that time passes. */
  get wire(): StateTracker {
    return this.#exchange.wire;
  }

  /** Ends when `duration` is over, and rejects if the clock is stopped before. */
  async serve(duration: number): Promise<void> {
    const exchange = this.#exchange;
    const { clock, settings } = exchange;
    const reachable = (): Channel[] => exchange.channels.filter((channel) => exchange.remoteOf(channel));
    const needed = new Map<Channel, PduType | undefined>();
    this.#every(2 * settings.timers.reset, () =>
      reachable().forEach((channel) => needed.set(channel, this.#bringIntoService(channel, needed.get(channel)))),
    );
    this.#every(settings.timers.test, () => {
      for (const channel of reachable()) if (!this.#requestNeeded(channel)) exchange.send(channel, "NS-ALIVE");
    });
    this.#every(TICK, () => exchange.wire.advance(clock.now()));
    for (const end = clock.now() + duration; clock.now() < end;)
      await clock.until(() => false, Math.min(end - clock.now(), 60_000));
  }

  async close(): Promise<void> {
    this.#exchange.clock.stop(new Error("the peer has been closed"));
    await this.#exchange.close();
  }

  /**
   * Sends the request that brings the NS-VC into service, if the same one was needed at the last check,
   * so that the PCU has had time to send it itself. A type that the user always withholds is not sent. Returns what is needed now.
   */
  #bringIntoService(channel: Channel, neededBefore: PduType | undefined): PduType | undefined {
    const type = this.#requestNeeded(channel);
    if (type && type === neededBefore && !this.#neverAnswered.includes(type)) this.#exchange.send(channel, type);
    return type;
  }

  #withhold(channel: Channel): void {
    for (const { type, next } of this.#options.withhold) new Link(this.#answerer, channel).withhold(type, { next });
  }

  /** Adopts the PCU's NSEI and NS-VCI, unless the user has set them. */
  #learnIdentifiers({ nsei, nsvci }: Pdu, from: Address, port: Port): void {
    const { settings, channels, dialect } = this.#exchange;
    if (nsei !== undefined && nsei !== settings.nsei && this.#adopts("nsei", `NSEI ${nsei}`, settings.nsei)) settings.nsei = nsei;
    if (nsvci === undefined || channels.some((channel) => channel.nsvci === nsvci)) return;
    const reused = channels.find(
      (channel) => !channel.isHeard || sameAddress(this.#exchange.remoteOf(channel) ?? port.address, from),
    );
    if ((!reused && channels.length >= MAX_LISTED) || !this.#adopts("nsvci", `NS-VCI ${nsvci}`, settings.nsvci.join(", ")))
      return;
    if (reused) Object.assign(reused, { nsvci, name: dialect.linkName(reused.nsvcIndex, nsvci) });
    else this.#withhold(this.#exchange.addChannel(port, nsvci));
  }

  /** Whether the PCU's value replaces the setting. The user is told so, or told of the conflict, once for each value. */
  #adopts(setting: Identifier, used: string, declared: string | number): boolean {
    const { named = [], onNotice } = this.#options;
    const isNamed = named.includes(setting);
    if (!this.#noticesGiven.has(used) && this.#noticesGiven.size < MAX_NOTICES) {
      this.#noticesGiven.add(used);
      onNotice?.(
        isNamed
          ? `the PCU uses ${used}, but the setting ${setting} is ${declared}, and answers go by the setting`
          : `taking the PCU's ${used}`,
      );
    }
    return !isNamed;
  }

  /** The request that an NS-VC needs next to come into service. Undefined if it is in service, or the dialect has none. */
  #requestNeeded(channel: Channel): PduType | undefined {
    if (this.#exchange.settings.dialect !== "reset-block") return undefined;
    const standing = this.#exchange.stateOf(channel)?.standing ?? "dead";
    if (standing === "dead") return "NS-RESET";
    return standing === "blocked" ? "NS-UNBLOCK" : undefined;
  }

  #every(interval: number, act: () => unknown): void {
    this.#exchange.clock.setTimer(interval, () => {
      this.#every(interval, act);
      act();
    });
  }
}
