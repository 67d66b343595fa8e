// The texts at the top of a report: the product, the specification, the scope and the outcome. They are not yet escaped.
import { countStatuses } from "../model/assess.js";
import { STATUSES, type Gap, type Report, type Status, type Verdict } from "../model/schema.js";
import { TARGET_TITLES, UNNAMED } from "../model/statement.js";
import { partsByLayer, type LayerPart } from "./layers.js";
import { captureText } from "./links.js";
import { counted } from "./text.js";
import { historiesText, targetLabel, timersText, timeTaken } from "./wording.js";

export const DISCLAIMER =
  "The rules are a language model's paraphrase of the specifications, partly unconfirmed; this is no 3GPP certification.";

export const STATUS_TEXTS: Record<Status, string> = {
  met: "met",
  broken: "broken",
  warned: "warned",
  "not-judged": "not judged",
};
export const STATUS_TONES: Record<Status, Verdict> = { met: "pass", broken: "fail", warned: "warn", "not-judged": "skip" };

const DIALECT_TEXTS: Record<Report["dialect"], string> = {
  "reset-block": "reset and blocking, over UDP",
  static: "IP, with endpoints known beforehand",
  sns: "IP, with endpoints learned by IP-SNS",
};

export function productLabel({ product }: Report): string {
  return [product.name, product.version].filter(Boolean).join(" ");
}

export function scopeText({ scope, cases, complete, capture }: Report): string {
  if (capture) return "Partial: only what the capture shows is judged";
  const { partial, selection, notSelected } = scope;
  const chosen = selection === undefined ? "" : `; selected: ${selection}`;
  if (cases.length === 0) return `No case was run${chosen}`;
  const size = counted(cases.length, "case");
  const extent = partial ? `Partial run: ${size}, with ${notSelected.length} left out` : `Whole run: all ${size}`;
  if (complete) return `${extent}${chosen}`;
  return `${partial ? extent : "All cases were selected"}, but the run is incomplete${chosen}`;
}

function tallyOf({ requirements, title }: LayerPart): string {
  const counts = countStatuses(requirements);
  const parts = STATUSES.filter((status) => status !== "warned" || counts.warned > 0);
  const total = counted(requirements.length, title ? `${title} requirement` : "requirement");
  return `${total}: ${parts.map((status) => `${counts[status]} ${STATUS_TEXTS[status]}`).join(", ")}`;
}

export function requirementTally(report: Report): string {
  return partsByLayer(report).map(tallyOf).join("; ");
}

export function gapCountText({ cases, requirements }: Gap): string {
  return [
    cases.length > 0 && counted(cases.length, "case"),
    requirements.length > 0 && counted(requirements.length, "requirement"),
  ]
    .filter(Boolean)
    .join(", ");
}

const SEVERITY_TEXTS = { fail: "fails", warn: "only warns", off: "is off" };

/** One line for each requirement whose severity the settings have changed. */
export function ruleChanges({ rules }: Report): string[] {
  return rules.map(({ id, severity, reason }) => `${id} ${SEVERITY_TEXTS[severity]} (${reason ?? "no reason given"})`);
}

/** The target or command that was run, or "" if the product's name already says that. */
function runAs(report: Report): string {
  if (report.capture) return "";
  const { name, version } = report.target;
  const title = TARGET_TITLES.get(name);
  const target = title ? [title, version].filter(Boolean).join(" ") : targetLabel(report);
  return target === productLabel(report) ? "" : target;
}

export function subjectText(report: Report): string {
  return [report.product.name !== UNNAMED && productLabel(report), runAs(report)].filter(Boolean).join(", run as ");
}

/** False for a capture that was checked without declared settings, as the defaults say nothing about its PCUs. */
export function areSettingsDeclared({ capture }: Report): boolean {
  return capture?.pcus.some(({ isDeclared }) => isDeclared) ?? true;
}

export function factsOf(report: Report): [name: string, text: string][] {
  const { product, dialect, settings, capture } = report;
  const manual = settings.profile === "3gpp" ? "; rules of the OsmoPCU manual only warn" : ", and the OsmoPCU manual";
  const upperLayers = partsByLayer(report).slice(1);
  const strictness = report.strict ? ", with warnings as failures" : "";
  const clock = capture ? "" : `${report.clock} clock, `;
  const facts: [string, string | undefined][] = [
    ["Vendor", product.vendor],
    ["Run as", runAs(report) + (product.name === UNNAMED ? " (name it with the setting product)" : "")],
    ["Capture", capture && captureText(capture)],
    ["Specification", `Network Service, 3GPP TS ${dialect === "reset-block" ? "08.16 / " : ""}48.016${manual}`],
    ["Above NS", upperLayers.map(({ heading }) => heading).join("; ")],
    ["Dialect", `${dialect}: ${DIALECT_TEXTS[dialect]}`],
    ["Scope", scopeText(report)],
    ["Histories", historiesText(report)],
    ["Timers", timersText(report)],
    ["Rules changed", ruleChanges(report).join("; ")],
    ["Date", `${report.startedAt.slice(0, 16).replace("T", " ")} UTC`],
    ["Tester", product.tester],
    ["Tool", `gbspec ${report.gbspecVersion}${strictness}; ${clock}${timeTaken(report)}`],
    ["Remark", product.remark],
  ];
  return facts.flatMap(([name, text]) => (text ? [[name, text]] : []));
}
