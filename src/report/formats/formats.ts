import type { Report } from "../model/schema.js";
import { renderCsv } from "./csv.js";
import { htmlParts } from "./html/page.js";
import { renderJunit } from "./junit.js";
import { renderMarkdown } from "./markdown.js";
import type { WithTrace } from "./spooled-traces.js";

/** The text of a file, in parts, so that a long one is never in memory as a whole. */
type Format = (report: Report, withTrace: WithTrace) => Iterable<string>;

/** One case or requirement on each line: compact, and still easy to search with grep. */
function* jsonParts({ cases, requirements, ...rest }: Report, withTrace: WithTrace): Iterable<string> {
  const line = (item: object, index: number): string => `${index > 0 ? ",\n" : ""}    ${JSON.stringify(item)}`;
  const withoutClosingBrace = JSON.stringify(rest, null, 2).slice(0, -"\n}".length);
  yield `${withoutClosingBrace},\n  "cases": [\n`;
  for (const [index, result] of cases.entries()) yield line(withTrace(result), index);
  yield `\n  ],\n  "requirements": [\n${requirements.map(line).join("")}\n  ]\n}\n`;
}

/** The files of a run, by name. To add a format, add it here. */
export const FORMATS: Record<string, Format> = {
  "report.json": jsonParts,
  "junit.xml": (report) => [renderJunit(report)],
  "report.md": (report) => [renderMarkdown(report)],
  "report.html": htmlParts,
  "requirements.csv": (report) => [renderCsv(report)],
};
