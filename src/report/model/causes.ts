import { distinct, groupBy } from "../../lists.js";
import { GRAVITIES, type CaseResult, type Cause, type FindingResult } from "./schema.js";
import { symptomOf, type Symptom } from "./symptom.js";
import { topicOf } from "./terms.js";

/** One finding of one case. */
export interface Sighting {
  result: CaseResult;
  finding: FindingResult;
  index: number;
  symptom: Symptom;
}

export interface FoundCause {
  cause: Cause;
  sightings: Sighting[];
}

/** The steps by which a link comes into service. A PCU that stays silent where one of them is due leaves the link down. */
const BRINGS_LINK_UP = new Set([
  ...["manual-a", "manual-d", "manual-f", "manual-h", "4.5.1-a", "4.5.2-a", "7.2-m", "7.3-c", "7.3-g"],
  ...["6.2.4-a", "6.2.4-c", "6.2.5-a", "6.2.5-c", "7.4b-g"],
]);

function gravityOf({ finding: { fatal, verdict, rule = "" }, symptom }: Sighting): Cause["gravity"] {
  if (fatal) return "crash";
  if (verdict === "warn") return "warning";
  return symptom.isSilence && BRINGS_LINK_UP.has(rule) ? "link-down" : "failure";
}

const isExcused = ({ result, finding }: Sighting): boolean => finding.verdict === "fail" && result.known !== undefined;

/** The best example is grave and new, is what its case is about, and comes from a script, which is shorter than a history. */
function byMerit(one: Sighting, other: Sighting): number {
  const rank = (sighting: Sighting): number[] => [
    Number(sighting.finding.verdict === "warn"),
    Number(isExcused(sighting)),
    GRAVITIES.indexOf(gravityOf(sighting)),
    Number(!sighting.symptom.isOfForm),
    sighting.index,
    Number(!sighting.result.checks.includes(sighting.finding.rule ?? "")),
    Number(topicOf(sighting.result.id) === "watch"),
  ];
  const others = rank(other);
  return rank(one).reduce((order, value, index) => order || value - (others[index] ?? 0), 0);
}

/** The findings of all cases, gathered by rule and symptom, from the gravest. */
export function causesOf(cases: readonly CaseResult[]): FoundCause[] {
  const all = cases.flatMap((result) =>
    result.findings.map((finding, index): Sighting => ({ result, finding, index, symptom: symptomOf(finding, result) })),
  );
  const groups = groupBy(all, ({ finding, symptom }) => `${finding.rule} ${symptom.key}`).flatMap(([, group]) => {
    const sightings = group.sort(byMerit);
    return sightings.slice(0, 1).map((example) => ({ example, sightings, gravity: gravityOf(example) }));
  });
  return groups
    .sort((one, other) => GRAVITIES.indexOf(one.gravity) - GRAVITIES.indexOf(other.gravity))
    .map(({ example, sightings, gravity }, place) => {
      const blockers = new Set(sightings.filter(({ index }) => index === 0).map(({ result }) => result.id));
      const cause: Cause = {
        id: `F${place + 1}`,
        gravity,
        rule: example.finding.rule,
        message: example.finding.message,
        example: { case: example.result.id, finding: example.index },
        cases: distinct(sightings.map(({ result }) => result.id)),
        blocked: cases.filter(({ blockedBy }) => blockedBy !== undefined && blockers.has(blockedBy)).map(({ id }) => id),
        known: isExcused(example) || undefined,
      };
      return { cause, sightings };
    });
}
