import { formatDuration } from "../platform/clock/clock.js";
import { formatPdu } from "../protocol/ns/codec/notation.js";
import { missed, timerSettingsOf } from "../protocol/ns/findings.js";
import type { Message } from "../protocol/ns/message.js";
import { formatPatterns, hasTypeOf, matchesAny, toPatterns, type FullPattern, type Pattern } from "../protocol/ns/patterns.js";
import { allowance } from "../settings/settings.js";
import type { Answerer } from "./answerer.js";
import type { Channel } from "./channel.js";
import type { Exchange } from "./exchange.js";
import type { Entry } from "./trace.js";

/** The link on which something is expected. */
export interface LinkContext {
  answerer: Answerer;
  exchange: Exchange;
  channel: Channel;
}

export function contextOf(answerer: Answerer, channel: Channel): LinkContext {
  return { answerer, exchange: answerer.exchange, channel };
}

export interface WaitOptions {
  /** How long to wait, in milliseconds; by default the `responseTimeout` setting. */
  within?: number;
  /** Instead of `within`: the value of the PCU's timer that is waited for. The tolerance is added to it. */
  due?: number;
  /** The names of the settings that `within` follows from, for the report. */
  settings?: readonly string[];
  /** Accept PDUs that came after this message. By default, only those after the script's last action count. */
  since?: Message;
  /** Watch all links, not just this one. */
  anyLink?: boolean;
}

export interface ExpectOptions extends WaitOptions {
  /** The requirement that is broken if the step fails; by default the first that the case checks. */
  rule?: string;
  /** What it means if the step fails. The failure message begins with this text. */
  otherwise?: string;
}

/** Separates the options from the PDU's fields, for a call that takes both in one object. */
export function splitOptions<Rest extends object>(mixed: ExpectOptions & Rest): [ExpectOptions, Omit<Rest, keyof ExpectOptions>] {
  const { within, due, settings, since, anyLink, rule, otherwise, ...rest } = mixed;
  return [{ within, due, settings, since, anyLink, rule, otherwise }, rest];
}

function timeoutOf({ exchange: { settings } }: LinkContext, { within, due }: WaitOptions): number {
  return within ?? (due === undefined ? settings.responseTimeout : due + allowance(settings, due));
}

/** The names of the settings that the timeout follows from. */
function timeoutSettingsOf(
  { exchange: { settings } }: LinkContext,
  patterns: FullPattern[],
  options: WaitOptions,
): readonly string[] {
  const { within, due } = options;
  if (options.settings || within !== undefined) return options.settings ?? [];
  return due === undefined
    ? ["responseTimeout"]
    : [...new Set(patterns.flatMap(({ type }) => timerSettingsOf(settings, type, due)))];
}

/** NS may carry the PDUs of a layer above it on any link. */
function optionsFor<Options extends WaitOptions>(patterns: readonly FullPattern[], options: Options): Options {
  return patterns.some(({ inner }) => inner) ? { ...options, anyLink: options.anyLink ?? true } : options;
}

/** Limits `unread` to this link or, with `anyLink`, to the links that the case uses. */
function onLink(link: LinkContext, unread: () => Entry[], { anyLink }: WaitOptions): () => Entry[] {
  return () =>
    unread().filter(({ message }) => (anyLink ? !link.exchange.isDormant(message.link) : message.link === link.channel.name));
}

/** Waits for the first unread PDU that is wanted, and marks it as read. Undefined if none comes in time. */
export async function take(
  link: LinkContext,
  isWanted: (message: Message) => boolean,
  options: WaitOptions,
): Promise<Message | undefined> {
  const { exchange } = link;
  const unread = onLink(link, exchange.trace.unread(options.since), options);
  let taken: Message | undefined;
  await exchange.until(
    () => {
      const entry = unread().find(({ message }) => isWanted(message));
      taken = entry && exchange.trace.claim(entry);
      return taken !== undefined;
    },
    timeoutOf(link, options),
  );
  return taken;
}

export function takeAny(
  link: LinkContext,
  patterns: Pattern | readonly Pattern[],
  options: WaitOptions = {},
): Promise<Message | undefined> {
  const wanted = toPatterns(patterns);
  return take(link, (message) => matchesAny(message, wanted), optionsFor(wanted, options));
}

/** Like `takeAny`, but a missing PDU is a finding. That names the PDU which came instead, if one did. */
export async function expectAny(link: LinkContext, patterns: FullPattern[], given: ExpectOptions = {}): Promise<Message> {
  const options = optionsFor(patterns, given);
  const { trace, journal } = link.exchange;
  const unread = trace.unread(options.since);
  const message = await take(link, (candidate) => matchesAny(candidate, patterns), options);
  if (message) {
    journal.passed(options.rule, message);
    return message;
  }

  const isOfWantedType = ({ message: other }: Entry): boolean => patterns.some((pattern) => hasTypeOf(other, pattern));
  const isAboveNs = patterns.some(({ inner }) => inner);
  const others = unread().filter(
    (entry) => !entry.isBackground || entry.message.bssgp?.type === "STATUS" || (isAboveNs && isOfWantedType(entry)),
  );
  const isUnexpected = ({ isTolerated, message: { bssgp } }: Entry): boolean => !isTolerated || bssgp !== undefined;
  const instead = others.find(isOfWantedType) ?? others.find(isUnexpected);
  const { rule, anyLink, otherwise } = options;
  const limit = { waited: timeoutOf(link, options), settings: timeoutSettingsOf(link, patterns, options) };
  throw journal.violation({
    ...missed({ patterns, ...limit, instead: instead?.message, on: link.channel.name, anyLink, otherwise }),
    rule,
  });
}

/** Without patterns, every PDU is forbidden except background traffic and what the script has allowed. */
export async function expectNone(link: LinkContext, patterns: FullPattern[] | undefined, options: ExpectOptions): Promise<void> {
  const { exchange } = link;
  const { trace, journal } = exchange;
  const unread = onLink(
    link,
    options.since ? trace.unread(options.since) : trace.unreadAfterLastClaim(),
    optionsFor(patterns ?? [], options),
  );
  const isForbidden = ({ message, isBackground }: Entry): boolean =>
    patterns ? matchesAny(message, patterns) : !isBackground && !matchesAny(message, link.answerer.allowed);
  const timeout = timeoutOf(link, options);
  await exchange.until(() => unread().some(isForbidden), timeout);

  const entry = unread().find(isForbidden);
  if (!entry) return journal.passed(options.rule, exchange.lastStimulus?.pdu);
  const offending = trace.claim(entry);
  const actual = formatPdu(offending) + (exchange.channels.length > 1 ? ` on ${offending.link}` : "");
  const expected = `no ${patterns ? formatPatterns(patterns) : "reaction"}${timeout > 0 ? ` for ${formatDuration(timeout)}` : ""}`;
  // 3GPP allows any reaction to NS-STATUS but another one.
  const answersStatus = !patterns && offending.type === "NS-STATUS" && exchange.lastStimulus?.pdu?.type === "NS-STATUS";
  throw journal.violation({
    kind: "unexpected",
    meaning: options.otherwise,
    basis: "time",
    rule: options.rule ?? (answersStatus ? "7.5.1-a" : undefined),
    detail: `${options.otherwise ? `${options.otherwise}: ` : ""}expected ${expected}, got ${actual}`,
    expected,
    actual,
    offending,
  });
}
