import { groupByHeading } from "../model/assess.js";
import type { Report } from "../model/schema.js";
import { sourceText } from "../model/terms.js";
import { titleInLayer } from "./layers.js";
import { DISCLAIMER, ruleChanges, scopeText, STATUS_TEXTS, subjectText } from "./overview.js";
import { plain } from "./text.js";
import { conditions, LEVEL_TEXTS } from "./wording.js";

/** Without it, Excel reads the file in the local code page. */
const BOM = "\ufeff";
/** What a spreadsheet would run as a formula, or turn into a number, a date or a truth value. */
const NOT_TAKEN_AS_TEXT =
  /^\s*([=+\-@＝＋－＠]|[\d.,:/ -]+(e[+-]?\d+|%)?$|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[ /-]?\d+$)/i;

function cell(given: string | number): string {
  if (typeof given === "number") return `"${given}"`;
  // A spreadsheet that splits at semicolons begins a cell after each.
  const text = plain(given).replace(/;(?=[=+\-@"])/g, "; ");
  return `"${NOT_TAKEN_AS_TEXT.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
}

/** One row for each requirement. Each names the product and the run, so that the rows of several runs can share a sheet. */
export function renderCsv(report: Report): string {
  const about = {
    Product: subjectText(report),
    Vendor: report.product.vendor ?? "",
    Run: `${report.startedAt.slice(0, 10)}, ${conditions(report)}`,
    Scope: scopeText(report),
    Note: DISCLAIMER,
  };
  const heads = ["Requirement", "Clause", "Clause title", "Status", "Remark", "Findings", "Text", "Level", "Rests on", "Cases"];
  const messages = new Map(report.causes.map(({ id, message }) => [id, `${id}: ${message}`]));
  const rows = groupByHeading(report.requirements).flatMap(({ members, ...heading }) =>
    members.map(({ id, clause, status, remark, causes, text, level, source, cases, trials, example }) => [
      id,
      // The § keeps a spreadsheet from turning 7.10 into 7.1, or into a date.
      `§${clause}`,
      titleInLayer(report, heading),
      STATUS_TEXTS[status],
      remark,
      causes.map((cause) => messages.get(cause)).join("; "),
      text,
      LEVEL_TEXTS[level],
      sourceText(source),
      cases.join(" "),
      ...Object.values(about),
      trials,
      [example?.case, example?.pdu].filter(Boolean).join(": "),
      ruleChanges(report).join("; "),
    ]),
  );
  const header = [...heads, ...Object.keys(about), "Trials", "Example", "Rules changed"];
  const lines = [header, ...rows].map((row) => `${row.map(cell).join(",")}\r\n`);
  return BOM + lines.join("");
}
