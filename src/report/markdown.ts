import { VERDICTS, type CaseResult, type Report } from "../results/schema.js";
import { counted, plain } from "./text.js";
import {
  byTopic,
  conditions,
  DISCLAIMER,
  headline,
  noteworthy,
  outcomeText,
  ruleOf,
  standing,
  tally,
  targetLabel,
  timeTaken,
} from "./wording.js";

const MAX_ROWS = 30;
const MAX_CELL = 200;

/** The zero-width space keeps forges from making links and mentions of the text. */
function escapeMarkdown(text: string): string {
  return plain(text)
    .replace(/[\\`*_[\]|~#!$]/g, "\\$&")
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/@|:(?=\/\/)|www(?=\.)/gi, "$&&#8203;");
}

export function table(heads: string[], rows: (string | number)[][]): string {
  return [heads, heads.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function findings(results: CaseResult[], report: Report): string {
  const rows = results.slice(0, MAX_ROWS).map((result) => {
    const rule = ruleOf(report, result.findings[0]?.rule);
    const text = result.known ?? outcomeText(result);
    const origin = rule ? escapeMarkdown(rule.clause) + (rule.source === "unconfirmed" ? " (unconfirmed)" : "") : "";
    return [
      standing(result),
      `\`${result.id}\``,
      origin,
      escapeMarkdown(text.length > MAX_CELL ? `${text.slice(0, MAX_CELL)}...` : text),
    ];
  });
  const more = results.length > MAX_ROWS ? `\n\n...and ${results.length - MAX_ROWS} more, in report.html.` : "";
  return table(["Verdict", "Case", "Clause", "What happened"], rows) + more;
}

function folded(summary: string, content: string): string {
  return `<details><summary>${summary}</summary>\n\n${content}\n\n</details>`;
}

function topics({ cases, summary }: Report): string {
  const verdicts = VERDICTS.filter((verdict) => summary[verdict] > 0);
  const rows = byTopic(cases).map(([topic, results]) => [
    escapeMarkdown(topic),
    ...verdicts.map((wanted) => results.filter(({ verdict }) => verdict === wanted).length || ""),
  ]);
  return table(["Topic", ...verdicts], rows);
}

export function renderMarkdown(report: Report): string {
  const warnings = noteworthy(report).filter(({ verdict }) => verdict === "warn");
  const graver = noteworthy(report).filter(({ verdict }) => verdict !== "warn");
  const covered = report.requirements.filter(({ cases }) => cases.length > 0).length;
  const blocks = [
    `# Gb conformance: ${escapeMarkdown(targetLabel(report))}`,
    `**${headline(report)}.** ${tally(report)}.`,
    ...[report.incompleteReason ?? [], ...report.notes].flat().map((text) => `> Note: ${escapeMarkdown(text)}`),
    `Run on ${report.startedAt.slice(0, 10)} with ${conditions(report)}; ${timeTaken(report)}.`,
    graver.length > 0 && findings(graver, report),
    warnings.length > 0 && folded(counted(warnings.length, "warning"), findings(warnings, report)),
    report.cases.length > 0 && topics(report),
    folded("Settings", escapeMarkdown(JSON.stringify(report.settings, null, 1).replace(/\s+/g, " "))),
    `${covered} of ${report.requirements.length} requirements have a case; report.html says why the others have none. ${DISCLAIMER}`,
  ];
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}
