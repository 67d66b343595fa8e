// How a finding is rated: its requirement, its verdict, and its entry in the report.
import { isFatal } from "../../monitor/finding.js";
import type { Finding } from "../../protocol/ns/findings.js";
import { isRoutine } from "../../protocol/ns/situations.js";
import { headlineOf } from "../../report/model/headline.js";
import type { FindingResult } from "../../report/model/schema.js";
import type { Settings } from "../../settings/settings.js";
import { isBinding, requirementOf } from "../catalogue/requirements.js";

const MAX_TEXT = 2000;
/** The rule against crashing, hanging and flooding. */
export const STAYING_UP = "general-a";

export type Weighing = Partial<Pick<Settings, "dialect" | "profile" | "rules">> & { strict?: boolean };

export const clip = (text: string): string => (text.length > MAX_TEXT ? `${text.slice(0, MAX_TEXT)}...` : text);

/**
 * The requirement to cite. `checks` are those of a case or a watcher, and the first in the dialect stands in where none is named.
 * A rule of the OsmoPCU manual gives way to one of 3GPP that says the same.
 */
export function citedRule(named: string | undefined, checks: readonly string[], { dialect }: Weighing): string | undefined {
  const holding = checks.filter((id) => !dialect || requirementOf(id).dialects.includes(dialect));
  const rule = named ?? holding[0];
  if (rule === undefined) return undefined;
  const { source, triedBy = [] } = requirementOf(rule);
  return (source === "manual" && holding.find((id) => triedBy.includes(id))) || rule;
}

/** The verdict is undefined if the setting `rules` turns the requirement off. */
export function weighFinding(
  finding: Pick<Finding, "kind" | "rule" | "weight">,
  checks: readonly string[],
  weighing: Weighing,
): { verdict?: "fail" | "warn"; rule?: string } {
  const rule = isFatal(finding) ? STAYING_UP : citedRule(finding.rule, checks, weighing);
  const severity = rule === undefined ? undefined : weighing.rules?.[rule]?.severity;
  if (severity) return { verdict: severity === "off" ? undefined : severity, rule };
  const isBound = finding.weight !== "tolerable" && (rule === undefined || isBinding(requirementOf(rule), weighing.profile));
  return { verdict: isBound || weighing.strict ? "fail" : "warn", rule };
}

/** The fields that say what happened. */
export function describeFinding(
  finding: Finding,
): Pick<FindingResult, "message" | "kind" | "stimulus" | "state" | "after" | "linkDown"> {
  const { kind, stimulus, state, after, isLinkDown, count, pduTypes } = finding;
  const events = after.map(({ text }) => text);
  const isUnanswered = count !== undefined || kind === "too-many" || kind === "interval";
  const withoutPdu = isUnanswered ? `no answer to ${pduTypes[0]}` : (finding.trigger?.text ?? events.at(-1) ?? "none");
  // Where the PDU only probes the state, it is the event before that matters.
  const isProbe = stimulus !== undefined && isRoutine(stimulus) && kind !== "malformed" && after.at(-1)?.variation !== undefined;
  return {
    message: clip(headlineOf(finding)),
    kind,
    stimulus: isProbe ? `${stimulus.text}, after ${withoutPdu}` : (stimulus?.text ?? withoutPdu),
    state: state.name,
    after: events,
    linkDown: isLinkDown || undefined,
  };
}

/** Undefined if the setting `rules` turns its requirement off. */
export function resultOfFinding(finding: Finding, checks: readonly string[], weighing: Weighing): FindingResult | undefined {
  const { detail, expected, actual, settings, pduTypes, fields = [] } = finding;
  const { verdict, rule } = weighFinding(finding, checks, weighing);
  return (
    verdict && {
      verdict,
      rule,
      ...describeFinding(finding),
      detail: clip(detail),
      expected: expected && clip(expected),
      actual: actual && clip(actual),
      subjects: [...new Set([...pduTypes, ...fields])],
      ...(settings?.length ? { settings: [...settings] } : {}),
      ...(isFatal(finding) ? { fatal: true } : {}),
    }
  );
}
