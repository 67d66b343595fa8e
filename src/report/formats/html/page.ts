import { VERDICTS, type CaseResult, type Report } from "../../model/schema.js";
import { topicOf, WATCH_TOPIC } from "../../model/terms.js";
import { withoutCause } from "../causes.js";
import { areSettingsDeclared, DISCLAIMER, productLabel } from "../overview.js";
import type { WithTrace } from "../spooled-traces.js";
import { byTopic, resultLabel } from "../wording.js";
import { caseSection } from "./case.js";
import { findings } from "./findings.js";
import { LINK_STYLE, linkSections } from "./links.js";
import { badge, facts, Markup, markup, type Content } from "./markup.js";
import { matrix } from "./matrix.js";
import { overview } from "./overview.js";
import { SCRIPT } from "./script.js";
import { STYLE } from "./style.js";
import { messagesAndIes, notJudged } from "./tables.js";
import { TRAFFIC_STYLE, trafficFigure } from "./traffic.js";

function settingText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return value.join(" ");
  return Object.entries(value)
    .filter(([, inner]) => inner !== undefined)
    .map(([name, inner]) => `${name} ${settingText(inner)}`)
    .join(", ");
}

/** Each case is drawn only when it is written. Cases that no finding explains start expanded. */
function* cases(report: Report, withTrace: WithTrace): Iterable<Content> {
  const open = new Set(withoutCause(report).map(({ first }) => first.id));
  for (const [topic, results] of byTopic(report.cases)) {
    yield markup`<div data-group><h3>${topic}</h3>`;
    for (const result of results) yield caseSection(withTrace(result), report, open.has(result.id));
    yield markup`</div>`;
  }
}

/** The pictures of the cases in which the mobiles had more than one path, or lost their only one. */
function uplink({ cases: results }: Report): Content {
  const isEventful = ({ traffic }: CaseResult): boolean => (traffic?.periods.length ?? 0) > 1 || (traffic?.paths.length ?? 0) > 1;
  const shown = results.filter((result) => topicOf(result.id) !== WATCH_TOPIC && isEventful(result));
  if (shown.length === 0) return false;
  const entries = shown.map(
    (result, index) => markup`<details class="picture" data-cases="${result.id}"${index === 0 && markup` open`}>
      <summary>${badge(resultLabel(result))} <a href="#${result.id}">${result.id}</a> ${result.title}</summary>${trafficFigure(result.traffic)}</details>`,
  );
  return markup`<p>The mobiles' data on each path, as the SGSN received it.</p>${entries}`;
}

function settings(report: Report): Content {
  if (!areSettingsDeclared(report)) return false;
  return markup`<p>What the PCU was declared to do. Times are in seconds.</p>
    ${facts(Object.entries(report.settings).map(([name, value]) => [name, name !== "product" && value !== undefined && settingText(value)]))}`;
}

interface Section {
  id: string;
  title: string;
  parts: Iterable<Content>;
}

function sectionsOf(report: Report, withTrace: WithTrace): Section[] {
  const unlessEmpty = (id: string, title: string, content: Content): Section[] =>
    content === false ? [] : [{ id, title, parts: [content] }];
  return [
    ...unlessEmpty("links", "Links", linkSections(report)),
    ...unlessEmpty("findings", "Findings", findings(report)),
    ...unlessEmpty("uplink", "Uplink", uplink(report)),
    ...unlessEmpty("messages", "Messages and IEs", messagesAndIes(report)),
    ...unlessEmpty("not-judged", "Not judged", notJudged(report)),
    ...unlessEmpty("requirements", "Requirements", matrix(report)),
    { id: "cases", title: "Cases", parts: cases(report, withTrace) },
    ...unlessEmpty("settings", "Settings", settings(report)),
  ];
}

function navigation({ summary }: Report, sections: readonly Section[]): Markup {
  const boxes = VERDICTS.filter((verdict) => summary[verdict] > 0).map(
    (verdict) =>
      markup`<label><input type="checkbox" value="${verdict}" checked> ${badge(verdict, `${summary[verdict]} ${verdict}`)}</label>`,
  );
  return markup`<nav><span>${sections.map(({ id, title }) => markup`<a href="#${id}">${title}</a> `)}</span>
    <span id="filters" hidden>${boxes}<input type="search" placeholder="Filter by text" aria-label="Filter by text"><output></output></span></nav>`;
}

/** One file that loads nothing, so that it can be mailed and read offline. */
export function* htmlParts(report: Report, withTrace: WithTrace): Iterable<string> {
  const sections = sectionsOf(report, withTrace);
  yield markup`<!doctype html>
    <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
    <title>Gb conformance: ${productLabel(report)}</title><style>${new Markup(STYLE + TRAFFIC_STYLE + (report.capture ? LINK_STYLE : ""))}</style></head>
    <body>${overview(report)}${navigation(report, sections)}<main>
    `.source;
  for (const { id, title, parts } of sections) {
    yield markup`<section id="${id}"><h2>${title}</h2>`.source;
    for (const part of parts) yield markup`${part}`.source;
    yield "</section>\n";
  }
  yield markup`
    </main><footer>${DISCLAIMER}</footer><script>${new Markup(SCRIPT)}</script></body></html>
  `.source;
}
