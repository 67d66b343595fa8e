// What one run has shown of each requirement.
import type { FoundCause, Sighting } from "./causes.js";
import { headingOf } from "./clauses.js";
import { groupBy } from "../../lists.js";
import { STATUSES, type Assessed, type CaseResult, type Clause, type Coverage, type Status, type Verdict } from "./schema.js";
import { SAME_IN_3GPP } from "./terms.js";

/** A finding cites the rule of 3GPP where the manual says the same, but it breaks both. */
function breaks({ finding: { rule = "" }, result }: Sighting, id: string): boolean {
  const same = SAME_IN_3GPP[id];
  return rule === id || (Array.isArray(same) && same.includes(rule) && result.checks.includes(id));
}

/** A case that fell over another rule may have fallen over this one too. */
function castsDoubt({ finding, result }: Sighting, id: string): boolean {
  return result.checks.includes(id) && (finding.verdict === "fail" || result.checks.includes(finding.rule ?? ""));
}

/** It names the cases that gave no verdict, lest they be taken for failures. */
function shareOf(results: readonly CaseResult[], total: number): string {
  const count = (...wanted: Verdict[]): number => results.filter(({ verdict }) => wanted.includes(verdict)).length;
  const others = {
    skipped: count("skip"),
    "without a verdict": count("inconclusive", "error"),
    "not run": total - results.length,
  };
  return [
    `${count("pass")} of ${total} ${total === 1 ? "case" : "cases"} passed`,
    ...Object.entries(others).flatMap(([label, number]) => (number > 0 ? `${number} ${label}` : [])),
  ].join(", ");
}

function assessOne(requirement: Coverage, cases: readonly CaseResult[], found: readonly FoundCause[]): Assessed {
  const { id, untested } = requirement;
  const causesThat = (holds: (sighting: Sighting) => boolean): string[] =>
    found.filter(({ sightings }) => sightings.some(holds)).map(({ cause }) => cause.id);
  const results = cases.filter(({ checks }) => checks.includes(id));
  const total = Math.max(requirement.cases.length, results.length);
  const share = shareOf(results, total);
  const as = (status: Status, remark: string, causes: string[] = []): Assessed => ({ ...requirement, status, remark, causes });

  const against = causesThat((sighting) => breaks(sighting, id));
  const isFailed = causesThat((sighting) => breaks(sighting, id) && sighting.finding.verdict === "fail").length > 0;
  if (against.length > 0)
    return as(isFailed ? "broken" : "warned", total > 0 ? share : "seen in a case on another rule", against);
  const doubts = causesThat((sighting) => castsDoubt(sighting, id));
  if (doubts.length > 0) return as("not-judged", `${share}; a finding on another rule leaves it open`, doubts);
  if (results.some(({ verdict }) => verdict === "pass")) return as("met", share);
  if (total === 0) return as("not-judged", untested ?? "no case checks it");
  const blockers = found.filter(({ cause }) => results.some((result) => cause.blocked.includes(result.id)));
  const reason = (results.find(({ verdict }) => verdict !== "skip") ?? results[0])?.message ?? "none of its cases was run";
  return as(
    "not-judged",
    reason,
    blockers.map(({ cause }) => cause.id),
  );
}

export function assess(
  requirements: readonly Coverage[],
  cases: readonly CaseResult[],
  found: readonly FoundCause[],
): Assessed[] {
  return requirements.map((requirement) => assessOne(requirement, cases, found));
}

export function countStatuses(requirements: readonly Assessed[]): Clause["requirements"] {
  const counts = STATUSES.map((wanted) => [wanted, requirements.filter(({ status }) => status === wanted).length]);
  return Object.fromEntries(counts) as Clause["requirements"];
}

/** The requirements under each titled clause, in the order of the specification. */
export function underHeadings(requirements: readonly Assessed[]): { clause: string; title: string; members: Assessed[] }[] {
  return groupBy(requirements, (requirement) => JSON.stringify(headingOf(requirement)))
    .flatMap(([, members]) => members.slice(0, 1).map((first) => ({ ...headingOf(first), members })))
    .sort((one, other) => one.clause.localeCompare(other.clause, "en", { numeric: true }));
}

export function byClause(requirements: readonly Assessed[]): Clause[] {
  return underHeadings(requirements).map(({ members, ...heading }) => ({ ...heading, requirements: countStatuses(members) }));
}
