import { BuiltinTarget } from "./builtin.js";
import { CommandTarget } from "./command.js";
import { ExternalTarget } from "./external.js";
import { OsmoPcuTarget } from "./osmo/target.js";
import type { Target, TargetOptions } from "./target.js";

/** What `--target` chooses from. */
const TARGETS = { builtin: BuiltinTarget, "osmo-pcu": OsmoPcuTarget, external: ExternalTarget };

export type TargetName = keyof typeof TARGETS;
export const TARGET_NAMES = Object.keys(TARGETS) as TargetName[];

/** A command is a target in itself, and a path to osmo-pcu implies that target. */
export function createTarget(name: TargetName | undefined, options: TargetOptions): Target {
  if (options.command) return new CommandTarget(options);
  return new TARGETS[name ?? (options.osmoPcu ? "osmo-pcu" : "builtin")](options);
}
