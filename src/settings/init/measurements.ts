import { formatDuration } from "../../platform/clock/clock.js";
import type { PduType } from "../../protocol/ns/codec/layouts.js";
import { PROCEDURES, type RequestType, type TimerName } from "../../protocol/ns/procedures.js";
import type { Settings } from "../settings.js";
import type { Target } from "../../targets/target.js";
import { bringUp } from "./bring-up.js";
import { RESTARTS, type Heard } from "./responder.js";
import { followSeries, LONGEST_TEST, LONGEST_TIMER, median, rounded, type Reading, type Series } from "./series.js";
import type { Survey } from "./survey.js";
import type { Visit } from "./visit.js";

export type ReadingName = `timers.${TimerName}` | `retries.${keyof Settings["retries"]}` | "reconnectTimeout";
export type Readings = Partial<Record<ReadingName, Reading<number | "unlimited">>>;

export interface Measurement {
  /** What it is to find. */
  names: readonly ReadingName[];
  /** What goes unanswered from the PCU's start. */
  withheld: readonly PduType[];
  take(visit: Visit): Promise<Readings>;
}

/** A short Tns-test is measured a few times, within this time. */
const SAMPLING = { count: 3, time: 6000 };

export const allMissing = (names: readonly ReadingName[], missing: string): Readings =>
  Object.fromEntries(names.map((name) => [name, { missing }]));

const startPatience = ({ instance, settings }: Visit): number =>
  instance.arrival === "carried-over" ? LONGEST_TIMER : 2 * settings.startTimeout;
const testPatience = ({ settings }: Visit): number => settings.startTimeout + Math.max(LONGEST_TEST, 2 * settings.timers.test);

/** A measurement on a PCU that is in service. */
function inService(found: Survey, names: readonly ReadingName[], take: Measurement["take"]): Measurement {
  return {
    names,
    withheld: [],
    take: async (visit) =>
      (await bringUp(visit, found, startPatience(visit))) ? take(visit) : allMissing(names, "the link did not come up"),
  };
}

function namesOf(request: RequestType): [timer: ReadingName, retries: ReadingName] {
  const { timer, retries } = PROCEDURES[request];
  return [`timers.${timer}`, `retries.${retries}`];
}

function readingsOf(request: RequestType, { timer, retries, isEndless }: Series): Readings {
  const [timerName, retriesName] = namesOf(request);
  // No other count may be unlimited.
  const isUnlimited = request === "NS-RESET" && isEndless && "missing" in retries;
  return { [timerName]: timer, [retriesName]: isUnlimited ? { value: "unlimited", remark: retries.missing } : retries };
}

/** A measurement of a request that the PCU makes while it starts. */
function atStart(request: RequestType): Measurement {
  return {
    names: namesOf(request),
    withheld: [request],
    take: async (visit) => readingsOf(request, await followSeries(visit, request, startPatience(visit))),
  };
}

/** A measurement of a request that an operator command brings about. */
function operated(found: Survey, request: "NS-BLOCK" | "NS-UNBLOCK"): Measurement {
  return inService(found, namesOf(request), async (visit) => {
    const { sgsn, instance, settings } = visit;
    const follow = async (): Promise<Readings> => readingsOf(request, await followSeries(visit, request, settings.startTimeout));
    sgsn.withheld = [request];
    await instance.operate("block");
    try {
      if (request === "NS-BLOCK") return await follow();
      await instance.clock.until(() => sgsn.links.some(({ isUnblocked }) => !isUnblocked), settings.startTimeout);
    } finally {
      if (request === "NS-BLOCK") sgsn.withheld = [];
      if (request === "NS-UNBLOCK" || instance.arrival !== "fresh") await instance.operate("unblock");
    }
    return follow();
  });
}

