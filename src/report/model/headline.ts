// Turns a finding into its headline: one sentence that describes the bug. Users' known-failure files match on this text.
import { isAboutRepeats, isFatal, type Finding } from "../../monitor/finding.js";
import { formatDuration } from "../../platform/clock/clock.js";

/** A headline names at most this many events, the latest ones. */
const MAX_EVENTS = 5;

function listed(texts: readonly string[]): string {
  return texts.length > 1 ? `${texts.slice(0, -1).join(", ")} and ${texts.at(-1)}` : texts.join("");
}

/** Describes the PCU's wrong reaction. Undefined if only the finding's `detail` can describe it. */
function reactionText(finding: Finding<unknown>): string | undefined {
  const { kind, stimulus, reaction, due, expected, meaning, detail } = finding;
  if (isFatal(finding) || isAboutRepeats(finding)) return undefined;
  if (!stimulus) return reaction && meaning && `the PCU sends ${reaction}: ${meaning}`;
  if (!reaction) return due && `${stimulus.text} draws no ${due.text} within ${formatDuration(due.waited)}`;
  const draws = `${stimulus.text} draws ${reaction}`;
  if (kind === "missing") return `${draws} instead of ${due?.text}`;
  const isOtherPdu = kind === "other" && finding.missing !== undefined && !meaning;
  if (isOtherPdu) return `${draws} instead of ${finding.missing}`;
  if (meaning || !expected || kind === "other" || kind === "malformed") return `${draws}: ${meaning ?? detail}`;
  return kind === "wrong-path"
    ? `${draws} on the wrong link (expected ${due?.text ?? expected})`
    : `${draws} (expected ${due?.text ?? expected})`;
}

function repeatsText({ kind, count, pduTypes: [type], expected, detail }: Finding<unknown>): string | undefined {
  if (kind === "too-many") return `an unanswered ${detail}`;
  if (kind === "too-few")
    return `an unanswered ${type} is ${count === 1 ? "not repeated" : `sent only ${count} times`} (expected ${expected})`;
  return undefined;
}

export function headlineOf(finding: Finding<unknown>): string {
  const { stimulus, state, after, detail } = finding;
  const reaction = reactionText(finding);
  const repeats = repeatsText(finding);
  const events = after.slice(-MAX_EVENTS).map(({ text }) => text);
  const clauses = [events.length > 0 && `after ${listed(events)}`, !repeats && state.text].filter(Boolean);
  const onStimulus = stimulus && !reaction ? [`on ${stimulus.text}`] : [];
  return [...clauses, ...onStimulus, reaction ?? repeats ?? detail].join(", ");
}
