import type { Case } from "../catalogue/cases.js";
import { execute } from "../execution/execute.js";
import type { Outcome } from "../execution/outcome.js";
import type { Entry } from "../../sgsn/trace.js";
import type { Settings } from "../../settings/settings.js";
import { BuiltinTarget } from "../../targets/builtin.js";
import type { Target } from "../../targets/target.js";

/** What the SGSN can do that some PCUs never forget, from the mildest. */
const MARKS = ["NS-BLOCK", "NS-RESET"];
const INITIATIVES = ["NS-RESET", "NS-UNBLOCK", "SNS-SIZE"];

/** Cases that need the PCU to act by itself go before those that may rob it of that, and those that may kill it go last. */
function rankOnOnePcu({ needs, mayCrash }: Case, entries: Entry[]): number {
  const needsInitiative = entries.some(({ isClaimed, message }) => isClaimed && INITIATIVES.includes(message.type));
  // A reset that merely crosses the PCU's own leaves no mark.
  const afterStart = entries.slice(entries.findIndex(({ message }) => message.type === "NS-RESET-ACK"));
  const mark =
    1 + MARKS.findLastIndex((type) => afterStart.some(({ origin, message }) => origin === "script" && message.type === type));
  return (mayCrash ? 1000 : 0) + (needs.includes("second-nsvc") ? 100 : 0) + (needsInitiative ? 0 : 10) + mark;
}

/**
 * The order in which to start cases, where it matters: on the real clock the longest go first, unless all share one PCU.
 * A rehearsal on the built-in PCU shows what each does. A user's own case is not rehearsed, as it may have side effects.
 */
export async function startingOrder(cases: readonly Case[], target: Target, settings: Settings): Promise<Case[]> {
  if ((target.clock === "stepped" && !target.isBorrowed) || cases.length < 2) return [...cases];
  const standIn = new BuiltinTarget({ settings, clock: "stepped" });
  const rankOf = (rehearsed: Case, outcome: Outcome | undefined): number =>
    target.isParallel ? -(outcome?.protocolTime ?? Number.MAX_SAFE_INTEGER) : rankOnOnePcu(rehearsed, outcome?.entries ?? []);
  const ranks = new Map<Case, number>();
  for (const next of cases)
    ranks.set(next, rankOf(next, next.isShipped ? await execute(next, { target: standIn, settings }) : undefined));
  return cases.toSorted((a, b) => (ranks.get(a) ?? 0) - (ranks.get(b) ?? 0));
}
