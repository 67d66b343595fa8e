import { formatPdu } from "../ns/notation.js";
import { toHex } from "../ns/octets.js";
import type { Message } from "../peer/message.js";
import type { Entry } from "../peer/trace.js";
import type { Outcome } from "./outcome.js";
import type { TraceLine } from "./results.js";

const MAX_OCTETS = 256;
/** Lines kept in a report from each end of a trace, beside the offending ones: of routine traffic, and of the rest. */
const KEPT = { routine: 30, other: 100 };

export const roundTime = (milliseconds: number): number => Math.round(milliseconds * 10) / 10;

function roleOf({ inSetup, isBackground, isClaimed, treatment, origin }: Entry): TraceLine["role"] {
  if (inSetup) return "setup";
  return origin === "stranger" || (isBackground && !isClaimed && !treatment) ? "routine" : undefined;
}

export function lineOf(entry: Entry, isOffending = false): TraceLine {
  const { message, treatment } = entry;
  return {
    atMs: roundTime(message.at),
    kind: message.direction,
    text: formatPdu(message),
    link: message.link,
    hex: toHex(message.bytes.subarray(0, MAX_OCTETS)),
    octets: message.bytes.length,
    role: isOffending ? undefined : roleOf(entry),
    treatment,
    offending: isOffending || undefined,
  };
}

function middleOf(entries: Entry[], kept: number): Entry[] {
  return entries.slice(kept, -kept);
}

/** The trace as reports show it, and how many PDUs that leaves out. */
export function traceLines({ entries, remarks }: Outcome, offenders: ReadonlySet<Message | undefined>): { lines: TraceLine[]; leftOut: number } {
  const routine = entries.filter((entry) => roleOf(entry) === "routine");
  const other = entries.filter((entry) => roleOf(entry) !== "routine");
  const dropped = new Set([...middleOf(routine, KEPT.routine), ...middleOf(other, KEPT.other)].filter(({ message }) => !offenders.has(message)));
  const placed = [
    ...remarks.slice(0, KEPT.other).map(({ at, before, text }) => ({ place: before - 0.5, line: { atMs: roundTime(at), kind: "remark" as const, text } })),
    ...entries.filter((entry) => !dropped.has(entry)).map((entry) => ({ place: entry.message.index, line: lineOf(entry, offenders.has(entry.message)) })),
  ];
  return { lines: placed.sort((a, b) => a.place - b.place).map(({ line }) => line), leftOut: dropped.size };
}
