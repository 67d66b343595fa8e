import type { CaseResult, Coverage, Report } from "../../results/schema.js";
import { SOURCES, sourceText } from "../../results/terms.js";
import { groupBy } from "../../results/lists.js";
import { standing } from "../wording.js";
import { badge, markup, SIGNS, type Content, type Markup } from "./markup.js";

/** A requirement is broken only by a finding that cites it. A case that failed on another rule leaves it partly shown. */
function statusOf({ id, cases }: Coverage, results: readonly CaseResult[], cited: ReadonlyMap<string, string>): Content {
  const verdict = cited.get(id);
  if (verdict) return badge(verdict, verdict === "fail" ? "broken" : "warning");
  const judged = results.filter((result) => result.verdict !== "skip");
  const passed = judged.filter((result) => result.verdict === "pass");
  if (passed.length > 0) return passed.length === judged.length ? badge("pass", "met") : badge("inconclusive", "partly met");
  return judged.length > 0 ? badge("inconclusive", "not shown") : badge("skip", cases.length > 0 ? "not run" : "no case");
}

function chip(result: CaseResult): Markup {
  const label = standing(result);
  return markup`<a class="chip ${label}" href="#${result.id}" data-case="${result.id}" title="${result.id}: ${label}" aria-label="${result.id}: ${label}">${SIGNS[label]}</a>`;
}

/** Every requirement of the dialect, by clause, with its cases. */
export function matrix({ requirements, cases }: Report): Markup {
  const byId = new Map(cases.map((result) => [result.id, result]));
  const findings = cases.flatMap((result) => result.findings);
  const cited = new Map(
    ["warn", "fail"].flatMap((wanted) =>
      findings.flatMap(({ rule, verdict }) => (rule && verdict === wanted ? [[rule, verdict] as const] : [])),
    ),
  );
  const row = (requirement: Coverage): Markup => {
    const { id, text, level, source, untested } = requirement;
    const results = requirement.cases.flatMap((caseId) => byId.get(caseId) ?? []);
    return markup`<tr id="rule-${id}" data-rule><th>${id}<td>${statusOf(requirement, results, cited)}
      <td>${text} <small title="${sourceText(source)}">(${level}; ${source})</small><td>${results.map(chip)}${untested && markup`<small>${untested}</small>`}`;
  };
  const clauses = groupBy(requirements, ({ clause }) => clause).sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }));
  return markup`<table class="list matrix"><thead><tr><th>Rule<th>Status<th>Requirement<th>Cases</thead>
    ${clauses.map(([clause, group]) => markup`<tbody data-group><tr class="clause"><th colspan="4">Clause ${clause}${group.map(row)}</tbody>`)}</table>
    <p><small>Sources: ${Object.entries(SOURCES).map(([name, meaning]) => markup`<b>${name}</b>, ${meaning}. `)}</small></p>`;
}
