import type { CaseResult, Coverage, Report } from "../../model/schema.js";
import { details, type Detail } from "../details.js";
import { resultLabel, ruleOf, ruleOrigin, timingsOf } from "../wording.js";
import { ladder } from "./ladder.js";
import { badge, facts, links, markup, type Content, type Markup } from "./markup.js";
import { plot } from "./plot.js";
import { trafficFigure } from "./traffic.js";

const ruleParagraph = (rule: Coverage | undefined): Content =>
  rule && markup`<p>${rule.text} <small>(<a href="#rule-${rule.id}">${ruleOrigin(rule)}</a>)</small></p>`;

const paragraphs = ({ texts }: Detail): Content => texts.map((text) => markup`<p>${text}</p>`);
const preformatted = ({ texts }: Detail): Content => markup`<pre>${texts.map((line) => markup`${line}\n`)}</pre>`;
const code = ({ texts }: Detail): Content => markup`<code>${texts}</code>`;

/** The timing and the trace are drawn below the details instead, as a plot and a ladder. */
const ROWS: Partial<Record<Detail["label"], [heading: string, draw: (detail: Detail) => Content]>> = {
  what: ["Result", ({ texts }) => texts],
  detail: ["Detail", ({ texts }) => texts],
  "seen in": ["Seen in", ({ texts }) => links(texts)],
  history: ["History", preformatted],
  where: ["Where", ({ texts }) => texts],
  known: ["Known", ({ texts }) => texts],
  rule: ["Rule", ({ rule }) => ruleParagraph(rule)],
  expected: ["Expected", code],
  actual: ["Actual", code],
  setting: ["Setting", ({ texts }) => texts],
  also: ["Also", paragraphs],
  note: ["Notes", paragraphs],
  log: ["End of log", preformatted],
  step: ["Step", code],
  rerun: ["Rerun", code],
};

function otherRules({ findings: [finding], checks }: CaseResult, report: Report): [string, Content] {
  if (!finding) return ["Rules", checks.map((check) => ruleParagraph(ruleOf(report, check)))];
  const others = checks.filter((check) => check !== finding.rule);
  return ["Also checks", others.map((check, index) => markup`${index > 0 && ", "}<a href="#rule-${check}">${check}</a>`)];
}

/** The details as rows of facts. With `hasTrace` they hold the timing and the end of the trace too, as text. */
export function detailRows(result: CaseResult, report: Report, hasTrace = false): [string, Content][] {
  const rows: typeof ROWS = hasTrace ? { ...ROWS, timing: ["Timing", paragraphs], trace: ["Trace", preformatted] } : ROWS;
  return details(result, report).flatMap((detail): [string, Content][] => {
    const row = rows[detail.label];
    return row ? [[row[0], row[1](detail)]] : [];
  });
}

export function caseSection(result: CaseResult, report: Report, isOpen: boolean): Markup {
  const { id, title, verdict, evidence } = result;
  const rows: [string, Content][] = [
    ...detailRows(result, report),
    otherRules(result, report),
    [
      "Evidence",
      evidence &&
        markup`<a href="${evidence.capture}">capture</a>${evidence.log && markup`, <a href="${evidence.log}">the PCU's log</a>`}`,
    ],
  ];
  return markup`<details class="case" id="${id}" data-case="${id}" data-verdict="${verdict}"${isOpen && markup` open`}>
    <summary>${badge(resultLabel(result))} <a href="#${id}">${id}</a> <span>${title}</span></summary>
    ${facts(rows)}${trafficFigure(result.traffic)}${timingsOf(result.measurements).map(plot)}${result.trace.length > 0 && ladder(result.trace)}
  </details>`;
}
