import { formatDuration } from "../../platform/clock/clock.js";
import { PROCEDURES, type RequestType } from "../../protocol/ns/procedures.js";
import type { Target } from "../../targets/target.js";
import type { Settings } from "../settings.js";
import { bringUp } from "./bring-up.js";
import { RESTARTS, type Heard, type HeardType } from "./responder.js";
import { followSeries, LONGEST_TEST, LONGEST_TIMER, median, rounded, type Reading, type Series } from "./series.js";
import type { Setup } from "./setup.js";
import type { Survey } from "./survey.js";

export const MEASURED_SECTIONS = ["timers", "retries", "bssgpTimers", "bssgpRetries"] as const;
export type MeasuredSection = (typeof MEASURED_SECTIONS)[number];
export type ReadingName =
  { [Section in MeasuredSection]: `${Section}.${keyof Settings[Section] & string}` }[MeasuredSection] | "reconnectTimeout";
export type Readings = Partial<Record<ReadingName, Reading<number | "unlimited">>>;

export interface Measurement {
  /** The settings that it measures. */
  names: readonly ReadingName[];
  /** The requests that the responder leaves unanswered from the start of the PCU. */
  withheld: readonly HeardType[];
  take(setup: Setup): Promise<Readings>;
}

export interface MeasurementPlan {
  measurements: Measurement[];
  /** Why the rest cannot be measured. */
  unmeasurable: Readings;
}

export const holdsTimes = (section: string): boolean => section === "timers" || section === "bssgpTimers";

/** A short Tns-test is measured a few times, within this time. */
const SAMPLING = { count: 3, time: 6000 };

export const allMissing = (names: readonly ReadingName[], missing: string): Readings =>
  Object.fromEntries(names.map((name) => [name, { missing }]));

const startTimeoutOf = ({ pcu, settings }: Setup): number =>
  pcu.arrival === "carried-over" ? LONGEST_TIMER : 2 * settings.startTimeout;
const testTimeoutOf = ({ settings }: Setup): number => settings.startTimeout + Math.max(LONGEST_TEST, 2 * settings.timers.test);

/** A measurement on a PCU that is in service. */
function inService(found: Survey, names: readonly ReadingName[], take: Measurement["take"]): Measurement {
  return {
    names,
    withheld: [],
    take: async (setup) =>
      (await bringUp(setup, found, startTimeoutOf(setup))) ? take(setup) : allMissing(names, "the link did not come up"),
  };
}

function namesOf(request: RequestType): [timer: ReadingName, retries: ReadingName] {
  const { timer, retries } = PROCEDURES[request];
  return [`timers.${timer}`, `retries.${retries}`];
}

function readingsOf(request: RequestType, { timer, retries, isEndless }: Series): Readings {
  const [timerName, retriesName] = namesOf(request);
  // Of the counts of NS, only `retries.reset` may be unlimited.
  const isUnlimited = request === "NS-RESET" && isEndless && "missing" in retries;
  return { [timerName]: timer, [retriesName]: isUnlimited ? { value: "unlimited", remark: retries.missing } : retries };
}

/** A measurement of a request that the PCU makes while it starts. */
function atStart(request: RequestType): Measurement {
  return {
    names: namesOf(request),
    withheld: [request],
    take: async (setup) => readingsOf(request, await followSeries(setup, request, startTimeoutOf(setup))),
  };
}

/** A measurement of a request that an operator command causes. */
function byOperator(found: Survey, request: "NS-BLOCK" | "NS-UNBLOCK"): Measurement {
  return inService(found, namesOf(request), async (setup) => {
    const { sgsn, pcu, settings } = setup;
    const follow = async (): Promise<Readings> => readingsOf(request, await followSeries(setup, request, settings.startTimeout));
    sgsn.withheld = [request];
    await pcu.operate("block");
    try {
      if (request === "NS-BLOCK") return await follow();
      await pcu.clock.until(() => sgsn.links.some(({ isUnblocked }) => !isUnblocked), settings.startTimeout);
    } finally {
      if (request === "NS-BLOCK") sgsn.withheld = [];
      if (request === "NS-UNBLOCK" || pcu.arrival !== "fresh") await pcu.operate("unblock");
    }
    return follow();
  });
}

