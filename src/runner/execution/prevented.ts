import type { CaseResult } from "../../report/model/schema.js";

/** Where a case's obstacle could not be judged either, names what stands in the way of both. */
export function withRootBlockers(results: readonly CaseResult[]): CaseResult[] {
  const blockers = new Map(results.map(({ id, blockedBy }) => [id, blockedBy]));
  const rootOf = (id: string, seen: readonly string[]): string => {
    const next = blockers.get(id);
    return next === undefined || seen.includes(next) ? id : rootOf(next, [...seen, id]);
  };
  return results.map((result) => (result.blockedBy ? { ...result, blockedBy: rootOf(result.blockedBy, [result.id]) } : result));
}
