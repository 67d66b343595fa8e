import { isNewFailure } from "../results/gate.js";
import { groupBy } from "../results/lists.js";
import { VERDICTS, type CaseResult, type Report } from "../results/schema.js";
import { chalk, inColourOf } from "./colour.js";
import { detailLines } from "./details.js";
import { counted, plain, plainLines } from "./text.js";
import {
  byTopic,
  conditions,
  headline,
  noteworthy,
  outcomeText,
  overallTone,
  standing,
  tally,
  targetLabel,
  timeTaken,
  timingsOf,
  timingText,
} from "./wording.js";

/** In a run of so few cases, warnings and known failures are shown in full too. */
const FEW = 5;

export function caseLine(result: CaseResult): string {
  const label = standing(result);
  const remark = outcomeText(result) || timingsOf(result.measurements).map(timingText).join("; ");
  return `${inColourOf(label, label.padEnd(12))} ${result.id}${remark && chalk.dim(`  ${plain(remark)}`)}`;
}

function needsAttention(result: CaseResult): boolean {
  return isNewFailure(result) || ["error", "inconclusive"].includes(standing(result));
}

function inFull(result: CaseResult, report: Report, traceLines?: number): string[] {
  const label = standing(result);
  return [
    `${inColourOf(label, label.toUpperCase())} ${chalk.bold(result.id)}  ${plain(result.title)}`,
    ...detailLines(result, report, { traceLines, paintLabel: chalk.dim }).map((line) => `  ${line}`),
    "",
  ];
}

/** One cause that leaves many cases without a verdict is told once. */
function urgent(results: CaseResult[], report: Report, traceLines?: number): string[] {
  return groupBy(results, ({ verdict, id, message }) => (verdict === "inconclusive" ? message : id)).flatMap(
    ([, [first, ...same]]) => [
      ...(first ? inFull(first, report, traceLines) : []),
      ...(same.length > 0 ? [`  ...and ${counted(same.length, "more case")} for the same reason`, ""] : []),
    ],
  );
}

function topicLines({ cases }: Report): string[] {
  return byTopic(cases).map(([topic, results]) => {
    const counts = VERDICTS.map((verdict) => [verdict, results.filter((result) => result.verdict === verdict).length] as const);
    return `  ${topic.padEnd(10)} ${counts.flatMap(([verdict, count]) => (count > 0 ? inColourOf(verdict, `${count} ${verdict}`) : [])).join(", ")}`;
  });
}

function skipLines(results: readonly CaseResult[]): string[] {
  const skipped = results.filter(({ verdict }) => verdict === "skip");
  return groupBy(skipped, ({ message }) => message).map(([reason, group]) =>
    chalk.dim(`${"skip".padEnd(12)} ${counted(group.length, "case")}: ${plain(reason)}`),
  );
}

export interface TerminalOptions {
  /** Whether each case has had its line already. */
  isListed: boolean;
  /** Shows every finding in full, with so many lines of its trace. */
  traceLines?: number;
}

/** What is printed when a run has ended. */
export function renderTerminal(report: Report, { isListed, traceLines }: TerminalOptions): string {
  const isBrief = report.cases.length <= FEW || traceLines !== undefined;
  const inDetail = noteworthy(report).filter((result) => isBrief || needsAttention(result));
  const others = noteworthy(report).filter((result) => !inDetail.includes(result) && (!isListed || result.fixed));
  const blocks = [
    [...others.map(caseLine), ...(isListed ? [] : skipLines(report.cases))],
    urgent(inDetail, report, traceLines).slice(0, -1),
    isBrief ? [] : topicLines(report),
    [
      ...(report.incompleteReason ? plainLines(report.incompleteReason).map((line) => chalk.red(line)) : []),
      `${plain(targetLabel(report))} (${conditions(report)})`,
      ...(report.cases.length > 0 ? [`${tally(report)}; ${timeTaken(report)}`] : []),
      inColourOf(overallTone(report), headline(report)),
    ],
  ];
  return blocks.flatMap((lines) => (lines.length > 0 ? `\n${lines.join("\n")}\n` : [])).join("");
}
