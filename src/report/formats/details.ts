// The details of one case, as labelled texts. Each report format lays them out in its own way.
import { framesText } from "../model/capture-schema.js";
import type { CaseResult, Coverage, FindingResult, Report, WhyNotShrunk } from "../model/schema.js";
import { lastOfTrace } from "./ladder.js";
import { plain } from "./text.js";
import { shareLines } from "./traffic.js";
import { outcomeText, ruleOf, ruleOrigin, timingsOf, timingText } from "./wording.js";

const LABEL_WIDTH = 9;
/** How many periods of uplink traffic are shown: the last ones of the case. */
const MAX_PERIODS = 3;

export interface Detail {
  label:
    | "what"
    | "seen in"
    | "where"
    | "detail"
    | "history"
    | "known"
    | "rule"
    | "expected"
    | "actual"
    | "setting"
    | "timing"
    | "shares"
    | "also"
    | "note"
    | "trace"
    | "log"
    | "step"
    | "rerun";
  texts: string[];
  /** The requirement that the texts describe. */
  rule?: Coverage;
}

const whereText = ({ pcu, frames }: FindingResult): string | undefined => frames && `${pcu}, ${framesText(frames)}`;

const NOT_SHRUNK: Record<WhyNotShrunk, string> = {
  "no-restart": "not shrunk, as the PCU cannot be restarted; some steps may be unnecessary, and earlier histories may matter",
  "real-clock": "not shrunk, as that takes long on the real clock; the rerun command shrinks it",
  "not-again": "not shrunk, as the finding did not recur on a restarted PCU",
};

function historyLines({ steps, episodes = [], shrunk, notShrunk }: Partial<FindingResult> = {}): string[] {
  if (!steps) return [];
  if (steps.length === 0) return ["none: it happens while the PCU comes up"];
  const source = episodes.length > 0 ? `from ${episodes.join(", ")}; ` : "";
  const otherwise = notShrunk ? NOT_SHRUNK[notShrunk] : "not shrunk, so some steps may be unnecessary";
  return [...steps, `(${source}${shrunk ? "shrunk: no step can go" : otherwise})`];
}

export function details(result: CaseResult, report: Report, traceLines = 8): Detail[] {
  const [finding, ...others] = result.findings;
  const rule = ruleOf(report, finding?.rule);
  const detail = (label: Detail["label"], ...texts: (string | undefined)[]): Detail => ({
    label,
    texts: texts.flatMap((text) => text || []),
  });
  return [
    detail("what", outcomeText(result)),
    detail("detail", finding && !finding.message.includes(finding.detail) ? finding.detail : undefined),
    detail("seen in", finding?.seenIn),
    detail("where", finding && whereText(finding)),
    detail("known", result.known),
    { ...detail("rule", rule?.text, rule && `(${ruleOrigin(rule)})`), rule },
    detail("expected", finding?.expected),
    detail("actual", finding?.actual),
    detail("setting", finding?.settings && `the time allowed follows from ${finding.settings.join(", ")}`),
    detail("timing", ...timingsOf(result.measurements).map(timingText)),
    detail("shares", ...(finding && result.traffic ? shareLines(result.traffic).slice(-MAX_PERIODS) : [])),
    detail("also", ...others.map((other) => [other.message, whereText(other)].filter(Boolean).join(": "))),
    detail("history", ...historyLines(finding)),
    detail("note", ...result.notes),
    detail("trace", ...lastOfTrace(result, traceLines)),
    detail("log", ...(result.logTail ?? [])),
    detail("step", finding?.location),
    detail("rerun", result.rerun),
  ].filter(({ texts }) => texts.length > 0);
}

interface DetailStyle {
  traceLines?: number;
  paintLabel?: (label: string) => string;
}

/** The details in two columns of plain text, as the terminal, JUnit and Mocha show them. */
export function detailLines(result: CaseResult, report: Report, { traceLines, paintLabel = String }: DetailStyle = {}): string[] {
  return details(result, report, traceLines).flatMap(({ label, texts }) =>
    texts.map(
      (text, index) =>
        `${paintLabel((index === 0 ? label : "").padEnd(LABEL_WIDTH))} ${label === "log" ? "| " : ""}${plain(text)}`,
    ),
  );
}
