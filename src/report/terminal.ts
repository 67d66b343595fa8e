import { groupBy } from "../results/lists.js";
import { VERDICTS, type CaseResult, type Cause, type Report } from "../results/schema.js";
import { causeStanding, causeTitle, exampleOf, withoutCause } from "./causes.js";
import { chalk, inColourOf } from "./colour.js";
import { detailLines } from "./details.js";
import { BASIS, gapSize, productLabel, requirementTally, scopeText } from "./overview.js";
import { linkStories } from "./terminal-links.js";
import { counted, plain, plainLines, wrapped } from "./text.js";
import {
  byTopic,
  conditions,
  headline,
  outcomeText,
  overallTone,
  standing,
  tally,
  timeTaken,
  timingsOf,
  timingText,
} from "./wording.js";

const LIST_WIDTH = 110;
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

function listLines(label: string, ids: readonly string[]): string[] {
  return wrapped(ids.map(plain), LIST_WIDTH).map((line, index) => `  ${chalk.dim((index === 0 ? label : "").padEnd(9))} ${line}`);
}

const isBrief = ({ cases }: Report, { traceLines }: TerminalOptions): boolean => cases.length <= FEW || traceLines !== undefined;
const apart = (blocks: string[][]): string[] => blocks.flatMap((lines) => ["", ...lines]).slice(1);

function causeLines(cause: Cause, report: Report, options: TerminalOptions): string[] {
  const label = causeStanding(cause);
  const example = exampleOf(cause, report);
  const body =
    example && (label === "fail" || isBrief(report, options))
      ? [...inFull(example, report, options.traceLines), ...listLines("also in", cause.cases.slice(1))]
      : [`  ${chalk.dim("what".padEnd(9))} ${plain(cause.message)}`, ...listLines("in", cause.cases)];
  return [inColourOf(label, plain(causeTitle(cause))), ...body, ...listLines("blocks", cause.blocked)];
}

function findings(report: Report, options: TerminalOptions): string[] {
  return apart(report.causes.map((cause) => causeLines(cause, report, options)));
}

/** One reason that leaves many cases without a verdict is told once. */
function withoutVerdict(report: Report, options: TerminalOptions): string[] {
  const groups = groupBy(withoutCause(report), ({ verdict, id, message }) => (verdict === "inconclusive" ? message : id));
  return apart(
    groups.map(([, group]) => {
      const [first, ...same] = group;
      if (!first || (["fixed", "blocked"].includes(standing(first)) && !isBrief(report, options))) return group.map(caseLine);
      const more = same.length > 0 ? [`  ...and ${counted(same.length, "more case")} for the same reason`] : [];
      return [...inFull(first, report, options.traceLines), ...more];
    }),
  );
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

function summary(report: Report): string[] {
  const { incompleteReason, cases, scope } = report;
  const figures = [
    ...(scope.partial ? [plain(scopeText(report))] : []),
    `${requirementTally(report)}; ${counted(report.causes.length, "finding")}`,
    chalk.dim(BASIS),
    `${tally(report)}; ${timeTaken(report)}`,
  ];
  return [
    ...(incompleteReason ? plainLines(incompleteReason).map((line) => chalk.red(line)) : []),
    `${plain(productLabel(report))} (${conditions(report)})`,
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
  linkStories,
  findings,
  withoutVerdict,
  skips,
  topics,
  summary,
];

/** What is printed when a run has ended. */
export function renderTerminal(report: Report, options: TerminalOptions = {}): string {
  return SECTIONS.map((section) => section(report, options))
    .flatMap((lines) => (lines.length > 0 ? `\n${lines.join("\n")}\n` : []))
    .join("");
}
