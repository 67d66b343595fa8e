import { groupBy } from "../../lists.js";
import type { Target } from "../../targets/target.js";
import type { Rehearsal } from "./rehearsal.js";

/** What the SGSN can do that some PCUs never forget, from the mildest. */
const MARKS = ["NS-BLOCK", "NS-RESET"];
const INITIATIVES = ["NS-RESET", "NS-UNBLOCK", "SNS-SIZE"];

/** Cases that may kill the PCU go last. No case is moved to another stage to save time. */
function stageOf({ subject: { needs, mayCrash } }: Rehearsal): number {
  return (mayCrash ? 1000 : 0) + (needs.includes("second-nsvc") ? 100 : 0);
}

/** Cases that need the PCU to act by itself go before those that may rob it of that. */
function rankOnOnePcu(rehearsal: Rehearsal): number {
  const entries = rehearsal.outcome?.entries ?? [];
  const needsInitiative = entries.some(({ isClaimed, message }) => isClaimed && INITIATIVES.includes(message.type));
  // A reset that merely crosses the PCU's own leaves no mark.
  const afterStart = entries.slice(entries.findIndex(({ message }) => message.type === "NS-RESET-ACK"));
  const mark =
    1 + MARKS.findLastIndex((type) => afterStart.some(({ origin, message }) => origin === "script" && message.type === type));
  return stageOf(rehearsal) + (needsInitiative ? 0 : 10) + mark;
}

/**
 * A case that changes the endpoints needs an outage after it, and one that starts over needs one before it.
 * So a change goes where the endpoints are as at first, and ahead of a case that starts over.
 */
function sharingOutages(ranked: readonly Rehearsal[]): Rehearsal[] {
  const changes = ranked.filter(({ startsOver, changesEndpoints }) => changesEndpoints && !startsOver);
  if (changes.length === 0) return [...ranked];
  const starts = ranked.filter(({ startsOver }) => startsOver);
  const others = ranked.filter(({ startsOver, changesEndpoints }) => !startsOver && !changesEndpoints);
  const [changing, keeping] = [starts.filter((one) => one.changesEndpoints), starts.filter((one) => !one.changesEndpoints)];
  const paired = keeping.flatMap((start) => [...changes.splice(0, 1), start]);
  return [...others, ...paired, ...changes, ...changing];
}

/** The order in which to start cases: the longest go first, unless all share one PCU. */
export function startingOrder(rehearsals: readonly Rehearsal[], target: Target): Rehearsal[] {
  const rankOf = (rehearsal: Rehearsal): number =>
    target.isParallel ? -(rehearsal.outcome?.protocolTime ?? Number.MAX_SAFE_INTEGER) : rankOnOnePcu(rehearsal);
  const ranked = rehearsals.toSorted((one, other) => rankOf(one) - rankOf(other));
  if (!target.lacks("restart")) return ranked;
  return groupBy(ranked, (rehearsal) => String(stageOf(rehearsal))).flatMap(([, stage]) => sharingOutages(stage));
}
