// Where the requirements leave a count or a time open, a PCU can only be compared with its own behaviour after a restart.
import { groupBy } from "../lists.js";
import type { Diagnosis, Finding, Situation } from "./finding.js";

/** A count or a time that the PCU was free to choose, as measured once. */
export interface Choice<Pdu> {
  /** Choices with the same name can be compared. The name begins a sentence, and `valueText` ends it. */
  name: string;
  value: number;
  valueText: string;
  /** The measurement was interrupted, so the real value may be higher. */
  isLowerBound?: boolean;
  /** Two values count as equal if they differ by no more than this. */
  margin: number;
  /** The PDU that shows the value. */
  pdu: Pdu;
  pduType: string;
  at: number;
  situation: Situation;
  diagnosis: Diagnosis;
}

/**
 * For each name, picks the choice with the fewest earlier events.
 * If that is only a lower bound, an exact value that does not contradict it is picked instead.
 */
export function baselineChoices<One extends Choice<unknown>>(choices: readonly One[]): Map<string, One> {
  // Among choices with equally many events, exact values come first, and then the highest lower bounds.
  const precisionOf = ({ isLowerBound, value }: One): number => (isLowerBound ? value : Number.MAX_SAFE_INTEGER);
  const ranked = choices.toSorted(
    (one, other) => one.situation.after.length - other.situation.after.length || precisionOf(other) - precisionOf(one),
  );
  const freshest = new Map<string, One>();
  for (const [name, [first, ...others]] of groupBy(ranked, (choice) => choice.name)) {
    if (!first) continue;
    const isExactValue = ({ isLowerBound, value }: One): boolean => !isLowerBound && value >= first.value;
    freshest.set(name, first.isLowerBound ? (others.find(isExactValue) ?? first) : first);
  }
  return freshest;
}

/** Returns undefined if a lower bound leaves the comparison undecided. */
export function isSameChoice(one: Choice<unknown>, fresh: Choice<unknown>): boolean | undefined {
  const excess = one.value - fresh.value;
  if ((excess > one.margin && !fresh.isLowerBound) || (excess < -one.margin && !one.isLowerBound)) return false;
  return one.isLowerBound || fresh.isLowerBound ? undefined : true;
}

export function differenceFrom<Pdu>(fresh: Choice<Pdu>, one: Choice<Pdu>): Finding<Pdu> {
  const { name, valueText, pdu, pduType, at, situation, diagnosis } = one;
  return {
    kind: "inconsistent",
    detail: `${name} ${valueText}; on a fresh PCU it is ${fresh.valueText}`,
    expected: `${fresh.valueText}, as on a fresh PCU`,
    actual: valueText,
    offending: pdu,
    pduTypes: [pduType],
    isLinkDown: false,
    trigger: situation.after.at(-1),
    at,
    ...situation,
    ...diagnosis,
  };
}
