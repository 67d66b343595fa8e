import { VERDICTS, type CaseResult, type Cause, type Report } from "../model/schema.js";
import { causeKind, causeTally, causeTitle, causeVerdict, consequencesOf, exampleOf, withoutCause } from "./causes.js";
import { chalk, inColourOf } from "./colour.js";
import { detailLines } from "./details.js";
import { DISCLAIMER, gapCountText, requirementTally, ruleChanges, scopeText, subjectText } from "./overview.js";
import { linkSections } from "./terminal-links.js";
import { counted, plain, plainLines, shortened, wrapped } from "./text.js";
import {
  byTopic,
  conditions,
  headline,
  historiesText,
  outcomeText,
  overallTone,
  resultLabel,
  ruleOf,
  tally,
  timersText,
  timeTaken,
  timingsOf,
  timingText,
} from "./wording.js";

const LIST_WIDTH = 110;
const MAX_HEADLINE = 300;
/** In a run of at most this many cases, warnings and known failures are shown in full too. */
const FEW = 5;

export function caseLine(result: CaseResult): string {
  const label = resultLabel(result);
  const remark = outcomeText(result) || timingsOf(result.measurements).map(timingText).join("; ");
  return `${inColourOf(label, label.padEnd(12))} ${result.id}${remark && chalk.dim(`  ${plain(remark)}`)}`;
}

function inFull(result: CaseResult, report: Report, traceLines?: number): string[] {
  const label = resultLabel(result);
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

const showsAllInFull = ({ cases }: Report, { traceLines }: TerminalOptions): boolean =>
  cases.length <= FEW || traceLines !== undefined;
const withBlankLinesBetween = (blocks: string[][]): string[] => blocks.flatMap((lines) => ["", ...lines]).slice(1);

function causeLines(cause: Cause, report: Report, options: TerminalOptions): string[] {
  const label = causeVerdict(cause);
  const example = exampleOf(cause, report);
  const body =
    example && (label === "fail" || showsAllInFull(report, options))
      ? [...inFull(example, report, options.traceLines), ...listLines("also in", cause.cases.slice(1))]
      : inShort(cause, report);
  const consequences = consequencesOf(cause, report).map((text, index) => labelled(index === 0 ? "follows" : "", plain(text)));
  return [inColourOf(label, plain(causeTitle(cause))), ...body, ...consequences, ...listLines("prevents", cause.blocked)];
}

function findings(report: Report, options: TerminalOptions): string[] {
  return withBlankLinesBetween(report.causes.map((cause) => causeLines(cause, report, options)));
}

function withoutVerdict(report: Report, options: TerminalOptions): string[] {
  return withBlankLinesBetween(
    withoutCause(report).map(({ first, alike }) => {
      const isShort = ["fixed", "prevented"].includes(resultLabel(first)) && !showsAllInFull(report, options);
      const more = alike.length > 0 ? [`  ...and ${counted(alike.length, "more case")} for the same reason`] : [];
      return [...(isShort ? [caseLine(first)] : inFull(first, report, options.traceLines)), ...more];
    }),
  );
}

/** Lists the failures again if there are several, because the most severe have scrolled off the screen by the end. */
function recap({ causes }: Report): string[] {
  const failures = causes.filter((cause) => causeVerdict(cause) === "fail");
  if (failures.length < 3) return [];
  return failures.map((cause) => {
    const label = `${cause.id.padEnd(4)}${causeKind(cause).padEnd(16)}`;
    return `  ${inColourOf("fail", label)} ${plain(shortened(cause.message, MAX_HEADLINE))}`;
  });
}

function topics(report: Report, options: TerminalOptions): string[] {
  return byTopic(showsAllInFull(report, options) ? [] : report.cases).map(([topic, results]) => {
    const counts = VERDICTS.map((verdict) => [verdict, results.filter((result) => result.verdict === verdict).length] as const);
    const texts = counts.filter(([, count]) => count > 0).map(([verdict, count]) => inColourOf(verdict, `${count} ${verdict}`));
    return `  ${topic.padEnd(10)} ${texts.join(", ")}`;
  });
}

function skips({ notJudged, cases }: Report): string[] {
  const skipped = new Set(cases.filter(({ verdict }) => verdict === "skip").map(({ id }) => id));
  return notJudged
    .filter((gap) => gap.cases.some((id) => skipped.has(id)))
    .map((gap) => chalk.dim(`not judged   ${gapCountText(gap)}: ${plain(gap.reason)}`));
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
    chalk.dim(DISCLAIMER),
  ];
  return [
    ...(incompleteReason ? plainLines(incompleteReason).map((line) => chalk.red(line)) : []),
    // A CI server treats some lines as commands, so no line begins with a user's text.
    `Tested: ${plain(subjectText(report))} (${conditions(report)})`,
    ...changedRules(report),
    ...(cases.length > 0 ? figures : []),
    inColourOf(overallTone(report), headline(report)),
  ];
}

export interface TerminalOptions {
  /** Shows every finding in full, with this many lines of its trace. */
  traceLines?: number;
}

/** The summary comes last, so that it is on the screen when a run ends. */
const SECTIONS: ((report: Report, options: TerminalOptions) => string[])[] = [
  // The reader should know of changed severities before reading the findings.
  (report) => (report.causes.length > 0 ? changedRules(report) : []),
  linkSections,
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
