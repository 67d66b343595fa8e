import type { Clock } from "../clock/clock.js";
import type { Network } from "../net/network.js";
import type { Address } from "../ns/address.js";
import type { PduType } from "../ns/layouts.js";
import type { Settings } from "../settings/settings.js";
import { Wire } from "../wire/wire.js";
import { Answerer } from "./answerer.js";
import type { Channel, NsvcPlace } from "./channel.js";
import { Exchange } from "./exchange.js";
import { Link } from "./link.js";
import type { Entry } from "./trace.js";

/** How soon a silence is noticed. */
const TICK = 100;

export interface StandAloneOptions {
  settings: Settings;
  clock: Clock;
  network: Network;
  nsvcs: readonly NsvcPlace[];
  /** PDUs to leave unanswered: the next so many, or all. */
  withhold: readonly { type: PduType; next?: number }[];
  onEntry: (entry: Entry) => void;
}

/** An SGSN without a script. It answers the PCU, tests the link, and resets or unblocks an NS-VC that the PCU leaves out of service. */
export class StandAlonePeer {
  readonly #exchange: Exchange;
  readonly #neverAnswered: PduType[];

  static async open({ withhold, ...options }: StandAloneOptions): Promise<StandAlonePeer> {
    const { settings, clock } = options;
    const pcuAddresses = settings.pcuAddress?.map((address) => ({ ...address, isCertain: true })) ?? [];
    const answerer = await Answerer.open({
      ...options,
      pcuAddresses,
      arrival: "carried-over",
      start: async () => {},
      abort: (reason) => clock.stop(reason),
    });
    const { exchange } = answerer;
    await exchange.start();
    for (const channel of exchange.channels)
      for (const { type, next } of withhold) new Link(answerer, channel).withhold(type, { next });
    return new StandAlonePeer(exchange, withhold);
  }

  private constructor(exchange: Exchange, withhold: StandAloneOptions["withhold"]) {
    this.#exchange = exchange;
    this.#neverAnswered = withhold.filter(({ next }) => next === undefined).map(({ type }) => type);
  }

  get addresses(): Address[] {
    return this.#exchange.channels.map(({ port }) => port.address);
  }

  /** The reading of the wire. While the peer serves, it is also told that time passes. */
  get wire(): Wire {
    return this.#exchange.wire;
  }

  /** Ends when `duration` is over, and rejects if the clock is stopped before. */
  async serve(duration: number): Promise<void> {
    const exchange = this.#exchange;
    const { clock, settings } = exchange;
    for (const channel of exchange.channels) {
      this.#keepUp(channel);
      this.#every(
        settings.timers.test,
        () => exchange.remoteOf(channel) && !this.#nudge(channel) && exchange.send(channel, "NS-ALIVE"),
      );
    }
    this.#every(TICK, () => exchange.wire.advance(clock.now()));
    for (const end = clock.now() + duration; clock.now() < end;)
      await clock.until(() => false, Math.min(end - clock.now(), 60_000));
  }

  async close(): Promise<void> {
    this.#exchange.clock.stop(new Error("the peer has been closed"));
    await this.#exchange.close();
  }

  /** The PCU gets a whole round of its own retries first. What the user withholds is not done in its stead. */
  #keepUp(channel: Channel): void {
    const exchange = this.#exchange;
    let before: PduType | undefined;
    this.#every(2 * exchange.settings.timers.reset, () => {
      const type = exchange.remoteOf(channel) && this.#nudge(channel);
      if (type && type === before && !this.#neverAnswered.includes(type)) exchange.send(channel, type);
      before = type;
    });
  }

  /** What brings a link on that the PCU has left out of service. */
  #nudge(channel: Channel): PduType | undefined {
    if (this.#exchange.settings.dialect !== "reset-block") return undefined;
    return ({ dead: "NS-RESET", blocked: "NS-UNBLOCK", unblocked: undefined } as const)[
      this.#exchange.stateOf(channel)?.standing ?? "dead"
    ];
  }

  #every(interval: number, act: () => unknown): void {
    this.#exchange.clock.setTimer(interval, () => {
      this.#every(interval, act);
      act();
    });
  }
}
