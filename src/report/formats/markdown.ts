import type { CapturedLink } from "../model/capture-schema.js";
import { STATUSES, type Cause, type Report, type WireRow } from "../model/schema.js";
import { causeKind, causeTally, causeTitle, consequencesOf, exampleOf, withoutCause } from "./causes.js";
import { details } from "./details.js";
import { partsByLayer, type LayerPart } from "./layers.js";
import { eventRows, linkTitle, pcuTitle, problemsFirst, serviceText, timerText, warningsOf } from "./links.js";
import { areSettingsDeclared, DISCLAIMER, factsOf, productLabel, requirementTally, STATUS_TEXTS } from "./overview.js";
import { escapeMarkup, plain, shortened } from "./text.js";
import { WIRE_HEADS, WIRE_LEGEND, wireCells, wireStatus } from "./wire-rows.js";
import { headline, outcomeText, resultLabel, tally } from "./wording.js";

// Sites such as GitHub limit the size of a job's summary and of a comment.
const MAX_ROWS = 30;
const MAX_LISTED = 60;
const MAX_CELL = 300;

type Block = string | false;

/** The zero-width space keeps sites such as GitHub from making links and mentions of the text. */
function escapeMarkdown(text: string): string {
  return plain(text)
    .replace(/[\\`*_[\]|~#!$]/g, "\\$&")
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/@|:(?=\/\/)|www(?=\.)/gi, "$&&#8203;");
}

export function table(heads: string[], rows: (string | number)[][]): string {
  return [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

const cell = (text: string): string => escapeMarkdown(shortened(text, MAX_CELL));
const omittedText = (count: number, limit = MAX_ROWS): Block => count > limit && `...and ${count - limit} more, in report.html.`;
const joined = (blocks: Block[], separator = "\n\n"): string => blocks.filter(Boolean).join(separator);
const listed = (ids: readonly string[]): string =>
  joined([...ids.slice(0, MAX_LISTED).map(escapeMarkdown), omittedText(ids.length, MAX_LISTED)], ", ");

const andMore = (id: string, more: number): string => `${escapeMarkdown(id)}${more > 0 ? ` and ${more} more` : ""}`;

function folded(summary: string, content: string): string {
  return `<details><summary>${summary}</summary>\n\n${content}\n\n</details>`;
}

function fenced(lines: string[]): string {
  const text = lines.map(plain).join("\n");
  const fence = "`".repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1);
  return `${fence}text\n${text}\n${fence}`;
}

function clauseTable({ clauses, heading }: LayerPart): string {
  const rows = clauses.map(({ clause, title, requirements }) => [
    escapeMarkdown(`${clause} ${title}`),
    ...STATUSES.map((status) => requirements[status] || ""),
  ]);
  return table([heading ?? "Requirements by clause", ...STATUSES.map((status) => STATUS_TEXTS[status])], rows);
}

function overview(report: Report): Block[] {
  return [
    `# Gb conformance: ${escapeMarkdown(productLabel(report))}`,
    `**${headline(report)}.**`,
    [requirementTally(report), causeTally(report), tally(report)].join("<br>\n"),
    ...[report.incompleteReason ?? [], ...report.notes].flat().map((text) => `> Note: ${escapeMarkdown(text)}`),
    factsOf(report)
      .map(([name, text]) => `- **${name}:** ${escapeMarkdown(text)}`)
      .join("\n"),
    DISCLAIMER,
    ...(report.capture ? [] : partsByLayer(report).map(clauseTable)),
  ];
}

function linkSection(link: CapturedLink): Block[] {
  const rows = eventRows(link, MAX_ROWS).map(({ time, frame, text }) => [time, cell(frame), cell(text)]);
  return [
    escapeMarkdown(`${linkTitle(link)}: ${serviceText(link)}.`),
    ...warningsOf(link).map((warning) => `> ${escapeMarkdown(warning)}`),
    rows.length > 0 && table(["Time", "Frame", "What happened"], rows),
  ];
}

function links({ capture }: Report): Block[] {
  if (!capture?.pcus.length) return [];
  const blocks = problemsFirst(capture.pcus)
    .slice(0, MAX_ROWS)
    .flatMap((pcu) => [
      `### ${escapeMarkdown(pcuTitle(pcu))}`,
      ...pcu.links.flatMap(linkSection),
      pcu.timers.map((timer) => `- ${timerText(timer)}`).join("\n"),
    ]);
  return ["## Links", ...blocks, omittedText(capture.pcus.length)];
}

function inFull(cause: Cause, report: Report): string {
  const example = exampleOf(cause, report);
  const all = example ? details(example, report) : [];
  const isVerbatim = ({ label }: { label: string }): boolean => label === "trace" || label === "rerun";
  const items = [
    `- **example:** ${escapeMarkdown(`${cause.example.case}, ${example?.title}`)}`,
    ...all
      .filter((detail) => !isVerbatim(detail))
      .map(({ label, texts }) => `- **${label}:** ${texts.slice(0, MAX_ROWS).map(escapeMarkdown).join("<br>")}`),
    ...consequencesOf(cause, report)
      .slice(0, MAX_ROWS)
      .map((text) => `- **follows:** ${escapeMarkdown(text)}`),
    cause.cases.length > 1 && `- **also in:** ${listed(cause.cases.slice(1))}`,
    cause.blocked.length > 0 && `- **prevents:** ${listed(cause.blocked)}`,
  ];
  const content = joined([joined(items, "\n"), ...all.filter(isVerbatim).map(({ texts }) => fenced(texts))]);
  return folded(escapeMarkup(causeTitle(cause)), content);
}

function findings(report: Report): Block[] {
  const shown = report.causes.slice(0, MAX_ROWS);
  if (shown.length === 0) return ["## Findings", "None."];
  const rows = shown.map((cause) => [
    `${cause.id} ${causeKind(cause)}`,
    escapeMarkdown(cause.rule ?? ""),
    `${cell(cause.message)}<br><sub>Case: ${cell(exampleOf(cause, report)?.title ?? "")}</sub>`,
    andMore(cause.example.case, cause.cases.length - 1),
  ]);
  return [
    "## Findings",
    table(["Finding", "Rule", "What happened", "Cases"], rows),
    omittedText(report.causes.length),
    ...shown.map((cause) => inFull(cause, report)),
  ];
}

function otherResults(report: Report): Block[] {
  const results = withoutCause(report);
  const rows = results
    .slice(0, MAX_ROWS)
    .map(({ first, alike }) => [resultLabel(first), andMore(first.id, alike.length), cell(outcomeText(first))]);
  return rows.length > 0 ? ["## Other results", table(["Verdict", "Case", "Why"], rows), omittedText(results.length)] : [];
}

function messagesAndIes(report: Report): Block[] {
  const tableOf = (subject: string, rows: WireRow[]): string =>
    table(
      [subject, ...WIRE_HEADS],
      rows.map((row) => [...wireCells(row), joined([wireStatus(row), row.causes.join(", ")], ": ")]),
    );
  const tables = partsByLayer(report).flatMap(({ heading, messages, ies }): Block[] => [
    heading !== undefined && `### ${heading}`,
    tableOf("Message", messages),
    tableOf("IE", ies),
  ]);
  return report.messages.length > 0 ? ["## Messages and IEs", ...tables, WIRE_LEGEND] : [];
}

function notJudged({ notJudged: gaps }: Report): Block[] {
  const rows = gaps
    .slice(0, MAX_ROWS)
    .map(({ setting = "", reason, cases, requirements }) => [
      setting,
      cell(reason),
      cases.length || "",
      requirements.length || "",
    ]);
  return rows.length > 0
    ? ["## Not judged", table(["Setting", "Why", "Cases", "Requirements"], rows), omittedText(gaps.length)]
    : [];
}

function settings(report: Report): Block[] {
  return [
    areSettingsDeclared(report) &&
      folded("Settings", escapeMarkdown(JSON.stringify(report.settings, null, 1).replace(/\s+/g, " "))),
  ];
}

const SECTIONS: ((report: Report) => Block[])[] = [overview, links, findings, otherResults, messagesAndIes, notJudged, settings];

export function renderMarkdown(report: Report): string {
  return `${joined(SECTIONS.flatMap((section) => section(report)))}\n`;
}
