import type { ClockKind } from "../platform/clock/clock.js";
import type { TargetName } from "../targets/index.js";
import type { SettingsFlags } from "./settings.js";

export interface JobFlags extends SettingsFlags {
  target?: TargetName;
  osmoPcu?: string;
  clock: ClockKind | "auto";
  command?: string[];
  knownFailures?: string;
  strict?: boolean;
  jobs?: number;
  out: string;
}