async function testPeriod(visit: Visit): Promise<Readings> {
  const { sgsn, instance, settings } = visit;
  const patience = testPatience(visit);
  // Before this, a PCU that was running already may have been repeating itself.
  const from = instance.arrival === "carried-over" ? sgsn.heard.length : 0;
  const gaps = (): number[] => {
    const tests = sgsn.heard.slice(from).filter(({ type }) => type === "NS-ALIVE");
    const times = tests.filter(({ link }) => link === tests[0]?.link).map(({ at }) => at);
    return times.slice(1).map((at, index) => at - (times[index] ?? 0));
  };
  if (!(await instance.clock.until(() => gaps().length > 0, 2 * patience)))
    return allMissing(["timers.test"], `no two NS-ALIVE came within ${formatDuration(2 * patience)}`);
  if (SAMPLING.count * median(gaps()) <= SAMPLING.time)
    await instance.clock.until(() => gaps().length >= SAMPLING.count, SAMPLING.time);
  return { "timers.test": { value: rounded(median(gaps()), settings.timers.test) } };
}

async function loss(visit: Visit, { dialect, isPassive }: Survey): Promise<Readings> {
  const { sgsn, instance, settings } = visit;
  // A first test that comes at once is answered, as a path that was never alive may be treated differently.
  await instance.clock.until(
    () => sgsn.first("NS-ALIVE") !== undefined,
    dialect === "static" ? settings.startTimeout : settings.responseTimeout,
  );
  // A PCU that cannot be restarted shows its next series only now.
  sgsn.withheld = ["NS-ALIVE", "NS-RESET", "SNS-CONFIG"];
  const series = await followSeries(visit, "NS-ALIVE", testPatience(visit));
  const { timer, last, isEndless } = series;
  const readings = readingsOf("NS-ALIVE", series);
  if (!last || isEndless || dialect === "static" || isPassive) return readings;
  const opening = (): Heard | undefined => sgsn.heard.slice(sgsn.heard.indexOf(last)).find(({ type }) => RESTARTS.includes(type));
  const patience = Math.max(LONGEST_TIMER, settings.reconnectTimeout ?? 0);
  await instance.clock.until(() => opening() !== undefined, patience);
  const { at } = opening() ?? {};
  readings.reconnectTimeout =
    at === undefined
      ? { missing: `the PCU did not start over within ${formatDuration(patience)} of losing the link` }
      : { value: Math.max(0, at - last.at - ("value" in timer ? timer.value : 0)) };
  return readings;
}

/** What can be measured on this PCU, and why the rest cannot. In this order, each leads on to the next on a single PCU. */
export function planFor(found: Survey, target: Target): { measurements: Measurement[]; beyondReach: Readings } {
  const lossNames = namesOf("NS-ALIVE");
  const measurements = target.isParallel
    ? [inService(found, ["timers.test"], testPeriod), inService(found, lossNames, (visit) => loss(visit, found))]
    : [
        inService(found, ["timers.test", ...lossNames], async (visit) => ({
          ...(await testPeriod(visit)),
          ...(await loss(visit, found)),
        })),
      ];
  // SNS-SIZE would not show the count, as a PCU that gives up begins again with the same PDU.
  if (found.dialect === "sns") measurements.push(atStart("SNS-CONFIG"));
  if (found.dialect !== "reset-block") return { measurements, beyondReach: {} };

  const canUnblock = !target.lacks("operator.unblock");
  // A PCU that is not ours must not be left blocked.
  const canBlock = !target.lacks("operator.block") && (canUnblock || !target.isBorrowed);
  const unblocksItself = found.unblocksItself && !found.isPassive;
  if (!found.isPassive) measurements.push(atStart("NS-RESET"));
  if (unblocksItself) measurements.push(atStart("NS-UNBLOCK"));
  if (canBlock) measurements.push(operated(found, "NS-BLOCK"));
  if (canBlock && canUnblock && !unblocksItself) measurements.push(operated(found, "NS-UNBLOCK"));
  const planned = measurements.flatMap(({ names }) => names);
  const reasons: Readings = {
    ...allMissing(namesOf("NS-RESET"), "the PCU never starts a reset"),
    ...allMissing(
      [...namesOf("NS-UNBLOCK"), ...namesOf("NS-BLOCK")],
      "that takes the settings operator.block and operator.unblock",
    ),
  };
  const beyondReach = Object.entries(reasons).filter(([name]) => !planned.includes(name as ReadingName));
  return { measurements, beyondReach: Object.fromEntries(beyondReach) };
}
