// Measures T1, T2 and the retry counts of the BVC procedures.
import { BVC_PROCEDURES, type BvcRequest } from "../../protocol/bssgp/procedures.js";
import { DATA_PROBE } from "../../sgsn/bssgp-answers.js";
import type { Target } from "../../targets/target.js";
import { bringUp } from "./bring-up.js";
import { allMissing, type Measurement, type MeasurementPlan, type ReadingName, type Readings } from "./measurements.js";
import { followRequest, LONGEST_TIMER } from "./series.js";
import { pause, type Setup } from "./setup.js";
import type { Survey } from "./survey.js";

/** T1 and T2 are long and their retry counts are small, so fewer repeats than in NS count as an endless series. */
const ENDLESS_AFTER = 8;

function namesOf(request: BvcRequest): [timer: ReadingName, retries: ReadingName] {
  const { timer, retries } = BVC_PROCEDURES[request];
  return [`bssgpTimers.${timer}`, `bssgpRetries.${retries}`];
}

async function follow(setup: Setup, request: BvcRequest, timeout: number): Promise<Readings> {
  const { bssgpTimers, bssgpRetries } = setup.settings;
  const procedure = BVC_PROCEDURES[request];
  const given = { timer: bssgpTimers[procedure.timer] ?? 0, retries: bssgpRetries[procedure.retries] };
  const { timer, retries, isEndless } = await followRequest(setup, request, timeout, { ...given, endlessAfter: ENDLESS_AFTER });
  const [timerName, retriesName] = namesOf(request);
  const isUnlimited = isEndless && "missing" in retries;
  return { [timerName]: timer, [retriesName]: isUnlimited ? { value: "unlimited", remark: retries.missing } : retries };
}

/** A PCU that is running already resets its cells once the SGSN has reset BVCI 0. */
function resetSignallingBvc({ sgsn }: Setup): void {
  const link = sgsn.links.find(({ isUnblocked }) => isUnblocked) ?? sgsn.links[0];
  if (link) sgsn.send(link, "NS-UNITDATA", { control: 0, ...DATA_PROBE });
}

function measurement(found: Survey, request: BvcRequest, isWithheldFromStart: boolean, take: Measurement["take"]): Measurement {
  const names = namesOf(request);
  return {
    names,
    withheld: isWithheldFromStart ? [request] : [],
    take: async (setup) =>
      (await bringUp(setup, found, LONGEST_TIMER)) ? take(setup) : allMissing(names, "the link did not come up"),
  };
}

/** Measures a request that the PCU makes by itself while its BVCs come up. */
function atStart(found: Survey, request: BvcRequest): Measurement {
  return measurement(found, request, true, async (setup) => {
    const { pcu, settings } = setup;
    if (pcu.arrival === "carried-over") resetSignallingBvc(setup);
    const readings = await follow(setup, request, settings.startTimeout + (request === "BVC-RESET" ? settings.timers.test : 0));
    setup.sgsn.withheld = [];
    if (pcu.arrival === "carried-over") {
      resetSignallingBvc(setup);
      await pause(setup, settings.responseTimeout);
    }
    return readings;
  });
}

/** Measures a request that an operator command causes. */
function byOperator(found: Survey, request: "BVC-BLOCK" | "BVC-UNBLOCK"): Measurement {
  return measurement(found, request, false, async (setup) => {
    const { sgsn, pcu, settings } = setup;
    await pcu.clock.until(() => sgsn.cells.size > 0, settings.startTimeout + settings.timers.test);
    await pause(setup, settings.responseTimeout);
    sgsn.withheld = [request];
    await pcu.operate("bvcBlock");
    try {
      if (request === "BVC-BLOCK") return await follow(setup, request, settings.startTimeout);
      await pause(setup, settings.responseTimeout);
    } finally {
      await pcu.operate("bvcUnblock");
    }
    const readings = await follow(setup, request, settings.startTimeout);
    // An unblocking that was given up may have left the cell out of service.
    sgsn.withheld = [];
    resetSignallingBvc(setup);
    await pause(setup, settings.responseTimeout);
    return readings;
  });
}

export function planForBssgp(found: Survey, target: Target): MeasurementPlan {
  if (found.bssgp === "none") {
    const names = [...namesOf("BVC-RESET"), ...namesOf("BVC-BLOCK"), ...namesOf("BVC-UNBLOCK")];
    return { measurements: [], unmeasurable: allMissing(names, "the PCU has no BSSGP") };
  }
  const reset = atStart(found, "BVC-RESET");
  if (!target.lacks("operator.bvcBlock") && !target.lacks("operator.bvcUnblock"))
    return { measurements: [reset, byOperator(found, "BVC-BLOCK"), byOperator(found, "BVC-UNBLOCK")], unmeasurable: {} };
  const unmeasurable = allMissing(["bssgpRetries.block"], "that needs the settings operator.bvcBlock and operator.bvcUnblock");
  // Some PCUs unblock a cell after its reset.
  return { measurements: [reset, atStart(found, "BVC-UNBLOCK")], unmeasurable };
}
