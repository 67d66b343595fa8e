import { VERDICTS, type CaseResult, type Cause, type Report } from "../model/schema.js";
import { causeKind, causeStanding, causeTally, causeTitle, consequencesOf, exampleOf, withoutCause } from "./causes.js";
import { chalk, inColourOf } from "./colour.js";
import { detailLines } from "./details.js";
import { BASIS, gapSize, requirementTally, ruleChanges, scopeText, subjectText } from "./overview.js";
import { linkStories } from "./terminal-links.js";
import { counted, plain, plainLines, shortened, wrapped } from "./text.js";
import {
  byTopic,
  conditions,
  headline,
  historiesText,
  outcomeText,
  overallTone,
  ruleOf,
  standing,
  tally,
  timersText,
  timeTaken,
  timingsOf,
  timingText,
} from "./wording.js";

const LIST_WIDTH = 110;
const MAX_HEADLINE = 300;
/** In a run of so few cases, warnings and known failures are shown in full too. */
const FEW = 5;

export function caseLine(result: CaseResult): string {
  const label = standing(result);
  const remark = outcomeText(result) || timingsOf(result.measurements).map(timingText).join("; ");
  return `${inColourOf(label, label.padEnd(12))} ${result.id}${remark && chalk.dim(`  ${plain(remark)}`)}`;
}

function inFull(result: CaseResult, report: Report, traceLines?: number): string[] {
  const label = standing(result);
  return [
    `${inColourOf(label, label.toUpperCase())} ${chalk.bold(result.id)}  ${plain(result.title)}`,
    ...detailLines(result, report, { traceLines, paintLabel: chalk.dim }).map((line) => `  ${line}`),
  ];
}

const labelled = (label: string, line: string): string => `  ${chalk.dim(label.padEnd(9))} ${line}`;

function listLines(label: string, ids: readonly string[]): string[] {
  return wrapped(ids.map(plain), LIST_WIDTH).map((line, index) => labelled(index === 0 ? label : "", line));
}

function inShort({ message, rule, cases }: Cause, report: Report): string[] {
  const text = ruleOf(report, rule)?.text;
  return [labelled("what", plain(message)), ...(text ? [labelled("rule", plain(text))] : []), ...listLines("in", cases)];
}

const isBrief = ({ cases }: Report, { traceLines }: TerminalOptions): boolean => cases.length <= FEW || traceLines !== undefined;
const apart = (blocks: string[][]): string[] => blocks.flatMap((lines) => ["", ...lines]).slice(1);

function causeLines(cause: Cause, report: Report, options: TerminalOptions): string[] {
  const label = causeStanding(cause);
  const example = exampleOf(cause, report);
  const body =
    example && (label === "fail" || isBrief(report, options))
      ? [...inFull(example, report, options.traceLines), ...listLines("also in", cause.cases.slice(1))]
      : inShort(cause, report);
  const follows = consequencesOf(cause, report).map((text, index) => labelled(index === 0 ? "follows" : "", plain(text)));
  return [inColourOf(label, plain(causeTitle(cause))), ...body, ...follows, ...listLines("prevents", cause.blocked)];
}

function findings(report: Report, options: TerminalOptions): string[] {
  return apart(report.causes.map((cause) => causeLines(cause, report, options)));
}

function withoutVerdict(report: Report, options: TerminalOptions): string[] {
  return apart(
    withoutCause(report).map(({ first, alike }) => {
      const isShort = ["fixed", "blocked"].includes(standing(first)) && !isBrief(report, options);
      const more = alike.length > 0 ? [`  ...and ${counted(alike.length, "more case")} for the same reason`] : [];
      return [...(isShort ? [caseLine(first)] : inFull(first, report, options.traceLines)), ...more];
    }),
  );
}

/** Of several failures, the gravest have scrolled out of sight by the end. */
function recap({ causes }: Report): string[] {
  const failures = causes.filter((cause) => causeStanding(cause) === "fail");
  if (failures.length < 3) return [];
  return failures.map((cause) => {
    const label = `${cause.id.padEnd(4)}${causeKind(cause).padEnd(16)}`;
    return `  ${inColourOf("fail", label)} ${plain(shortened(cause.message, MAX_HEADLINE))}`;
  });
}

function topics(report: Report, options: TerminalOptions): string[] {
  return byTopic(isBrief(report, options) ? [] : report.cases).map(([topic, results]) => {
    const counts = VERDICTS.map((verdict) => [verdict, results.filter((result) => result.verdict === verdict).length] as const);
    return `  ${topic.padEnd(10)} ${counts.flatMap(([verdict, count]) => (count > 0 ? inColourOf(verdict, `${count} ${verdict}`) : [])).join(", ")}`;
  });
}

function skips({ notJudged, cases }: Report): string[] {
  const skipped = new Set(cases.filter(({ verdict }) => verdict === "skip").map(({ id }) => id));
  return notJudged
    .filter((gap) => gap.cases.some((id) => skipped.has(id)))
    .map((gap) => chalk.dim(`not judged   ${gapSize(gap)}: ${plain(gap.reason)}`));
}

const changedRules = (report: Report): string[] =>
  ruleChanges(report).map((line) => chalk.yellow(`Rule changed: ${plain(line)}`));

function summary(report: Report): string[] {
  const { incompleteReason, cases, scope } = report;
  const timers = timersText(report);
  const figures = [
    ...(timers ? [`Timers ${timers}`] : []),
    ...(scope.partial ? [plain(scopeText(report))] : []),
    ...(report.histories ? [`Histories: ${historiesText(report)}`] : []),
    requirementTally(report),
    causeTally(report),
    `${tally(report)}; ${timeTaken(report)}`,
    chalk.dim(BASIS),
  ];
  return [
    ...(incompleteReason ? plainLines(incompleteReason).map((line) => chalk.red(line)) : []),
    // A CI server takes some lines for commands, so none begins with a user's words.
    `Tested: ${plain(subjectText(report))} (${conditions(report)})`,
    ...changedRules(report),
    ...(cases.length > 0 ? figures : []),
    inColourOf(overallTone(report), headline(report)),
  ];
}

export interface TerminalOptions {
  /** Shows every finding in full, with so many lines of its trace. */
  traceLines?: number;
}

/** The summary comes last, where the eye is when a run ends. */
const SECTIONS: ((report: Report, options: TerminalOptions) => string[])[] = [
  // Findings are read differently once it is known that their weight was changed.
  (report) => (report.causes.length > 0 ? changedRules(report) : []),
  linkStories,
  findings,
  withoutVerdict,
  skips,
  topics,
  recap,
  summary,
];

/** What is printed when a run has ended. */
export function renderTerminal(report: Report, options: TerminalOptions = {}): string {
  return SECTIONS.map((section) => section(report, options))
    .flatMap((lines) => (lines.length > 0 ? `\n${lines.join("\n")}\n` : []))
    .join("");
}
