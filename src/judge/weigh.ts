import { isBinding, requirementOf } from "../catalogue/requirements.js";
import type { Finding } from "../peer/outcomes.js";
import type { Settings } from "../settings/settings.js";

/**
 * The rules of 3GPP that say what a rule of the OsmoPCU manual says, each for some part of it.
 * manual-a and manual-h have none, as 4.5.2-a leaves open which side resets, and when. Nor has manual-c.
 */
const SAME_IN_3GPP: Record<string, readonly string[]> = {
  "manual-b": ["7.3.1-a"],
  "manual-d": ["7.3-c"],
  "manual-e": ["7.2-b", "7.2-f", "7.2-j"],
  "manual-f": ["7.2-k", "7.2-m", "7.2-n", "7.3-g"],
  "manual-g": ["4.5.3-a", "7.4-b", "7.4.1-b", "7.4b-a", "7.4b-b", "7.4b-d"],
  "manual-i": ["7.1.1-a", "7.2.1-d", "7.2.1-k", "9.2.7-a"],
  "manual-k": ["7.1-a"],
};

export interface Weighed {
  verdict: "fail" | "warn";
  /** The id of the requirement to cite. */
  rule?: string;
}

function citing(rule: string, { offending }: Pick<Finding, "offending">, checks: readonly string[]): string {
  // 3GPP allows any reaction to NS-STATUS but another one.
  const same = rule === "manual-j" && offending?.type === "NS-STATUS" ? ["7.5.1-a"] : SAME_IN_3GPP[rule];
  return (Array.isArray(same) && checks.find((id) => same.includes(id))) || rule;
}

/** A finding's verdict and rule. `checks` are those of its case or watcher: the first in the dialect is the rule of a finding that names none. */
export function weighFinding(
  finding: Pick<Finding, "rule" | "weight" | "offending">,
  checks: readonly string[],
  { dialect, profile }: Partial<Pick<Settings, "dialect" | "profile">> = {},
): Weighed {
  const holding = checks.filter((id) => !dialect || requirementOf(id).dialects.includes(dialect));
  const named = finding.rule ?? holding[0];
  const rule = named === undefined ? undefined : citing(named, finding, holding);
  const isBound = finding.weight === "fatal" || rule === undefined || isBinding(requirementOf(rule), profile);
  return { verdict: isBound && finding.weight !== "tolerable" ? "fail" : "warn", rule };
}
