import { distinct, groupBy } from "../../lists.js";
import { isFatal } from "../../monitor/finding.js";
import { GRAVITIES, type CaseResult, type Cause, type FindingResult } from "./schema.js";
import { topicOf, WATCH_TOPIC } from "./terms.js";

/** One finding of one case. */
export interface CaseFinding {
  result: CaseResult;
  finding: FindingResult;
  index: number;
}

/** One bug, with all the findings that show it. Reports for people call it a finding: F1, F2 and so on. */
export interface FoundCause {
  cause: Cause;
  findings: CaseFinding[];
}

function gravityOf({ finding }: CaseFinding): Cause["gravity"] {
  if (finding.verdict === "warn") return "warning";
  if (isFatal(finding)) return "crash";
  return finding.linkDown ? "link-down" : "failure";
}

const gravityIndex = (one: CaseFinding): number => GRAVITIES.indexOf(gravityOf(one));
const isExcused = ({ result, finding }: CaseFinding): boolean => finding.verdict === "fail" && result.known !== undefined;

/**
 * Sort keys for choosing the example of a bug; lower is better. In order of priority, the best example is not a consequence,
 * is a failure, is not a known one, comes from a script, has a short history, is severe, and is in a case that checks its rule.
 */
function rankOf(one: CaseFinding): number[] {
  const { finding, result } = one;
  return [
    Number(finding.follows === true),
    Number(finding.verdict === "warn"),
    Number(isExcused(one)),
    Number(topicOf(result.id) === WATCH_TOPIC),
    finding.after.length,
    gravityIndex(one),
    Number(!result.checks.includes(finding.rule ?? "")),
  ];
}

function bestExampleFirst(one: CaseFinding, other: CaseFinding): number {
  const otherKeys = rankOf(other);
  for (const [index, key] of rankOf(one).entries()) {
    const difference = key - (otherKeys[index] ?? 0);
    if (difference !== 0) return difference;
  }
  return 0;
}

/** Groups the findings of all cases into one entry for each bug, the most severe first. */
export function causesOf(cases: readonly CaseResult[]): FoundCause[] {
  const all = cases.flatMap((result) => result.findings.map((finding, index): CaseFinding => ({ result, finding, index })));
  const groups = groupBy(all, ({ result, finding, index }) => String(finding.group ?? `${result.id} ${index}`));
  return groups
    .flatMap(([, group]) => {
      const [example, ...others] = group.sort(bestExampleFirst);
      return example ? [{ example, findings: [example, ...others], rank: Math.min(...group.map(gravityIndex)) }] : [];
    })
    .sort((one, other) => one.rank - other.rank)
    .map(({ example, findings, rank }, place) => {
      const blockers = new Set(findings.filter(({ index }) => index === 0).map(({ result }) => result.id));
      const failures = findings.filter(({ finding }) => finding.verdict === "fail");
      const consequences = findings.filter((one) => one.finding.follows && one !== example);
      const cause: Cause = {
        id: `F${place + 1}`,
        gravity: GRAVITIES[rank] ?? "warning",
        kind: example.finding.kind,
        rule: example.finding.rule,
        message: example.finding.message,
        example: { case: example.result.id, finding: example.index },
        cases: distinct(findings.map(({ result }) => result.id)),
        consequences: consequences.map(({ result, index }) => ({ case: result.id, finding: index })),
        blocked: cases.filter(({ blockedBy }) => blockedBy !== undefined && blockers.has(blockedBy)).map(({ id }) => id),
        known: (failures.length > 0 && failures.every(isExcused)) || undefined,
      };
      return { cause, findings };
    });
}
