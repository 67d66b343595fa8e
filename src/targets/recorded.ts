// A PCU that repeats what it sent in an earlier case, for as long as the SGSN sends what it sent then.
import { sameAddress, type Address } from "../platform/address.js";
import { SteppedClock } from "../platform/clock/stepped.js";
import { MemoryNetwork } from "../platform/net/memory.js";
import type { Port } from "../platform/net/network.js";
import type { Message } from "../protocol/ns/message.js";
import type { KnownEndpoints } from "./bench.js";
import type { InstanceRequest, PcuInstance, Target } from "./target.js";

export interface Recording {
  messages: readonly Message[];
  /** Nothing is known of the time after this. */
  endsAt: number;
  endpoints: KnownEndpoints;
}

/** It serves one case. */
export class RecordedTarget implements Target {
  readonly name = "recorded";
  readonly clock = "stepped";
  readonly notes = [];
  readonly isParallel = false;
  readonly isExternal = false;
  readonly lacks: Target["lacks"];
  /** The most by which the time of a PDU has differed from its recorded time. */
  skew = 0;
  readonly #recording: Recording;
  readonly #network = new MemoryNetwork();
  readonly #clock = new SteppedClock(this.#network);
  readonly #ports: Port[] = [];
  #position = 0;

  constructor(recording: Recording, original: Target) {
    this.#recording = recording;
    this.lacks = (need) => original.lacks(need);
  }

  /** Whether the recording reaches up to this time, and every PDU before it has been sent again. */
  isReplayedUpTo(time: number): boolean {
    return time <= Math.ceil(this.#next?.at ?? this.#recording.endsAt);
  }

  async prepare({ abort }: InstanceRequest): Promise<PcuInstance> {
    const differs = new Error("the case does something else than the recorded one");
    for (const { direction, from, to } of this.#recording.messages) {
      const address = direction === "sent" ? to : from;
      if (this.#portAt(address)) continue;
      const receive = (bytes: Uint8Array, sender: Address): void =>
        this.#isNext(bytes, sender, address) ? this.#moveOn() : abort(differs);
      this.#ports.push(await this.#network.open(address, receive));
    }
    return {
      ...this.#recording.endpoints,
      clock: this.#clock,
      network: this.#network,
      arrival: "carried-over",
      start: () => Promise.resolve(this.#sendNext()),
      operate: () => Promise.reject(differs),
      sendUplink: () => Promise.reject(differs),
      stop: () => Promise.resolve(),
    };
  }

  get #next(): Message | undefined {
    return this.#recording.messages[this.#position];
  }

  #portAt(address: Address): Port | undefined {
    return this.#ports.find((port) => sameAddress(port.address, address));
  }

  #isNext(bytes: Uint8Array, from: Address, to: Address): boolean {
    const next = this.#next;
    if (next?.direction !== "sent") return false;
    return sameAddress(next.from, from) && sameAddress(next.to, to) && Buffer.compare(next.bytes, bytes) === 0;
  }

  #moveOn(): void {
    this.skew = Math.max(this.skew, Math.abs(this.#clock.now() - (this.#next?.at ?? 0)));
    this.#position++;
    this.#sendNext();
  }

  /** If it is the PCU's turn. */
  #sendNext(): void {
    const next = this.#next;
    if (next?.direction !== "received") return;
    const send = (): void => {
      this.#portAt(next.from)?.send(next.bytes, next.to);
      this.#moveOn();
    };
    if (next.at <= this.#clock.now()) send();
    else this.#clock.setTimer(next.at - this.#clock.now(), send);
  }
}
