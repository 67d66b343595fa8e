import { VERDICTS, type Report } from "../../model/schema.js";
import { withoutCause } from "../causes.js";
import { areSettingsDeclared, BASIS, productLabel } from "../overview.js";
import { byTopic } from "../wording.js";
import { caseSection } from "./case.js";
import { findings } from "./findings.js";
import { LINK_STYLE, linkStories } from "./links.js";
import { badge, facts, Markup, markup, type Content } from "./markup.js";
import { matrix } from "./matrix.js";
import { overview } from "./overview.js";
import { SCRIPT } from "./script.js";
import { STYLE } from "./style.js";
import { messagesAndIes, notJudged } from "./tables.js";

function settingText(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value);
  if (Array.isArray(value)) return value.join(" ");
  return Object.entries(value)
    .filter(([, inner]) => inner !== undefined)
    .map(([name, inner]) => `${name} ${settingText(inner)}`)
    .join(", ");
}

/** Those that no finding shows are open. */
function cases(report: Report): Content {
  const open = new Set(withoutCause(report).map(({ first }) => first.id));
  return byTopic(report.cases).map(
    ([topic, results]) =>
      markup`<div data-group><h3>${topic}</h3>${results.map((result) => caseSection(result, report, open.has(result.id)))}</div>`,
  );
}

function settings(report: Report): Content {
  if (!areSettingsDeclared(report)) return false;
  return markup`<p>What the PCU was declared to do. Times are in seconds.</p>
    ${facts(Object.entries(report.settings).map(([name, value]) => [name, name !== "product" && value !== undefined && settingText(value)]))}`;
}

interface Section {
  id: string;
  title: string;
  /** False leaves the section out. */
  draw: (report: Report) => Content;
}

const SECTIONS: Section[] = [
  { id: "links", title: "Links", draw: linkStories },
  { id: "findings", title: "Findings", draw: findings },
  { id: "messages", title: "Messages and IEs", draw: messagesAndIes },
  { id: "not-judged", title: "Not judged", draw: notJudged },
  { id: "requirements", title: "Requirements", draw: matrix },
  { id: "cases", title: "Cases", draw: cases },
  { id: "settings", title: "Settings", draw: settings },
];

function navigation({ summary }: Report, sections: readonly Section[]): Markup {
  const boxes = VERDICTS.filter((verdict) => summary[verdict] > 0).map(
    (verdict) =>
      markup`<label><input type="checkbox" value="${verdict}" checked> ${badge(verdict, `${summary[verdict]} ${verdict}`)}</label>`,
  );
  return markup`<nav><span>${sections.map(({ id, title }) => markup`<a href="#${id}">${title}</a> `)}</span>
    <span id="filters" hidden>${boxes}<input type="search" placeholder="Filter by text" aria-label="Filter by text"><output></output></span></nav>`;
}

/** One file that loads nothing, so that it can be mailed and read offline. */
export function renderHtml(report: Report): string {
  const sections = SECTIONS.map((section) => ({ ...section, content: section.draw(report) })).filter(
    ({ content }) => content !== false,
  );
  return markup`<!doctype html>
    <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
    <title>Gb conformance: ${productLabel(report)}</title><style>${new Markup(STYLE + (report.capture ? LINK_STYLE : ""))}</style></head>
    <body>${overview(report)}${navigation(report, sections)}<main>
    ${sections.map(({ id, title, content }) => markup`<section id="${id}"><h2>${title}</h2>${content}</section>\n`)}
    </main><footer>${BASIS}</footer><script>${new Markup(SCRIPT)}</script></body></html>
  `.source;
}
