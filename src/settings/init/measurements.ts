import { formatDuration } from "../../platform/clock/clock.js";
import type { PduType } from "../../protocol/ns/codec/layouts.js";
import type { Settings } from "../settings.js";
import type { Target } from "../../targets/target.js";
import { bringUp } from "./bring-up.js";
import type { Heard } from "./responder.js";
import { followSeries, LONGEST_TEST, LONGEST_TIMER, median, rounded, type Reading } from "./series.js";
import type { Survey } from "./survey.js";
import type { Visit } from "./visit.js";

export type ReadingName = `timers.${keyof Settings["timers"]}` | `retries.${keyof Settings["retries"]}` | "reconnectTimeout";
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
const OPENINGS: readonly Heard["type"][] = ["NS-RESET", "SNS-SIZE"];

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

const resets: Measurement = {
  names: ["timers.reset", "retries.reset"],
  withheld: ["NS-RESET"],
  async take(visit) {
    const { timers, retries } = visit.settings;
    const given = { timer: timers.reset, retries: retries.reset };
    const series = await followSeries(visit, { type: "NS-RESET", patience: startPatience(visit), given, enders: [] });
    const { retries: count } = series;
    return {
      "timers.reset": series.timer,
      "retries.reset": series.isEndless && "missing" in count ? { value: "unlimited", remark: count.missing } : count,
    };
  },
};

/** SNS-SIZE would not show the count, as a PCU that gives up begins again with the same PDU. */
const configurations: Measurement = {
  names: ["timers.snsProv", "retries.sns"],
  withheld: ["SNS-CONFIG"],
  async take(visit) {
    const { timers, retries } = visit.settings;
    const given = { timer: timers.snsProv, retries: retries.sns };
    const series = await followSeries(visit, { type: "SNS-CONFIG", patience: startPatience(visit), given, enders: OPENINGS });
    return { "timers.snsProv": series.timer, "retries.sns": series.retries };
  },
};

async function followBlocking(visit: Visit, kind: "block" | "unblock", patience: number): Promise<Readings> {
  const { timers, retries } = visit.settings;
  const [type, opposite] = kind === "block" ? (["NS-BLOCK", "NS-UNBLOCK"] as const) : (["NS-UNBLOCK", "NS-BLOCK"] as const);
  const given = { timer: timers.block, retries: retries[kind] };
  const series = await followSeries(visit, { type, patience, given, enders: [...OPENINGS, opposite] });
  return { "timers.block": series.timer, [`retries.${kind}`]: series.retries };
}

const unblocks: Measurement = {
  names: ["timers.block", "retries.unblock"],
  withheld: ["NS-UNBLOCK"],
  take: (visit) => followBlocking(visit, "unblock", startPatience(visit)),
};

function operated(found: Survey, kind: "block" | "unblock"): Measurement {
  return inService(found, ["timers.block", `retries.${kind}`], async (visit) => {
    const { sgsn, instance, settings } = visit;
    sgsn.withheld = [kind === "block" ? "NS-BLOCK" : "NS-UNBLOCK"];
    await instance.operate("block");
    try {
      if (kind === "block") return await followBlocking(visit, kind, settings.startTimeout);
      await instance.clock.until(() => sgsn.links.some(({ isUnblocked }) => !isUnblocked), settings.startTimeout);
    } finally {
      if (kind === "block") sgsn.withheld = [];
      if (kind === "unblock" || instance.arrival !== "fresh") await instance.operate("unblock");
    }
    return followBlocking(visit, kind, settings.startTimeout);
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
  const given = { timer: settings.timers.alive, retries: settings.retries.alive };
  const { timer, retries, last, isEndless } = await followSeries(visit, {
    type: "NS-ALIVE",
    patience: testPatience(visit),
    given,
    enders: OPENINGS,
  });
  const readings: Readings = { "timers.alive": timer, "retries.alive": retries };
  if (!last || isEndless || dialect === "static" || isPassive) return readings;
  const opening = (): Heard | undefined => sgsn.heard.slice(sgsn.heard.indexOf(last)).find(({ type }) => OPENINGS.includes(type));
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
  const lossNames = ["timers.alive", "retries.alive"] as const;
  const measurements = target.isParallel
    ? [inService(found, ["timers.test"], testPeriod), inService(found, lossNames, (visit) => loss(visit, found))]
    : [
        inService(found, ["timers.test", ...lossNames], async (visit) => ({
          ...(await testPeriod(visit)),
          ...(await loss(visit, found)),
        })),
      ];
  if (found.dialect === "sns") measurements.push(configurations);
  if (found.dialect !== "reset-block") return { measurements, beyondReach: {} };

  const canUnblock = !target.lacks("operator.unblock");
  // A PCU that is not ours must not be left blocked.
  const canBlock = !target.lacks("operator.block") && (canUnblock || !target.isBorrowed);
  const unblocksItself = found.unblocksItself && !found.isPassive;
  if (!found.isPassive) measurements.push(resets);
  if (unblocksItself) measurements.push(unblocks);
  if (canBlock) measurements.push(operated(found, "block"));
  if (canBlock && canUnblock && !unblocksItself) measurements.push(operated(found, "unblock"));
  const planned = measurements.flatMap(({ names }) => names);
  const reasons: Readings = {
    ...allMissing(resets.names, "the PCU never starts a reset"),
    ...allMissing([...unblocks.names, "retries.block"], "that takes the settings operator.block and operator.unblock"),
  };
  const beyondReach = Object.entries(reasons).filter(([name]) => !planned.includes(name as ReadingName));
  return { measurements, beyondReach: Object.fromEntries(beyondReach) };
}
