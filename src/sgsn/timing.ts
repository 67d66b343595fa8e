import { sameAddress } from "../platform/address.js";
import { formatDuration } from "../platform/clock/clock.js";
import { tooFew, wrongInterval } from "../protocol/ns/findings.js";
import { typeNameOf, type Message } from "../protocol/ns/message.js";
import { matches, matchesAny, toPatterns, type FullPattern, type Pattern } from "../protocol/ns/patterns.js";
import { longestGap } from "../protocol/ns/state/series.js";
import { allowance } from "../settings/settings.js";
import type { Exchange } from "./exchange.js";
import { expectAny, take, type ExpectOptions, type LinkContext } from "./expectations.js";

export interface SeriesOptions extends ExpectOptions {
  /** The interval between the repeats, in milliseconds. Silence for almost twice as long ends the series. */
  every: number;
  /** The first PDU, if the script already has it. Otherwise it is awaited as by `expect`, by default for one interval. */
  first?: Message;
  /** The step fails if the series has fewer PDUs than this. */
  atLeast?: number;
  /** The step returns after this number of PDUs; 200 by default. */
  stopAfter?: number;
  /** A PDU that ends the series. It is left for the next expectation. */
  until?: Pattern | readonly Pattern[];
  /** False leaves the intervals unjudged, for a case that is about something else. */
  timed?: boolean;
}

/** Records the interval as a measurement, and throws if it differs from `target` by more than the tolerance. */
export function judgeInterval(exchange: Exchange, from: Message, to: Message, target: number, rule?: string): void {
  const allowed = allowance(exchange.settings, target);
  const [earlier, later] = [typeNameOf(from), typeNameOf(to)];
  const label = earlier === later ? `${later} repeated` : `${earlier} to ${later}`;
  if (!exchange.journal.isSettingUp)
    exchange.journal.measurements.push({ label, from: from.at, to: to.at, target, allowance: allowed });
  if (Math.abs(to.at - from.at - target) <= allowed) return exchange.journal.passed(rule, to);
  throw exchange.journal.violation({ ...wrongInterval(exchange.settings, from, to, target), rule });
}

export async function expectSeries(link: LinkContext, pattern: FullPattern, options: SeriesOptions): Promise<Message[]> {
  const { exchange } = link;
  const { every, atLeast = 1, stopAfter = 200, until = [], timed = true, rule } = options;
  if (!(every > 0)) throw new RangeError("a series needs `every`, its interval in milliseconds");
  const endPatterns = toPatterns(until);
  // The first PDU gets at least `responseTimeout`, however short the timer is.
  const isShortTimer = every + allowance(exchange.settings, every) < exchange.settings.responseTimeout;
  const due = options.due ?? (isShortTimer ? undefined : every);
  const first = options.first ?? (await expectAny(link, [pattern], { ...options, due }));
  const series = [first];
  const gap = longestGap(exchange.settings, every);

  for (let last = first; series.length < stopAfter;) {
    const previous = last;
    const unread = exchange.trace.unread(previous);
    const isRepeat = (message: Message): boolean =>
      (pattern.inner !== undefined || (message.link === link.channel.name && sameAddress(message.from, first.from))) &&
      matches(message, pattern);
    const nextRepeatOrEnd = (): Message | undefined =>
      unread().find(({ message, isBackground }) => isRepeat(message) || (!isBackground && matchesAny(message, endPatterns)))
        ?.message;
    await exchange.until(() => nextRepeatOrEnd() !== undefined, Math.max(0, previous.at + gap - exchange.clock.now()));
    const next = nextRepeatOrEnd();
    if (!next || !isRepeat(next) || next.at - previous.at > gap) break;
    await take(link, (message) => message === next, { since: previous, anyLink: true });
    series.push((last = next));
    if (timed) judgeInterval(exchange, previous, next, every, rule);
  }

  const last = series.at(-1) ?? first;
  if (series.length >= atLeast) {
    exchange.journal.passed(rule, last);
    return series;
  }
  if (exchange.clock.now() - last.at >= gap)
    exchange.journal.note(`a silence of ${formatDuration(gap)} ends a series, so a slower repeat would not be counted`);
  throw exchange.journal.violation({ ...tooFew(exchange.settings, last, series.length, atLeast, every), rule });
}
