import type { Clock } from "../clock/clock.js";
import type { Network } from "../net/network.js";
import type { Address } from "../ns/address.js";
import type { PduType } from "../ns/layouts.js";
import type { Settings } from "../settings/settings.js";
import { Exchange } from "./exchange.js";
import type { Link } from "./link.js";
import { Sgsn } from "./sgsn.js";
import type { Entry } from "./trace.js";

export interface StandAloneOptions {
  settings: Settings;
  clock: Clock;
  network: Network;
  nsvcs: readonly { nsvci: number; listen: Address }[];
  /** PDUs to leave unanswered: the next so many, or all. */
  withhold: readonly { type: PduType; next?: number }[];
  onEntry: (entry: Entry) => void;
}

/** An SGSN without a script. It answers the PCU, tests the link, and resets or unblocks an NS-VC that the PCU leaves out of service. */
export class StandAlonePeer {
  readonly #exchange: Exchange;
  readonly #neverAnswered: PduType[];

  static async open({ nsvcs, withhold, ...options }: StandAloneOptions): Promise<StandAlonePeer> {
    const { settings, clock } = options;
    const pcuAddresses = settings.pcuAddress?.map((address) => ({ ...address, isCertain: true })) ?? [];
    const exchange = new Exchange({
      ...options,
      pcuAddresses,
      arrival: "carried-over",
      start: async () => {},
      abort: (reason) => clock.stop(reason),
    });
    await exchange.start();
    const peer = new StandAlonePeer(exchange, withhold);
    await Sgsn.open(exchange, nsvcs, nsvcs.length).catch(async (error: unknown) => {
      await peer.close();
      throw error;
    });
    for (const link of exchange.links) for (const { type, next } of withhold) link.withhold(type, { next });
    return peer;
  }

  private constructor(exchange: Exchange, withhold: StandAloneOptions["withhold"]) {
    this.#exchange = exchange;
    this.#neverAnswered = withhold.filter(({ next }) => next === undefined).map(({ type }) => type);
  }

  get addresses(): Address[] {
    return this.#exchange.links.map(({ address }) => address);
  }

  /** Ends when `duration` is over, and rejects if the clock is stopped before. */
  async serve(duration: number): Promise<void> {
    const { clock, settings, links } = this.#exchange;
    for (const link of links) {
      this.#keepUp(link);
      this.#every(settings.timers.test, () => link.remote && !this.#exchange.dialect.nudge(link) && link.send("NS-ALIVE"));
    }
    for (const end = clock.now() + duration; clock.now() < end;)
      await clock.until(() => false, Math.min(end - clock.now(), 60_000));
  }

  async close(): Promise<void> {
    this.#exchange.clock.stop(new Error("the peer has been closed"));
    await Promise.all(this.#exchange.links.map(({ port }) => port.close()));
  }

  /** The PCU gets a whole round of its own retries first. What the user withholds is not done in its stead. */
  #keepUp(link: Link): void {
    const { dialect, settings } = this.#exchange;
    let before: PduType | undefined;
    this.#every(2 * settings.timers.reset, () => {
      const type = link.remote && dialect.nudge(link);
      if (type && type === before && !this.#neverAnswered.includes(type)) link.send(type);
      before = type;
    });
  }

  #every(interval: number, act: () => unknown): void {
    this.#exchange.clock.setTimer(interval, () => {
      this.#every(interval, act);
      act();
    });
  }
}
