import { groupBy } from "../../lists.js";
import type { Target } from "../../targets/target.js";
import type { Rehearsal } from "./rehearsal.js";
import { isBeginningOf } from "./shared-waits.js";
import { timeOf, type Conditions } from "./timetable.js";

/** PDUs of the SGSN that change the behaviour of some PCUs until they restart. The later one has the stronger effect. */
const LASTING_PDUS = ["NS-BLOCK", "NS-RESET"];
const STARTED_BY_PCU = ["NS-RESET", "NS-UNBLOCK", "SNS-SIZE"];

/** Cases that may kill the PCU go last. No case is moved to another stage to save time. */
function stageOf({ subject: { needs, mayCrash } }: Rehearsal): number {
  return (mayCrash ? 1000 : 0) + (needs.includes("second-nsvc") ? 100 : 0);
}

/** 0 if the case sends none of those PDUs, and higher for a stronger effect. */
function lastingEffectOf({ outcome }: Rehearsal): number {
  const entries = outcome?.entries ?? [];
  // A reset that merely crosses the PCU's own has no such effect.
  const afterStart = entries.slice(entries.findIndex(({ message }) => message.type === "NS-RESET-ACK"));
  return (
    1 +
    LASTING_PDUS.findLastIndex((type) => afterStart.some(({ origin, message }) => origin === "script" && message.type === type))
  );
}

/** Cases in which the PCU must start a procedure go before those after which it may no longer do so. */
function rankOnOnePcu(rehearsal: Rehearsal): number {
  const entries = rehearsal.outcome?.entries ?? [];
  const needsPcuToStart = entries.some(({ isClaimed, message }) => isClaimed && STARTED_BY_PCU.includes(message.type));
  return stageOf(rehearsal) + (needsPcuToStart ? 0 : 10) + lastingEffectOf(rehearsal);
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

/** A case that cannot be judged from the recording is played straight after it, so the longer one has to leave the PCU as it was. */
function mayShareWait(rehearsal: Rehearsal, conditions: Conditions): boolean {
  const { subject, outcome, changesEndpoints } = rehearsal;
  const isLong = timeOf(rehearsal, conditions) >= conditions.settings.timers.test;
  const isPlain = stageOf(rehearsal) === 0 && !subject.unequalTimers && !subject.judgedBy;
  // A recording does not show why the PCU sent what an operator command or a mobile made it send.
  const needsOnlyWire = subject.needs.every((need) => need === "bssgp") && outcome?.commands?.length === 0;
  return isLong && isPlain && needsOnlyWire && lastingEffectOf(rehearsal) === 0 && !changesEndpoints;
}

/** For each case that is the beginning of a longer one, the longest. */
function longerCases(ranked: readonly Rehearsal[], conditions: Conditions): Map<Rehearsal, Rehearsal> {
  const lengthOf = ({ outcome }: Rehearsal): number => outcome?.protocolTime ?? 0;
  const candidates = ranked.filter((one) => mayShareWait(one, conditions)).sort((one, other) => lengthOf(other) - lengthOf(one));
  const played: Rehearsal[] = [];
  const longer = new Map<Rehearsal, Rehearsal>();
  for (const part of candidates) {
    const whole = played
      .filter(({ subject }) => subject.layer === part.subject.layer)
      .find((one) => rankOnOnePcu(one) <= rankOnOnePcu(part) && isBeginningOf(part, one));
    if (whole) longer.set(part, whole);
    else played.push(part);
  }
  return longer;
}

/** The order in which to start cases: the longest go first, unless all share one PCU. */
export function startingOrder(rehearsals: readonly Rehearsal[], target: Target, conditions: Conditions): Rehearsal[] {
  const rankOf = (rehearsal: Rehearsal): number =>
    target.isParallel ? -(rehearsal.outcome?.protocolTime ?? Number.MAX_SAFE_INTEGER) : rankOnOnePcu(rehearsal);
  const ranked = rehearsals.toSorted((one, other) => rankOf(one) - rankOf(other));
  if (!conditions.isCarriedOver) return ranked;
  const longer = longerCases(ranked, conditions);
  const played = ranked.filter((one) => !longer.has(one));
  const shownBy = (whole: Rehearsal): Rehearsal[] =>
    ranked.filter((part) => longer.get(part) === whole).map((part) => ({ ...part, shownBy: whole.subject }));
  return groupBy(played, (rehearsal) => String(stageOf(rehearsal)))
    .flatMap(([, stage]) => sharingOutages(stage))
    .flatMap((rehearsal) => [rehearsal, ...shownBy(rehearsal)]);
}
