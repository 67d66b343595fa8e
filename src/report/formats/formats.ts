import type { Report } from "../model/schema.js";
import { renderCsv } from "./csv.js";
import { renderHtml } from "./html/page.js";
import { renderJunit } from "./junit.js";
import { renderMarkdown } from "./markdown.js";

/** One case or requirement on each line: compact, and still easy to search with grep. */
function renderJson({ cases, requirements, ...rest }: Report): string {
  const list = (items: readonly object[]): string => `[\n${items.map((item) => `    ${JSON.stringify(item)}`).join(",\n")}\n  ]`;
  return `${JSON.stringify(rest, null, 2).slice(0, -2)},\n  "cases": ${list(cases)},\n  "requirements": ${list(requirements)}\n}\n`;
}

/** The files of a run, by name. To add a format, add it here. */
export const FORMATS: Record<string, (report: Report) => string> = {
  "report.json": renderJson,
  "junit.xml": renderJunit,
  "report.md": renderMarkdown,
  "report.html": renderHtml,
  "requirements.csv": renderCsv,
};
