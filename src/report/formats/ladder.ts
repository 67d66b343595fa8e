// The trace in plain text.
import type { CaseResult, TraceLine } from "../model/schema.js";
import { hasSeveralLinks, seconds } from "./wording.js";

export function annotationsOf({ frame, kind, link, pcuEndpoint, treatment }: TraceLine, showLink: boolean): string {
  const pcuEnd = pcuEndpoint && `${kind === "sent" ? "to" : "from"} ${pcuEndpoint}`;
  return [frame && `frame ${frame}`, pcuEnd, showLink && link && `on ${link}`, treatment].filter(Boolean).join(", ");
}

export function ladderLine(line: TraceLine, showLink: boolean): string {
  const { atMs, kind, text, offending } = line;
  const arrow = { received: "PCU --> SGSN", sent: "PCU <-- SGSN", remark: "     ...    " }[kind];
  const asides = annotationsOf(line, showLink);
  return `${seconds(atMs).padStart(8)}  ${arrow}  ${text}${asides && `  (${asides})`}${offending ? "  <== here" : ""}`;
}

/** The last lines of the main part of the case, or of its set-up if it got no further. It ends shortly after an offending PDU. */
export function lastOfTrace({ trace }: CaseResult, count: number): string[] {
  const own = trace.filter(({ role }) => role === undefined);
  const shown = own.some(({ kind }) => kind !== "remark") ? own : trace;
  const marked = shown.findIndex(({ offending }) => offending);
  const lines = (marked < 0 ? shown : shown.slice(0, marked + 3)).slice(-count);
  return lines.map((line) => ladderLine(line, hasSeveralLinks(trace)));
}
