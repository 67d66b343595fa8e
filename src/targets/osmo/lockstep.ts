import type { Follower } from "../../platform/clock/stepped.js";
import { nextTurn } from "../../platform/clock/wall.js";
import type { UdpNetwork } from "../../platform/net/udp.js";
import type { OsmoPcuProcess } from "./process.js";

/** Where the PCU's next deadline cannot be read. Its timers are whole seconds, so they still fall on a step. */
const FIXED_STEP = 100;
/** There, so many rounds without traffic show that the PCU has written out all that it had queued. */
const QUIET_ROUNDS = 3;
const LOOKS_PER_ROUND = 20;
/** After so many rounds in which the PCU answered but was never seen in poll, it is taken to sleep in another way. */
const MAX_ROUNDS_AWAKE = 50;

/** Keeps OsmoPCU in step with the clock: an empty line on its VTY wakes it, and it fires its due timers before it answers. */
export class Lockstep implements Follower {
  readonly #pcu: OsmoPcuProcess;
  readonly #network: UdpNetwork;
  #now = 0;
  #deadline = 0;
  #settledAt?: string;

  constructor(pcu: OsmoPcuProcess, network: UdpNetwork) {
    this.#pcu = pcu;
    this.#network = network;
  }

  moveTo(now: number): void {
    if (now !== this.#now) this.#pcu.setTime(now);
    this.#now = now;
  }

  async settle(): Promise<number> {
    while (this.#settledAt !== this.#activity() || this.#now >= this.#deadline) await this.#wake();
    return this.#deadline - this.#now;
  }

  /** Changes whenever the PCU is given something to do. */
  #activity(): string {
    return `${this.#network.sent} ${this.#pcu.commandCount}`;
  }

  async #wake(): Promise<void> {
    const activity = this.#activity();
    for (let quiet = 0, neverAsleep = 0; activity === this.#activity();) {
      await this.#pcu.ping();
      const sleep = await this.#awaitSleep();
      const isQuiet = await this.#network.drain();
      if (sleep === "awake" && ++neverAsleep > MAX_ROUNDS_AWAKE) this.#pcu.probe?.close();
      quiet = isQuiet && sleep === "unknown" ? quiet + 1 : 0;
      if (typeof sleep !== "number" && quiet < QUIET_ROUNDS) continue;
      this.#deadline = this.#now + (typeof sleep === "number" ? sleep : FIXED_STEP - (this.#now % FIXED_STEP));
      this.#settledAt = activity;
      return;
    }
  }

  async #awaitSleep(): Promise<number | "awake" | "unknown"> {
    for (let look = 0; look < LOOKS_PER_ROUND; look++) {
      const sleep = this.#pcu.probe?.read() ?? "unknown";
      if (sleep !== "awake" && sleep !== 0) return sleep;
      await nextTurn();
    }
    return "awake";
  }
}
