import type { CaseResult, FindingResult, Report } from "../../run/results.js";
import { outcomeText, ruleOf, ruleOrigin, standing, timingsOf } from "../wording.js";
import { ladder } from "./ladder.js";
import { badge, facts, markup, type Content, type Markup } from "./markup.js";
import { plot } from "./plot.js";

const code = (text: string | undefined): Content => text && markup`<code>${text}</code>`;

function rule(report: Report, id: string | undefined): Content {
  const found = ruleOf(report, id);
  return found && markup`<p>${found.text} <small>(<a href="#rule-${found.id}">${ruleOrigin(found)}</a>)</small></p>`;
}

function findingRows({ rule: id, expected, actual, location }: FindingResult, report: Report): [string, Content][] {
  return [
    ["Rule", rule(report, id)],
    ["Expected", code(expected)],
    ["Actual", code(actual)],
    ["Step", code(location)],
  ];
}

export function caseSection(result: CaseResult, report: Report): Markup {
  const { id, title, verdict, findings, checks, evidence, logTail = [] } = result;
  const [finding, ...others] = findings;
  const isQuiet = !result.fixed && (verdict === "pass" || verdict === "skip");
  const rows: [string, Content][] = [
    ["Result", outcomeText(result)],
    ["Known", result.known],
    ...(finding ? findingRows(finding, report) : []),
    ["Also", others.map(({ message }) => markup`<p>${message}</p>`)],
    [
      finding ? "Also checks" : "Rules",
      checks
        .filter((check) => check !== finding?.rule)
        .map((check, index) =>
          finding ? markup`${index > 0 && ", "}<a href="#rule-${check}">${check}</a>` : rule(report, check),
        ),
    ],
    ["Notes", result.notes.map((note) => markup`<p>${note}</p>`)],
    ["End of log", logTail.length > 0 && markup`<pre>${logTail.map((line) => markup`${line}\n`)}</pre>`],
    [
      "Evidence",
      evidence &&
        markup`<a href="${evidence.capture}">capture</a>${evidence.log && markup`, <a href="${evidence.log}">the PCU's log</a>`}`,
    ],
    ["Rerun", code(result.rerun)],
  ];
  return markup`<details class="case" id="${id}" data-case="${id}" data-verdict="${verdict}"${!isQuiet && markup` open`}>
    <summary>${badge(standing(result))} <a href="#${id}">${id}</a> <span>${title}</span></summary>
    ${facts(rows)}${timingsOf(result.measurements).map(plot)}${result.trace.length > 0 && ladder(result.trace)}
  </details>`;
}
