// How well the line between a PCU and its SGSN works, as far as the capture shows it.
import { requestsAnsweredBy } from "../../protocol/ns/procedures.js";
import { opposite, type Frame } from "./frame.js";
import type { RequestSeries } from "./requests.js";

/** The network may delay a PDU by this many milliseconds, and let later ones overtake it. */
export const LONGEST_DELAY = 2000;
/** Two lost frames, a request and its answer, hide a change of state, however many PDUs seem wrong afterwards. */
export const FRAMES_TO_HIDE_A_CHANGE = 2;
/** Round-trip times that differ by more milliseconds than this count as jitter. */
const MAX_STEADY_JITTER = 50;
/** This many attempts of one request are an outage, which says nothing about the line at other times. */
const OUTAGE_ATTEMPTS = 6;
/** The loss rate of a line changes over time, so its record counts as at most this many exchanges. */
const MAX_WEIGHT = 50;
/** The prior: what is assumed of a line before anything is seen, in exchanges. */
const ASSUMED = { lost: 0.5, succeeded: 2 };

export interface Exchanges {
  succeeded: number;
  lost: number;
}

/** The probability that a line with this record loses at least `lost` of `all` exchanges (beta-binomial distribution). */
export function chanceOfLoss(record: Exchanges, lost: number, all: number): number {
  const scale = Math.min(1, MAX_WEIGHT / (record.lost + record.succeeded));
  const [bad, good] = [ASSUMED.lost + scale * record.lost, ASSUMED.succeeded + scale * record.succeeded];
  let logChance = 0;
  for (let count = 0; count < all; count++) logChance += Math.log((bad + count) / (bad + good + count));
  let chance = 0;
  for (let count = all; count >= lost; count--) {
    chance += Math.exp(logChance);
    logChance += Math.log((count * (good + all - count)) / ((all - count + 1) * (bad + count - 1)));
  }
  return chance;
}

export class LineQuality {
  longestRoundTrip = 0;
  /** Round-trip times vary so much that one PDU may overtake another. */
  hasJitter = false;
  readonly #lastRoundTrip: Partial<Record<Frame["direction"], number>> = {};
  /** By the direction and the type of the request. */
  readonly #exchanges = { sent: new Map<string, Exchanges>(), received: new Map<string, Exchanges>() };

  see({ type, direction, at }: Frame, series: RequestSeries | undefined): void {
    if (!series) {
      const [unseen] = requestsAnsweredBy(type);
      if (unseen) this.#of(opposite(direction), unseen).lost++;
      return;
    }
    const { first, count, attempts, answer } = series;
    const exchanges = this.#of(first.direction, first.type);
    if (answer && count === 1 && first.type !== "NS-UNITDATA") this.#time(first.direction, at - first.at);
    // The earlier attempts were counted as losses, but have turned out to be an outage.
    if (attempts === OUTAGE_ATTEMPTS && !answer) exchanges.lost -= OUTAGE_ATTEMPTS - 2;
    if (attempts >= OUTAGE_ATTEMPTS) return;
    if (answer) {
      exchanges.succeeded++;
      return;
    }
    if (count > 1 || attempts > 1) exchanges.lost++;
    // The previous answer is in the capture, but did not reach the side that asked.
    if (count === 1 && attempts > 1 && exchanges.succeeded > 0) exchanges.succeeded--;
  }

  /** The totals of all exchanges, except those whose request has this direction and type. */
  apartFrom(request: Pick<Frame, "direction" | "type"> | undefined): Exchanges {
    const left = request && this.#exchanges[request.direction].get(request.type);
    const others = Object.values(this.#exchanges).flatMap((byType) => [...byType.values()].filter((each) => each !== left));
    const sum = (outcome: keyof Exchanges): number => others.reduce((total, each) => total + each[outcome], 0);
    return { succeeded: sum("succeeded"), lost: sum("lost") };
  }

  #time(asker: Frame["direction"], roundTrip: number): void {
    if (roundTrip > 2 * LONGEST_DELAY) return;
    this.longestRoundTrip = Math.max(this.longestRoundTrip, roundTrip);
    this.hasJitter ||= Math.abs(roundTrip - (this.#lastRoundTrip[asker] ?? roundTrip)) > MAX_STEADY_JITTER;
    this.#lastRoundTrip[asker] = roundTrip;
  }

  #of(direction: Frame["direction"], type: string): Exchanges {
    const exchanges = this.#exchanges[direction].get(type) ?? { succeeded: 0, lost: 0 };
    this.#exchanges[direction].set(type, exchanges);
    return exchanges;
  }
}
