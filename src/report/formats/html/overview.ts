import { countStatuses } from "../../model/assess.js";
import { STATUSES, type Clause, type Report } from "../../model/schema.js";
import { causeTally } from "../causes.js";
import { partsByLayer, type LayerPart } from "../layers.js";
import { DISCLAIMER, factsOf, productLabel, requirementTally, STATUS_TEXTS, STATUS_TONES } from "../overview.js";
import { plainLines } from "../text.js";
import { headline, overallTone, tally } from "../wording.js";
import { linkSummary } from "./links.js";
import { facts, markup, type Content, type Markup } from "./markup.js";

function bar(counts: Clause["requirements"]): Markup {
  const parts = STATUSES.map(
    (status) => counts[status] > 0 && markup`<i class="${STATUS_TONES[status]}" style="flex: ${counts[status]}"></i>`,
  );
  return markup`<td aria-hidden="true"><span class="bar">${parts}</span>`;
}

function clauseTable({ clauses, requirements, heading }: LayerPart, report: Report): Markup {
  const cells = (counts: Clause["requirements"], none: Content): Content => [
    STATUSES.map((status) => markup`<td class="${counts[status] > 0 && STATUS_TONES[status]}">${counts[status] || none}`),
    bar(counts),
  ];
  const rows = clauses.map(
    (row) =>
      markup`<tr><th><a href="#clause-${report.clauses.indexOf(row)}"><span>${row.clause}</span> ${row.title}</a>${cells(row.requirements, "")}`,
  );
  return markup`<table class="clauses"><thead><tr><th>${heading ?? "Requirements by clause"}${STATUSES.map((status) => markup`<th>${STATUS_TEXTS[status]}`)}<td></thead>
    <tbody>${rows}</tbody><tfoot><tr><th>Total${cells(countStatuses(requirements), 0)}</tfoot></table>`;
}

/** The first screen, and the top of the first printed page. */
export function overview(report: Report): Markup {
  const { incompleteReason, notes } = report;
  const tables = partsByLayer(report).map((part) => clauseTable(part, report));
  return markup`<header><p class="kind">Gb conformance report</p><h1>${productLabel(report)}</h1>
    <div class="result ${overallTone(report)}"><strong>${headline(report)}</strong>
    ${[requirementTally(report), causeTally(report), tally(report)].map((line) => markup`<p>${line}</p>`)}</div>
    ${linkSummary(report)}
    ${incompleteReason && markup`<pre>${plainLines(incompleteReason).map((line) => markup`${line}\n`)}</pre>`}
    <p class="basis">${DISCLAIMER}</p>
    ${report.capture ? facts(factsOf(report)) : markup`<div class="overview">${facts(factsOf(report))}${report.layers ? markup`<div>${tables}</div>` : tables}</div>`}
    ${notes.map((note) => markup`<p class="note">Note: ${note}</p>`)}</header>`;
}
