import type { CaseResult } from "../../report/model/schema.js";

/** If the case that prevents another was itself prevented, both name the case at the start of that chain. */
export function withRootBlockers(results: readonly CaseResult[]): CaseResult[] {
  const blockers = new Map(results.map(({ id, blockedBy }) => [id, blockedBy]));
  const rootOf = (id: string, seen: readonly string[]): string => {
    const next = blockers.get(id);
    return next === undefined || seen.includes(next) ? id : rootOf(next, [...seen, id]);
  };
  return results.map((result) => (result.blockedBy ? { ...result, blockedBy: rootOf(result.blockedBy, [result.id]) } : result));
}
