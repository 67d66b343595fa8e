// The findings that both a watcher and a script can make.
import type * as monitor from "../../monitor/finding.js";
import { formatDuration } from "../../platform/clock/clock.js";
import { allowance, type Settings } from "../../settings/settings.js";
import { formatPdu } from "./codec/notation.js";
import { typeNameOf, type Message } from "./message.js";
import { formatPatterns, typeOfPattern, wrongFields, type FullPattern } from "./patterns.js";
import { isRequest, PROCEDURES, requestsAnsweredBy } from "./procedures.js";

export type FindingInput = monitor.FindingInput<Message>;
export type Finding = monitor.Finding<Message>;

export function isAnswer({ type }: Message): boolean {
  return type === "NS-STATUS" || requestsAnsweredBy(type).length > 0;
}

/** Returns the name of the timer setting that sends this type of PDU and has this value, if there is one. */
export function timerSettingsOf({ timers }: Settings, type: Message["type"], interval: number): string[] {
  const candidates = isRequest(type) ? [PROCEDURES[type].timer, ...(type === "NS-ALIVE" ? (["test"] as const) : [])] : [];
  return candidates.filter((timer) => timers[timer] === interval).map((timer) => `timers.${timer}`);
}

/** A PDU that was expected and did not come. */
export interface Miss {
  patterns: readonly FullPattern[];
  waited: number;
  /** The names of the settings that determine `waited`. */
  settings?: readonly string[];
  /** The PDU that came instead. */
  instead?: Message;
  /** The name of the link on which it was due. */
  on?: string;
  /** The PDU would have been accepted on another link too. */
  anyLink?: boolean;
  /** What it means that the PDU is missing. The finding's detail begins with this text. */
  otherwise?: string;
}

/** A PDU was due, and did not come. */
export function missed({ patterns, waited, settings, instead, on, anyLink, otherwise }: Miss): FindingInput {
  const isElsewhere = on !== undefined && instead !== undefined && instead.link !== on;
  const isMisplaced = isElsewhere && !anyLink;
  const wanted = formatPatterns(patterns) + (isMisplaced ? ` on ${on}` : "");
  const time = formatDuration(waited);
  const actual = instead ? formatPdu(instead) + (isElsewhere ? ` on ${instead.link}` : "") : `nothing within ${time}`;
  const text = instead ? `expected ${wanted}, got ${actual}` : `no ${wanted} within ${time}`;
  const fields = instead && wrongFields(instead, patterns);
  let kind: FindingInput["kind"] = "missing";
  if (fields?.length) kind = "wrong-content";
  else if (fields && isMisplaced) kind = "wrong-path";
  const isContent = kind === "wrong-content" && !isMisplaced && instead !== undefined && isAnswer(instead);
  return {
    kind,
    detail: otherwise ? `${otherwise}: ${text}` : text,
    expected: `${wanted} within ${time}`,
    actual,
    offending: instead,
    due: { types: patterns.map(typeOfPattern), text: fields?.length ? formatPatterns(patterns, fields) : wanted, waited },
    fields,
    basis: isContent ? "content" : "time",
    settings: isContent ? undefined : settings,
  };
}

/** The time between two PDUs is not that of the timer. */
export function wrongInterval(settings: Settings, from: Message, to: Message, target: number): FindingInput {
  const expected = `${formatDuration(target)} ± ${formatDuration(allowance(settings, target))}`;
  const actual = formatDuration(to.at - from.at);
  const [earlier, later] = [typeNameOf(from), typeNameOf(to)];
  return {
    kind: "interval",
    detail: `${later} came ${actual} after ${earlier === later ? "the one before" : earlier}, not ${expected}`,
    settings: [...timerSettingsOf(settings, to.type, target), "tolerance"],
    expected,
    actual,
    excess: to.at - from.at - target,
    offending: to,
    basis: "time",
  };
}

/** A series ended with `last`, before it had `fewest` PDUs. */
export function tooFew(settings: Settings, last: Message, count: number, fewest: number, every: number): FindingInput {
  const expected = `at least ${fewest} ${typeNameOf(last)}, ${formatDuration(every)} apart`;
  return {
    kind: "too-few",
    detail: `${typeNameOf(last)} was sent ${count === 1 ? "once" : `${count} times`}; expected ${expected}`,
    settings: timerSettingsOf(settings, last.type, every),
    expected,
    actual: `${count} in all`,
    count,
    offending: last,
    basis: "time",
  };
}
