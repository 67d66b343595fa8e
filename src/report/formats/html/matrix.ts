import { groupByHeading } from "../../model/assess.js";
import type { Assessed, CaseResult, Report, TrialExample } from "../../model/schema.js";
import { titleInLayer } from "../layers.js";
import { STATUS_TEXTS, STATUS_TONES } from "../overview.js";
import { shortened } from "../text.js";
import { resultLabel, ruleLevelAndSource, seconds } from "../wording.js";
import { badge, links, markup, SIGNS, type Markup } from "./markup.js";

const MAX_PDU = 60;

const LEGEND =
  "A trial is one occasion on which a requirement applied and the outcome was seen. " +
  "A requirement is met if it had at least one trial, and all of its trials passed. Each small box links to one of its cases.";

function chip(result: CaseResult): Markup {
  const label = resultLabel(result);
  return markup`<a class="chip ${label}" href="#${result.id}" data-case="${result.id}" title="${result.id}: ${label}" aria-label="${result.id}: ${label}">${SIGNS[label]}</a>`;
}

function trialLink({ case: id, pdu, atMs, frame }: TrialExample): Markup {
  const place = frame === undefined ? atMs !== undefined && ` at ${seconds(atMs)} s` : ` in frame ${frame}`;
  return markup`${pdu && markup`<code>${shortened(pdu, MAX_PDU)}</code>${place} in `}${links([id])}`;
}

/** Every requirement of the dialect, by clause, with its cases. */
export function matrix(report: Report): Markup {
  const { requirements, cases } = report;
  const byId = new Map(cases.map((result) => [result.id, result]));
  const row = (requirement: Assessed): Markup => {
    const { id, text, status, remark, causes, example } = requirement;
    const results = requirement.cases.flatMap((caseId) => byId.get(caseId) ?? []);
    return markup`<tr id="rule-${id}" data-rule><th>${id}<td>${badge(STATUS_TONES[status], STATUS_TEXTS[status])}
      <td>${text} <small>(${ruleLevelAndSource(requirement)})</small>
      <td>${results.map(chip)}<small class="why">${remark}${example && markup`, such as ${trialLink(example)}`}${causes.length > 0 && markup`; see ${links(causes)}`}</small>`;
  };
  const groups = groupByHeading(requirements).map(
    ({ members, ...heading }, index) =>
      markup`<tbody data-group id="clause-${index}"><tr class="clause"><th colspan="4">${titleInLayer(report, { ...heading, title: `${heading.clause} ${heading.title}` })}${members.map(row)}</tbody>`,
  );
  return markup`<p><small>${LEGEND}</small></p>
    <table class="list matrix"><thead><tr><th>Rule<th>Status<th>Requirement<th>Cases</thead>${groups}</table>`;
}
