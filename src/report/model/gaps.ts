// What was not judged, and why.
import { distinct, groupBy } from "../../lists.js";
import type { Assessed, CaseResult, Gap, Scope } from "./schema.js";

const OTHER_REASONS = {
  "turned-off": "turned off by the setting rules",
  "left-open": "left open by a finding on another rule",
  unreported: "a watcher that was not selected saw it broken",
  "no-trial": "never tested; see each requirement for the reason",
  "no-case": "gbspec has no case; see each requirement for the reason",
};

function reasonOf({ blockedBy, verdict, message, skip }: CaseResult): string {
  if (blockedBy) return `prevented by the fault that ${blockedBy} checks for`;
  if (skip?.reason === "no-trial" && !skip.setting) return "never tested: the situation that they watch for did not occur";
  return verdict === "skip" ? message : `${verdict}: ${message}`;
}

export function gapsOf(cases: readonly CaseResult[], requirements: readonly Assessed[], { notSelected }: Scope): Gap[] {
  const lacking = (lack: Assessed["lack"], among?: readonly CaseResult[]): string[] =>
    requirements
      .filter((requirement) => requirement.lack === lack)
      .filter(({ id }) => among?.some(({ checks }) => checks.includes(id)) ?? true)
      .map(({ id }) => id);
  const unjudged = cases.filter(({ verdict }) => ["skip", "inconclusive", "error"].includes(verdict));
  const ofCases = groupBy(unjudged, (result) => result.skip?.setting ?? reasonOf(result))
    .map(([, group]): Gap => {
      const setting = group[0]?.skip?.setting;
      const reason = distinct(group.map(reasonOf)).slice(0, 2).join("; ");
      return { setting, reason, cases: group.map(({ id }) => id), requirements: lacking("no-verdict", group) };
    })
    .sort((one, other) => Number(!one.setting) - Number(!other.setting) || other.cases.length - one.cases.length);
  const others: Gap[] = [
    { reason: notSelected.length > 0 ? "not selected" : "not run", cases: notSelected, requirements: lacking("not-run") },
    ...Object.entries(OTHER_REASONS).map(([lack, reason]) => ({
      setting: lack === "turned-off" ? "rules" : undefined,
      reason,
      cases: [],
      requirements: lacking(lack as Assessed["lack"]),
    })),
  ];
  return [...ofCases, ...others.filter((gap) => gap.cases.length + gap.requirements.length > 0)];
}
