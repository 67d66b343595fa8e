// Where the rules leave a count or a time open, a PCU can only be compared with itself.
import { groupBy } from "../lists.js";
import type { Diagnosis, Finding, Situation } from "./finding.js";

/** What a PCU did on one such occasion. */
export interface Choice<Pdu> {
  /** Equal for all occasions that can be compared. It begins a sentence that `valueText` ends. */
  name: string;
  value: number;
  valueText: string;
  /** The PCU was cut short, and might have gone on to a higher value. */
  isLowerBound?: boolean;
  /** Values that are no further apart than this are equal. */
  margin: number;
  /** The PDU that shows it. */
  pdu: Pdu;
  pduType: string;
  at: number;
  situation: Situation;
  diagnosis: Diagnosis;
}

/** Of the choices with one name, the one that had the least happen before it. A lower bound gives way to an exact value that it allows. */
export function freshestOf<One extends Choice<unknown>>(choices: readonly One[]): Map<string, One> {
  const boundOf = ({ isLowerBound, value }: One): number => (isLowerBound ? value : Number.MAX_SAFE_INTEGER);
  const ranked = choices.toSorted(
    (one, other) => one.situation.after.length - other.situation.after.length || boundOf(other) - boundOf(one),
  );
  const freshest = groupBy(ranked, ({ name }) => name).flatMap(([, [first, ...others]]) => {
    const exact = first?.isLowerBound
      ? others.find(({ isLowerBound, value }) => !isLowerBound && value >= first.value)
      : undefined;
    return exact ?? first ?? [];
  });
  return new Map(freshest.map((choice) => [choice.name, choice]));
}

/** Undefined where the two can be neither told apart nor called equal. */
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
    ...{ at, ...situation, ...diagnosis },
  };
}
