import type { Cause, Report } from "../../model/schema.js";
import { caseCountText, causeKind, causeVerdict, consequencesOf, exampleOf, withoutCause } from "../causes.js";
import { counted } from "../text.js";
import { outcomeText, resultLabel, ruleOf } from "../wording.js";
import { detailRows } from "./case.js";
import { badge, facts, links, markup, type Content, type Markup } from "./markup.js";
import { trafficFigure } from "./traffic.js";

const casesOf = ({ cases, blocked }: Cause): string => [...cases, ...blocked].join(" ");

function indexRow(cause: Cause, report: Report): Markup {
  const rule = ruleOf(report, cause.rule);
  return markup`<tr data-cases="${casesOf(cause)}"><td>${links([cause.id])}<td>${badge(causeVerdict(cause), causeKind(cause))}
    <td>${rule && links([rule.id], "rule-")}${rule?.source === "unconfirmed" && markup` <small>unconfirmed</small>`}
    <td>${cause.message} <small>Case: ${exampleOf(cause, report)?.title}</small><td>${caseCountText(cause)}`;
}

function entry(cause: Cause, report: Report): Markup {
  const example = exampleOf(cause, report);
  return markup`<article class="cause ${causeVerdict(cause)}" id="${cause.id}" data-cases="${casesOf(cause)}">
    <h3>${cause.id} ${badge(causeVerdict(cause), causeKind(cause))} ${cause.message}</h3>
    ${facts([
      ["Example", markup`${links([cause.example.case])}: ${example?.title}`],
      ...(example ? detailRows({ ...example, message: "" }, report, true) : []),
      ["What follows", consequencesOf(cause, report).map((text) => markup`<p>${text}</p>`)],
      ["Also in", links(cause.cases.slice(1))],
      ["Prevents", links(cause.blocked)],
    ])}${trafficFigure(example?.traffic)}</article>`;
}

/** A table of the causes and of the results that no cause explains, followed by each cause with its example. */
export function findings(report: Report): Content {
  const others = withoutCause(report).map(({ first, alike }) => {
    const ids = [first, ...alike].map(({ id }) => id);
    return markup`<tr data-cases="${ids.join(" ")}"><td><td>${badge(resultLabel(first))}<td>
      <td>${outcomeText(first)} <small>${links([first.id])}${alike.length > 0 && ` and ${alike.length} more`}</small><td>${counted(ids.length, "case")}`;
  });
  const rows = [...report.causes.map((cause) => indexRow(cause, report)), ...others];
  if (rows.length === 0) return markup`<p>None.</p>`;
  return markup`<table class="list findings"><thead><tr><th>No.<th>Kind<th>Rule<th>What happened<th>Seen in</thead><tbody>${rows}</tbody></table>
    ${report.causes.map((cause) => entry(cause, report))}`;
}
