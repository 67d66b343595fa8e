import { formatDuration } from "../platform/clock/clock.js";
import { formatTlli, MAX_LLC, type UplinkFrame } from "../protocol/bssgp/uplink.js";
import type { Message } from "../protocol/ns/message.js";
import { isUnchanged } from "../protocol/ns/state/uplink-requests.js";
import { MIN_LLC, testTlli, USUAL_LLC } from "../protocol/ns/test-frames.js";
import type { Exchange } from "./exchange.js";
import type { ExpectOptions } from "./expectations.js";

/** OsmoPCU has room for three times as many flows, which it needs while it replaces the old ones. */
const MAX_MOBILES = 64;
const MAX_FRAMES = 128;

/** How a case makes the PCU's mobiles send. */
export interface UplinkSource {
  readonly isOnRequest: boolean;
  /** The number of the first mobile. A PCU that outlives the case may remember those of the cases before. */
  readonly firstMobile: number;
  /** Throws if the PCU cannot be given frames now. */
  check(): void;
  send(frames: readonly UplinkFrame[]): Promise<void>;
}

/** The data of the PCU's mobiles, for a case that has `needs: ["uplink"]` or `["operator.uplink"]`. */
export class Uplink {
  /** Whether `send` works. If not, the mobiles send by themselves. */
  readonly isOnRequest: boolean;
  readonly #exchange: Exchange;
  readonly #source: UplinkSource;
  #mobileCount = 0;

  /** @internal */
  constructor(exchange: Exchange, source: UplinkSource) {
    this.#exchange = exchange;
    this.#source = source;
    this.isOnRequest = source.isOnRequest;
  }

  /** Returns the TLLIs of `count` mobiles that are new to the PCU. */
  newMobiles(count: number): number[] {
    checkRange("the number of mobiles", count, 1, MAX_MOBILES);
    return Array.from({ length: count }, () => testTlli(this.#source.firstMobile + this.#mobileCount++));
  }

  /** Gives the PCU one LLC frame for each TLLI, in this order. The watchers judge what becomes of them. */
  send(tllis: readonly number[], { octets = USUAL_LLC }: { octets?: number } = {}): Promise<UplinkFrame[]> {
    const exchange = this.#exchange;
    const { clock, trace } = exchange;
    return exchange.journal.step("send", async () => {
      checkRange("the number of frames", tllis.length, 1, MAX_FRAMES);
      checkRange("the number of mobiles", new Set(tllis).size, 1, MAX_MOBILES);
      checkRange("octets", octets, MIN_LLC, MAX_LLC);
      for (const tlli of tllis) checkRange("a TLLI", tlli, 0, 0xfffffffe);
      this.#source.check();
      exchange.remark(`uplink: the PCU is handed ${tllis.length === 1 ? "one frame" : `${tllis.length} frames`}`);
      const request = { after: trace.entries.length, at: clock.now(), tllis: [...tllis], octets };
      const { frames, given: markAsGiven } = exchange.wire.expectUplink(request.at, tllis, octets);
      const requestIndex = trace.uplink.push(request) - 1;
      await this.#source.send(frames);
      trace.uplink[requestIndex] = { ...request, doneAt: clock.now() };
      markAsGiven(clock.now());
      return frames.map(({ tlli, llc }) => ({ tlli, llc }));
    });
  }

  /** Each of these frames must arrive unchanged, on any link. Returns their PDUs in the same order. */
  expect(frames: readonly UplinkFrame[], options: Pick<ExpectOptions, "within" | "rule"> = {}): Promise<Message[]> {
    const { journal, settings } = this.#exchange;
    const { within = settings.responseTimeout, rule } = options;
    return journal.step("expect", async () => {
      const arrived = await this.#arrivals(frames, within);
      const lost = frames.filter((_frame, index) => !arrived[index]);
      const messages = arrived.filter((message) => message !== undefined);
      if (lost[0] === undefined) {
        journal.passed(rule, messages.at(-1));
        return messages;
      }
      throw journal.violation({
        ...{ kind: "missing", missing: "NS-UNITDATA", rule },
        detail: `${lost.length} of ${frames.length} uplink frames did not arrive unchanged within ${formatDuration(within)}`,
        expected: `UL-UNITDATA tlli=${formatTlli(lost[0].tlli)}`,
        actual: `${messages.length} of ${frames.length} frames`,
        settings: options.within === undefined ? ["responseTimeout"] : [],
      });
    });
  }

  /** Lets time pass until these frames have arrived or `within` is over, and returns the PDUs of those that came unchanged. It never fails. */
  receive(frames: readonly UplinkFrame[], { within }: Pick<ExpectOptions, "within"> = {}): Promise<Message[]> {
    const { journal, settings } = this.#exchange;
    return journal.step("receive", async () =>
      (await this.#arrivals(frames, within ?? settings.responseTimeout)).filter((message) => message !== undefined),
    );
  }

  /** For each frame its PDU, or undefined if it did not arrive unchanged in time. */
  async #arrivals(frames: readonly UplinkFrame[], within: number): Promise<(Message | undefined)[]> {
    const { uplinkRequests } = this.#exchange.wire.entity;
    const requested = frames.map(({ tlli, llc }) => uplinkRequests.framesOf(tlli).find((frame) => frame.llc === llc));
    if (requested.includes(undefined)) throw new RangeError("only the frames that uplink.send has returned can be expected");
    await this.#exchange.until(() => requested.every((frame) => frame?.arrival), within);
    return requested.map((frame) => (frame?.arrival && isUnchanged(frame, frame.arrival) ? frame.arrival : undefined));
  }
}

function checkRange(what: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max)
    throw new RangeError(`${what} must be a whole number from ${min} to ${max}, not ${value}`);
}
