import { countStatuses } from "../../results/assess.js";
import { STATUSES, type Clause, type Report } from "../../results/schema.js";
import { BASIS, factsOf, productLabel, requirementTally, STATUS_TEXTS, STATUS_TONES } from "../overview.js";
import { counted, plainLines } from "../text.js";
import { headline, overallTone, tally } from "../wording.js";
import { facts, markup, type Content, type Markup } from "./markup.js";

function clauseTable({ clauses, requirements }: Report): Markup {
  const cells = (counts: Clause["requirements"], none: Content): Content =>
    STATUSES.map((status) => markup`<td class="${STATUS_TONES[status]}">${counts[status] || none}`);
  const rows = clauses.map(
    ({ clause, title, requirements: counts }, index) =>
      markup`<tr><th><a href="#clause-${index}">${clause} ${title}</a>${cells(counts, "")}`,
  );
  return markup`<table class="clauses"><thead><tr><th>Requirements of clause${STATUSES.map((status) => markup`<th>${STATUS_TEXTS[status]}`)}</thead>
    <tbody>${rows}</tbody><tfoot><tr><th>In all${cells(countStatuses(requirements), 0)}</tfoot></table>`;
}

/** The first screen, and the top of the first printed page. */
export function overview(report: Report): Markup {
  const { incompleteReason, notes, causes } = report;
  return markup`<header><p class="kind">Gb conformance report</p><h1>${productLabel(report)}</h1>
    <div class="result ${overallTone(report)}"><strong>${headline(report)}</strong>
    <span>${requirementTally(report)}. <a href="#findings">${counted(causes.length, "finding")}</a> in ${tally(report)}.</span></div>
    ${incompleteReason && markup`<pre>${plainLines(incompleteReason).map((line) => markup`${line}\n`)}</pre>`}
    <p class="basis">${BASIS}</p>
    <div class="overview">${facts([...factsOf(report), ["Notes", notes.map((note) => markup`<p>${note}</p>`)]])}${clauseTable(report)}</div></header>`;
}
