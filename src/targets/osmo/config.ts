import { UsageError } from "../../errors.js";
import type { DialectName, Settings } from "../../settings/settings.js";
import type { Build } from "./build.js";

const GB_DIALECTS: Partial<Record<DialectName, string>> = { "reset-block": "classic", sns: "ip-sns" };

/** In seconds. Each PDU takes a step of the clock; the cases provoke the data that they need with their own probes. */
const FLOW_CONTROL_INTERVAL = 5;

/** Refuses settings that OsmoPCU cannot be given, as it would then be judged by values that it does not run with. */
export function checkSettings({ dialect, timers, bssgpTimers, retries, bssgp, nsvci, bvci, passive, mobiles }: Settings): void {
  if (!GB_DIALECTS[dialect])
    throw new UsageError(`OsmoPCU has no ${dialect} dialect; use --dialect reset-block or --dialect sns`);
  const [name, value] = Object.entries(timers).find(([, milliseconds]) => milliseconds % 1000 !== 0) ?? [];
  if (value) throw new UsageError(`OsmoPCU's timers take whole seconds, but timers.${name} is ${value / 1000} s`);
  const [bssgpName, time] = Object.entries(bssgpTimers).find(([, milliseconds = 0]) => milliseconds % 1000 !== 0) ?? [];
  if (time) throw new UsageError(`OsmoPCU's timers take whole seconds, but bssgpTimers.${bssgpName} is ${time / 1000} s`);
  if (retries.unblock !== retries.block)
    throw new UsageError("OsmoPCU has one counter for retries.block and retries.unblock; make them equal");
  if (nsvci.length > 2 || bvci.length > 1)
    throw new UsageError("gbspec gives OsmoPCU at most two NS-VCs and one cell; shorten the settings nsvci and bvci");
  if (passive) throw new UsageError("OsmoPCU always starts a reset; leave out the setting passive");
  if (mobiles) throw new UsageError("gbspec plays OsmoPCU's mobiles itself; leave out the setting mobiles");
  if (!bssgp) throw new UsageError("OsmoPCU always runs BSSGP; leave out the setting bssgp: false");
}

/** OsmoPCU takes its NS timers from this file, and ignores those that the BTS sends. */
export function configFile(settings: Settings, build: Build, vtyHost: string, socketPath: string): string {
  const { dialect, timers, retries } = settings;
  const bssgpTimers = (["t1", "t2"] as const).flatMap((timer) => {
    const [name, time] = [build.bssgpTimers[timer]?.name, settings.bssgpTimers[timer]];
    return name && time ? ` timer ${name} ${time / 1000}` : [];
  });
  const values = {
    "tns-reset": timers.reset / 1000,
    "tns-block": timers.block / 1000,
    "tns-test": timers.test / 1000,
    "tns-alive": timers.alive / 1000,
    "tsns-prov": timers.snsProv / 1000,
    "tns-block-retries": retries.block,
    "tns-alive-retries": retries.alive,
    ...(build.hasSnsCounters && { "tsns-size-retries": retries.sns, "tsns-config-retries": retries.sns }),
    ...(retries.reset !== "unlimited" && { "tns-reset-retries": retries.reset }),
  };
  return [
    "log stderr",
    " logging color 0",
    " logging print category 1",
    " logging print category-hex 0",
    " logging print level 1",
    " logging print extended-timestamp 1",
    "stats interval 65535",
    "line vty",
    " no login",
    ` bind ${vtyHost}`,
    "ns",
    ...Object.entries(values).map(([name, value]) => ` timer ${name} ${value}`),
    "pcu",
    ` pcu-socket ${socketPath}`,
    ` flow-control-interval ${FLOW_CONTROL_INTERVAL}`,
    ...bssgpTimers,
    ` gb-dialect ${GB_DIALECTS[dialect]}`,
    "",
  ].join("\n");
}
