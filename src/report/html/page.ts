import { VERDICTS, type Report } from "../../results/schema.js";
import { plainLines } from "../text.js";
import {
  byTopic,
  DISCLAIMER,
  headline,
  noteworthy,
  outcomeText,
  overallTone,
  ruleOf,
  standing,
  tally,
  targetLabel,
  timeTaken,
} from "../wording.js";
import { caseSection } from "./case.js";
import { badge, facts, Markup, markup, type Content } from "./markup.js";
import { matrix } from "./matrix.js";
import { SCRIPT } from "./script.js";
import { STYLE } from "./style.js";

function settingText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return value.join(" ");
  return Object.entries(value)
    .map(([name, inner]) => `${name} ${settingText(inner)}`)
    .join(", ");
}

function overview(report: Report): Markup {
  const { incompleteReason, requirements } = report;
  const covered = requirements.filter(({ cases }) => cases.length > 0).length;
  return markup`<header><p class="kind">Gb conformance report · Network Service, 3GPP TS 48.016</p><h1>${targetLabel(report)}</h1>
    <div class="result ${overallTone(report)}"><strong>${headline(report)}</strong> <span>${tally(report)}</span></div>
    ${incompleteReason && markup`<pre>${plainLines(incompleteReason).map((line) => markup`${line}\n`)}</pre>`}
    ${facts([
      ["Dialect", report.dialect],
      ["Clock", `${report.clock}; ${timeTaken(report)}`],
      [
        "Run",
        `${report.startedAt.slice(0, 16).replace("T", " ")} UTC, by gbspec ${report.gbspecVersion}${report.strict ? ", with warnings as failures" : ""}`,
      ],
      ["Coverage", markup`<a href="#requirements">${covered} of ${requirements.length} requirements</a> have a case`],
      ["Notes", report.notes.map((note) => markup`<p>${note}</p>`)],
    ])}</header>`;
}

function filters({ summary }: Report): Markup {
  const boxes = VERDICTS.filter((verdict) => summary[verdict] > 0).map(
    (verdict) =>
      markup`<label><input type="checkbox" value="${verdict}" checked> ${badge(verdict, `${summary[verdict]} ${verdict}`)}</label>`,
  );
  return markup`<nav><span><a href="#findings">Findings</a> <a href="#requirements">Requirements</a> <a href="#cases">Cases</a> <a href="#settings">Settings</a></span>
    <span id="filters" hidden>${boxes}<input type="search" placeholder="Filter by text" aria-label="Filter by text"><output></output></span></nav>`;
}

function findings(report: Report): Content {
  const rows = noteworthy(report).map((result) => {
    const { id, known } = result;
    const rule = ruleOf(report, result.findings[0]?.rule);
    return markup`<tr data-case="${id}"><td>${badge(standing(result))}<td><a href="#${id}">${id}</a>
      <td>${rule && markup`<a href="#rule-${rule.id}">${rule.clause}</a>${rule.source === "unconfirmed" && markup` <small>unconfirmed</small>`}`}
      <td>${known ?? outcomeText(result)}`;
  });
  if (rows.length === 0) return markup`<p>None.</p>`;
  return markup`<table class="list findings"><thead><tr><th>Verdict<th>Case<th>Clause<th>What happened</thead><tbody>${rows}</tbody></table>`;
}

/** One file that loads nothing, so that it can be mailed and read offline. */
export function renderHtml(report: Report): string {
  const topics = byTopic(report.cases).map(
    ([topic, results]) => markup`<div data-group><h3>${topic}</h3>${results.map((result) => caseSection(result, report))}</div>`,
  );
  return markup`<!doctype html>
    <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
    <title>Gb conformance: ${targetLabel(report)}</title><style>${new Markup(STYLE)}</style></head>
    <body>${overview(report)}${filters(report)}<main>
    <section id="findings"><h2>Findings</h2>${findings(report)}</section>
    <section id="requirements"><h2>Requirements by clause</h2>${matrix(report)}</section>
    <section id="cases"><h2>Cases</h2>${topics}</section>
    <section id="settings"><h2>Settings</h2><p>What the PCU was declared to do. Times are in seconds.</p>
    ${facts(Object.entries(report.settings).map(([name, value]) => [name, value !== undefined && settingText(value)]))}</section>
    </main><footer>${DISCLAIMER}</footer><script>${new Markup(SCRIPT)}</script></body></html>
  `.source;
}
