import fc from "fast-check";
import { hasStart, type History } from "../../protocol/ns/histories/steps.js";
import { interrupted, type Repertoire } from "../histories/plan.js";

const MAX_PARTS = 7;

/** Random sequences of episodes, interrupted procedures and single interruptions. About half of them begin with the PCU's start. */
export function histories({ episodes, procedures, interruptions }: Repertoire): fc.Arbitrary<History> {
  const whole = episodes.map(({ steps }) => steps);
  const withInterruption = procedures.flatMap((procedure) =>
    interruptions.flatMap((one) => [false, true].map((runsOut) => interrupted(procedure, [one], runsOut).steps)),
  );
  const single = interruptions.map(({ step }) => [step]);
  const oneOf = (groups: History[][], isStart: boolean): fc.Arbitrary<History> => {
    const fitting = groups
      .map((group) => group.filter((steps) => hasStart(steps) === isStart))
      .filter((group) => group.length > 0);
    return fc.oneof(...fitting.map((group) => fc.constantFrom(...group)));
  };
  return fc
    .tuple(
      fc.oneof(fc.constant([]), oneOf([whole, withInterruption], true)),
      fc.array(oneOf([whole, whole, withInterruption, single], false), { minLength: 2, maxLength: MAX_PARTS, size: "max" }),
    )
    .map(([start, rest]) => [...start, ...rest.flat()]);
}
