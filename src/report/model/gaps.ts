// What was not judged, and why.
import { distinct, groupBy } from "../../lists.js";
import type { Assessed, CaseResult, Gap, Scope } from "./schema.js";
import { withoutNumbers } from "./symptom.js";

const UNTRIED = "never put to the test";
const SETTING =
  /\b(operator\.\w+|allowCrashes)\b|\bsettings? (nsvci|bvci|bssgp|passive|restart|listen|pcuAddress|(?:timers|retries)(?:\.\w+)?)|^needs (timers)\b|\bset (listen)\b|--(restart)\b/;

/** The setting that the reason for a skip names. None gives a PCU a command that it does not have. */
function settingBehind({ verdict, message }: CaseResult): string | undefined {
  if (verdict !== "skip" || message.endsWith("does not have")) return undefined;
  return message.includes("--allow-crashes") ? "allowCrashes" : SETTING.exec(message)?.slice(1).find(Boolean);
}

function reasonOf({ blockedBy, verdict, message }: CaseResult): string {
  if (blockedBy) return `blocked by the fault that ${blockedBy} is about`;
  if (message.startsWith(UNTRIED) && !message.includes("--allow-crashes"))
    return `${UNTRIED}: no history had what they watch for`;
  return verdict === "skip" ? message : `${verdict}: ${message}`;
}

export function gapsOf(cases: readonly CaseResult[], requirements: readonly Assessed[], { notSelected }: Scope): Gap[] {
  const open = requirements.filter(({ status }) => status === "not-judged");
  const idsOf = (holds: (requirement: Assessed) => boolean): string[] => open.filter(holds).map(({ id }) => id);
  const unjudged = cases.filter(({ verdict }) => ["skip", "inconclusive", "error"].includes(verdict));
  const ofCases = groupBy(unjudged, (result) => settingBehind(result) ?? withoutNumbers(reasonOf(result)))
    .map(([, group]): Gap => {
      const setting = group.map(settingBehind)[0];
      return {
        setting,
        reason: distinct(group.map(reasonOf))
          .slice(0, setting ? 2 : 1)
          .join("; "),
        cases: group.map(({ id }) => id),
        requirements: idsOf(({ id }) => group.some(({ checks }) => checks.includes(id))),
      };
    })
    .sort((one, other) => Number(!one.setting) - Number(!other.setting) || other.cases.length - one.cases.length);

  const isChecked = ({ id }: Assessed, among: readonly CaseResult[]): boolean => among.some(({ checks }) => checks.includes(id));
  const withFindings = cases.filter(({ findings }) => findings.length > 0);
  const others: Gap[] = [
    {
      reason: notSelected.length > 0 ? "not selected" : "not run",
      cases: notSelected,
      requirements: idsOf((requirement) => requirement.cases.length > 0 && !isChecked(requirement, cases)),
    },
    {
      reason: "left open by a finding on another rule",
      cases: [],
      requirements: idsOf((requirement) => isChecked(requirement, withFindings)),
    },
    {
      reason: "gbspec has no case, for a reason that each requirement gives",
      cases: [],
      requirements: idsOf((requirement) => requirement.cases.length === 0 && !isChecked(requirement, cases)),
    },
  ];
  return [...ofCases, ...others.filter((gap) => gap.cases.length + gap.requirements.length > 0)];
}
