// One case in plain text, as the terminal, JUnit and Mocha show it.
import type { CaseResult, Report, TraceLine } from "../run/results.js";
import { hasSeveralLinks, outcomeText, ruleOf, ruleOrigin, seconds, timingsOf, timingText } from "./wording.js";

export function ladderLine({ atMs, kind, text, link, treatment, offending }: TraceLine, showLink: boolean): string {
  const arrow = { received: "PCU --> SGSN", sent: "PCU <-- SGSN", remark: "     ...    " }[kind];
  const asides = [showLink && link && `on ${link}`, treatment].filter(Boolean).join(", ");
  return `${seconds(atMs).padStart(8)}  ${arrow}  ${text}${asides && `  (${asides})`}${offending ? "  <== here" : ""}`;
}

/** The end of what the case is about, or of the set-up if it got no further. */
function lastOfTrace({ trace }: CaseResult, count: number): string[] {
  const own = trace.filter(({ role }) => role === undefined);
  const shown = own.some(({ kind }) => kind !== "remark") ? own : trace;
  const marked = shown.findIndex(({ offending }) => offending);
  const lines = (marked < 0 ? shown : shown.slice(0, marked + 3)).slice(-count);
  return lines.map((line) => ladderLine(line, hasSeveralLinks(trace)));
}

/** All that there is to say about a case, as labelled lines. A line without a label continues the one before. */
export function details(result: CaseResult, report: Report, traceLines = 8): [label: string, text: string][] {
  const [finding, ...others] = result.findings;
  const rule = ruleOf(report, finding?.rule);
  const rows: [string, (string | undefined)[]][] = [
    ["what", [outcomeText(result)]],
    ["known", [result.known]],
    ["rule", rule ? [rule.text, `(${ruleOrigin(rule)})`] : []],
    ["expected", [finding?.expected]],
    ["actual", [finding?.actual]],
    ["timing", timingsOf(result.measurements).map(timingText)],
    ["also", others.map(({ message }) => message)],
    ["note", result.notes],
    ["trace", lastOfTrace(result, traceLines)],
    ["log", result.logTail?.map((line) => `| ${line}`) ?? []],
    ["step", [finding?.location]],
    ["rerun", [result.rerun]],
  ];
  return rows.flatMap(([label, texts]) =>
    texts.flatMap((text) => text || []).map((text, index): [string, string] => [index === 0 ? label : "", text]),
  );
}
