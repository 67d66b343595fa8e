import type { Address } from "../platform/address.js";
import type { Clock, ClockKind } from "../platform/clock/clock.js";
import type { Network } from "../platform/net/network.js";
import type { UplinkFrame } from "../protocol/bssgp/uplink.js";
import { otherThan } from "../protocol/ns/codec/identifiers.js";
import { listenHost, type OperatorCommand, type Settings } from "../settings/settings.js";
import type { NsvcAddress } from "../sgsn/channel.js";
import type { ExchangeOptions } from "../sgsn/exchange.js";
import type { PcuAddress } from "../sgsn/pcu-addresses.js";
import type { Bench } from "./bench.js";
import type { Log } from "./log.js";
import type { TimerName } from "./timers.js";

/**
 * What a case may need beyond a PCU with one NS-VC. `restart` is a PCU that starts afresh for the case.
 * `uplink` is mobiles' data from any source, and `operator.uplink` is such data on request.
 */
export type Need = "bssgp" | "second-nsvc" | "third-nsvc" | "restart" | "uplink" | `operator.${OperatorCommand | "uplink"}`;

/** What a PCU would need for a case, and the setting that would give it that, if one would. */
export interface Lack {
  what: string;
  setting?: string;
}

export interface TargetOptions {
  settings: Settings;
  clock: ClockKind | "auto";
  /** The osmo-pcu binary, if it is not the one on PATH. */
  osmoPcu?: string;
  /** The PCU's program and its arguments. */
  command?: readonly string[];
  /** The compiled library by which a process is stepped. */
  library?: string;
}

/** A kind of PCU, and how to get one for each case. */
export interface Target {
  readonly name: string;
  /** As far as it is known; it may become known with the first start. */
  readonly version?: string;
  readonly clock: ClockKind;
  /** Things that the user should know about this run. */
  readonly notes: readonly string[];
  /** Is told of each note that is added during the run. */
  onNote?: (note: string) => void;
  note?(text: string): void;
  /** False if only one PCU can run at a time. */
  readonly isParallel: boolean;
  /** True if gbspec does not start and stop the PCU, so that a crash costs the user something. */
  readonly isExternal: boolean;
  /** What has to be undone, if the PCU outlives the run. */
  readonly bench?: Bench;
  /** The timers that `prepare` can give other values than the declared ones. */
  readonly settableTimers?: readonly TimerName[];
  /** Fills in what the settings leave open, where gbspec sets the PCU up and so knows it. */
  withOwnDefaults?(settings: Settings): Settings;
  lacks(need: Need): Lack | undefined;
  /** The same PCU on the real clock, if this one is a process that may fail to follow the stepped one. */
  onRealClock?(): Target | undefined;
  /** Takes the real clock from now on. False if the user has ruled that out. */
  leaveSteppedClock?(): boolean;
  prepare(request: InstanceRequest): Promise<PcuInstance>;
}

export interface InstanceRequest {
  nsvcCount: number;
  /** The case has mobiles send, for which a PCU may need room. */
  hasMobiles?: boolean;
  /** Instead of the declared ones, from which only the `settableTimers` differ. */
  timers?: Settings["timers"];
  log: Log;
  /** Ends the case at once, as when the PCU crashes. */
  abort: (reason: Error) => void;
}

/** One PCU for one case. */
export interface PcuInstance {
  readonly clock: Clock;
  readonly network: Network;
  /** Where the SGSN is to listen. There may be more than the case asked for. */
  readonly nsvcs: readonly NsvcAddress[];
  readonly pcuAddresses: readonly (PcuAddress | undefined)[];
  /** The IP-SNS endpoints that the PCU has announced in earlier cases. */
  readonly announced?: readonly Address[];
  readonly arrival: ExchangeOptions["arrival"];
  /** The leader of the PCU's process group, once gbspec has started one. */
  readonly pid?: number;
  /** Set once the user's command has exited by itself. */
  readonly exitCode?: number;
  start(sgsn: readonly Address[]): Promise<void>;
  operate(command: OperatorCommand): Promise<void>;
  /** Hands the frames to the PCU in this order, as if mobiles had sent them. If it rejects, any of them may be lost. */
  sendUplink(frames: readonly UplinkFrame[]): Promise<void>;
  /** Rejects if the PCU is known to have crashed or hung. */
  confirmRunning?(): Promise<void>;
  /** `learned` is where the PCU turned out to be, and `announced` are its IP-SNS endpoints. */
  stop(learned: readonly (Address | undefined)[], announced?: readonly Address[]): Promise<void>;
}

/** The first `count` NS-VCs. For a PCU that gbspec sets up, one that the settings lack follows on from the first. */
export function nsvcsOf(settings: Settings, count = settings.nsvci.length): PcuInstance["nsvcs"] {
  const [first = 0, second = (first + 1) % 0x10000, third = otherThan(first, second), ...more] = settings.nsvci;
  return [first, second, third, ...more].slice(0, count).map((nsvci, index) => ({
    nsvci,
    listen: settings.listen?.[index] ?? { host: listenHost(settings), port: 0 },
  }));
}

export function hasFixedPorts({ listen = [], pcuAddress = [] }: Settings): boolean {
  return [...listen, ...pcuAddress].some(({ port }) => port > 0);
}

/** `isOnRequest` says whether the PCU can be made to send a frame. */
export function lackOfUplink(settings: Settings, need: "uplink" | "operator.uplink", isOnRequest: boolean): Lack | undefined {
  if (!settings.bssgp) return undeclared(settings, "bssgp");
  if (isOnRequest || (settings.mobiles && need === "uplink")) return undefined;
  const otherwise = need === "uplink" ? ", or mobiles: true if the PCU sends such data by itself" : "";
  return {
    what: `uplink data${need === "uplink" ? "" : " on request"}: give the setting operator.uplink${otherwise}`,
    setting: "operator.uplink",
  };
}

/** For a PCU that gbspec knows only through the settings. */
export function undeclared(settings: Settings, need: Exclude<Need, "restart">): Lack | undefined {
  if (need === "bssgp") return settings.bssgp ? undefined : { what: "BSSGP, but the setting bssgp is false", setting: "bssgp" };
  if (need === "uplink" || need === "operator.uplink")
    return lackOfUplink(settings, need, settings.operator.uplink !== undefined);
  if (need === "second-nsvc")
    return settings.nsvci.length > 1
      ? undefined
      : { what: "a second NS-VC: list two or more in the setting nsvci", setting: "nsvci" };
  if (need === "third-nsvc")
    return settings.nsvci.length > 2
      ? undefined
      : { what: "a third NS-VC: list three or more in the setting nsvci", setting: "nsvci" };
  const command = need.slice("operator.".length) as OperatorCommand;
  return settings.operator[command] ? undefined : { what: `an operator command: give the setting ${need}`, setting: need };
}
