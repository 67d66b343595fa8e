import picomatch from "picomatch";
import { DIALECTS } from "../../src/settings/settings.js";
import { shipped, watched } from "./run.js";

/** Each case that a fault names, in each dialect in which the two meet. */
export function trialsOf(fault) {
  return Object.entries(fault.trips).flatMap(([glob, reason]) => {
    const isNamed = picomatch(glob);
    const trials = (fault.dialects ?? DIALECTS).flatMap((dialect) =>
      [...shipped(dialect), ...watched(dialect)].filter(({ id }) => isNamed(id)).map((subject) => ({ dialect, subject, reason })),
    );
    if (trials.length === 0) throw new Error(`${glob} names no case`);
    return trials;
  });
}