async function measureTestPeriod(setup: Setup): Promise<Readings> {
  const { sgsn, pcu, settings } = setup;
  const timeout = testTimeoutOf(setup);
  // A PCU that was already running may have been repeating an unanswered NS-ALIVE until now.
  const from = pcu.arrival === "carried-over" ? sgsn.heard.length : 0;
  const gaps = (): number[] => {
    const tests = sgsn.heard.slice(from).filter(({ type }) => type === "NS-ALIVE");
    const times = tests.filter(({ link }) => link === tests[0]?.link).map(({ at }) => at);
    return times.slice(1).map((at, index) => at - (times[index] ?? 0));
  };
  if (!(await pcu.clock.until(() => gaps().length > 0, 2 * timeout)))
    return allMissing(["timers.test"], `no two NS-ALIVE came within ${formatDuration(2 * timeout)}`);
  if (SAMPLING.count * median(gaps()) <= SAMPLING.time)
    await pcu.clock.until(() => gaps().length >= SAMPLING.count, SAMPLING.time);
  return { "timers.test": { value: rounded(median(gaps()), settings.timers.test) } };
}

/** Stops answering NS-ALIVE, to measure Tns-alive, its retries, and how long the PCU takes to reconnect. */
async function measureLinkLoss(setup: Setup, { dialect, isPassive }: Survey): Promise<Readings> {
  const { sgsn, pcu, settings } = setup;
  // A first test that comes at once is answered, as a path that was never alive may be treated differently.
  await pcu.clock.until(
    () => sgsn.first("NS-ALIVE") !== undefined,
    dialect === "static" ? settings.startTimeout : settings.responseTimeout,
  );
  // The requests of the reconnection are withheld too: on a PCU that cannot be restarted, they are measured next.
  sgsn.withheld = ["NS-ALIVE", "NS-RESET", "SNS-CONFIG"];
  const series = await followSeries(setup, "NS-ALIVE", testTimeoutOf(setup));
  const { timer, last, isEndless } = series;
  const readings = readingsOf("NS-ALIVE", series);
  if (!last || isEndless || dialect === "static" || isPassive) return readings;
  const opening = (): Heard | undefined => sgsn.heard.slice(sgsn.heard.indexOf(last)).find(({ type }) => RESTARTS.includes(type));
  const timeout = Math.max(LONGEST_TIMER, settings.reconnectTimeout ?? 0);
  await pcu.clock.until(() => opening() !== undefined, timeout);
  const { at } = opening() ?? {};
  readings.reconnectTimeout =
    at === undefined
      ? { missing: `the PCU did not start over within ${formatDuration(timeout)} of losing the link` }
      : { value: Math.max(0, at - last.at - ("value" in timer ? timer.value : 0)) };
  return readings;
}

/**
 * What can be measured on this PCU, and why the rest cannot. The order matters on a single PCU, where each measurement leaves the
 * state that the next one needs.
 */
export function planFor(found: Survey, target: Target): MeasurementPlan {
  const lossNames = namesOf("NS-ALIVE");
  const measurements = target.isParallel
    ? [
        inService(found, ["timers.test"], measureTestPeriod),
        inService(found, lossNames, (setup) => measureLinkLoss(setup, found)),
      ]
    : [
        inService(found, ["timers.test", ...lossNames], async (setup) => ({
          ...(await measureTestPeriod(setup)),
          ...(await measureLinkLoss(setup, found)),
        })),
      ];
  // SNS-SIZE would not show the count, as a PCU that gives up begins again with the same PDU.
  if (found.dialect === "sns") measurements.push(atStart("SNS-CONFIG"));
  if (found.dialect !== "reset-block") return { measurements, unmeasurable: {} };

  const canUnblock = !target.lacks("operator.unblock");
  // A PCU that gbspec did not start must not be left blocked.
  const canBlock = !target.lacks("operator.block") && (canUnblock || !target.isExternal);
  const unblocksItself = found.unblocksItself && !found.isPassive;
  if (!found.isPassive) measurements.push(atStart("NS-RESET"));
  if (unblocksItself) measurements.push(atStart("NS-UNBLOCK"));
  if (canBlock) measurements.push(byOperator(found, "NS-BLOCK"));
  if (canBlock && canUnblock && !unblocksItself) measurements.push(byOperator(found, "NS-UNBLOCK"));
  const planned = measurements.flatMap(({ names }) => names);
  const reasons: Readings = {
    ...allMissing(namesOf("NS-RESET"), "the PCU never starts a reset"),
    ...allMissing(
      [...namesOf("NS-UNBLOCK"), ...namesOf("NS-BLOCK")],
      "that needs the settings operator.block and operator.unblock",
    ),
  };
  const unmeasurable = Object.entries(reasons).filter(([name]) => !planned.includes(name as ReadingName));
  return { measurements, unmeasurable: Object.fromEntries(unmeasurable) };
}
