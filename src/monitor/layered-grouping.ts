// Groups the findings of each layer separately, so that findings in one layer never change the groups of another.
import { groupBy } from "../lists.js";
import { groupFindings, type Group, type Occurrence } from "./grouping.js";
import type { PassedSituations } from "./trials.js";

/** Whether two layers have both found one wrong PDU, or one missing answer. */
function isSameOccurrence(upper: Occurrence, lower: Occurrence): boolean {
  const [one, two] = [upper.finding, lower.finding];
  if (upper.execution !== lower.execution || one.kind === "malformed" || two.kind === "malformed") return false;
  if (one.due && two.due) return one.prompt !== undefined && one.prompt === two.prompt && one.due.waited === two.due.waited;
  return one.offending !== undefined && one.offending === two.offending;
}

/** The groups of the lowest layer come first in the result. */
export function groupByLayer<Member extends Occurrence>(
  occurrences: readonly Member[],
  passed: PassedSituations,
): Group<Member>[] {
  const lowest = groupFindings(
    occurrences.filter(({ finding }) => finding.layer === undefined),
    passed,
  );
  const upper = groupBy(
    occurrences.filter(({ finding }) => finding.layer !== undefined),
    ({ finding }) => finding.layer ?? "",
  ).flatMap(([, ofLayer]) => groupFindings(ofLayer, passed));
  const groups = [...lowest];
  for (const group of upper) {
    const isSameBug = ({ members }: Group<Member>): boolean =>
      members.some((lower) => group.members.some((one) => isSameOccurrence(one, lower)));
    const sameBug = lowest.find(isSameBug);
    if (sameBug) {
      sameBug.members.push(...group.members);
      sameBug.consequences.push(...group.consequences);
    } else {
      groups.push(group);
    }
  }
  return groups;
}
