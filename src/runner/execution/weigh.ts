import { isBinding, requirementOf } from "../catalogue/requirements.js";
import type { Finding } from "../../sgsn/outcomes.js";
import { SAME_IN_3GPP } from "../../report/model/terms.js";
import type { Settings } from "../../settings/settings.js";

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
