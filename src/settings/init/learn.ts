import { messageOf, TargetError } from "../../errors.js";
import { formatDuration } from "../../platform/clock/clock.js";
import { counted } from "../../report/formats/text.js";
import { Inconclusive, Skipped } from "../../sgsn/outcomes.js";
import { bringUp } from "./bring-up.js";
import { planForBssgp } from "./bssgp.js";
import { allMissing, holdsTimes, planFor, type Measurement, type ReadingName, type Readings } from "./measurements.js";
import { withPcu, type LearnOptions, type Setup } from "./setup.js";
import { survey, type Survey } from "./survey.js";

export interface Learned extends Survey {
  readings: Readings;
}

function describeSurvey({ dialect, isPassive, nsei, links, cells, bssgp, mobiles }: Survey): string {
  const parts = [
    `dialect ${dialect}`,
    isPassive && "never starts a reset",
    nsei !== undefined && `NSEI ${nsei}`,
    dialect === "reset-block" && `NS-VCI ${links.map(({ nsvci }) => nsvci).join(", ")}`,
    cells.length > 0 && `BVCI ${cells.join(", ")}`,
    { answers: "BSSGP answers", "ignores-reset": "BSSGP does not answer BVC-RESET", none: "no BSSGP" }[bssgp],
    mobiles.count > 0 && `uplink data from ${counted(mobiles.count, "mobile")}`,
  ];
  return `Found: ${parts.filter(Boolean).join("; ")}`;
}

/** Collects readings and prints each one. Where two measurements find the same setting, the first value stays. */
class ReadingLog {
  readonly readings: Readings = {};
  readonly #options: LearnOptions;

  constructor(options: LearnOptions) {
    this.#options = options;
  }

  add(readings: Readings): void {
    for (const name of Object.keys(readings) as ReadingName[]) {
      const [reading, earlier] = [readings[name], this.readings[name]];
      if (!reading || (earlier && "value" in earlier)) continue;
      this.readings[name] = reading;
      if ("missing" in reading) this.#options.onProgress?.(`  ${name}: not measured, as ${reading.missing}`);
      else if (holdsTimes(name.split(".")[0] ?? ""))
        this.#options.onProgress?.(`  ${name}: ${formatDuration(Number(reading.value))}`);
      else if (name.includes(".")) this.#options.onProgress?.(`  ${name}: ${reading.value}`);
    }
  }

  /** If the PCU crashes or an operator command fails, only this measurement is lost. */
  async take({ names }: Measurement, taking: Promise<Readings>): Promise<void> {
    try {
      this.add(await taking);
    } catch (error) {
      this.#options.signal?.throwIfAborted();
      if (![TargetError, Inconclusive, Skipped].some((kind) => error instanceof kind)) throw error;
      this.add(allMissing(names, messageOf(error).split("\n")[0] ?? ""));
    }
  }
}

/** Finds out from the wire what a PCU's settings are. */
export async function learn(options: LearnOptions): Promise<Learned> {
  const { target, onProgress: say = () => {} } = options;
  const log = new ReadingLog(options);
  const begin = (found: Survey): Measurement[] => {
    const plans = [planFor(found, target), ...(options.settings.layers.includes("bssgp") ? [planForBssgp(found, target)] : [])];
    const pace = target.isParallel
      ? "in parallel; with default timers that takes about 70 s"
      : "one after another; that may take minutes";
    say(describeSurvey(found));
    say(target.clock === "real" ? `Measuring its timers ${pace}` : "Measuring its timers on the stepped clock");
    for (const { unmeasurable } of plans) log.add(unmeasurable);
    return plans.flatMap(({ measurements }) => measurements);
  };
  const measureInTurn = async (only: Setup, found: Survey): Promise<void> => {
    for (const measurement of begin(found)) {
      only.sgsn.withheld = measurement.withheld;
      await log.take(measurement, measurement.take(only));
    }
    only.sgsn.withheld = [];
    await bringUp(only, found, options.settings.responseTimeout);
  };

  const canRestart = !target.lacks("restart");
  const found = await withPcu(options, [], async (first) => {
    const seen = await survey(first, say);
    if (!canRestart) await measureInTurn(first, seen);
    return seen;
  });
  const measureOnNewPcu = (measurement: Measurement): Promise<void> =>
    log.take(
      measurement,
      withPcu(options, measurement.withheld, (fresh) => measurement.take(fresh)),
    );
  const measurements = canRestart ? begin(found) : [];
  if (target.isParallel) {
    // Every PCU has ended before an error is passed on.
    const outcomes = await Promise.allSettled(measurements.map(measureOnNewPcu));
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  } else for (const measurement of measurements) await measureOnNewPcu(measurement);
  return { ...found, readings: log.readings };
}
