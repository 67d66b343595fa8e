import { UsageError } from "../errors.js";
import { isWildcard } from "../platform/address.js";
import { settingError } from "../settings/source.js";
import { steppingLibrary } from "./stepping/library.js";
import type { Target, TargetOptions } from "./target.js";

/** What `--target` chooses from. Each is loaded only when it is used. */
const TARGETS = {
  builtin: async () => (await import("./builtin.js")).BuiltinTarget,
  "osmo-pcu": async () => (await import("./osmo/target.js")).OsmoPcuTarget,
  external: async () => (await import("./external.js")).ExternalTarget,
};

export type TargetName = keyof typeof TARGETS;
export const TARGET_NAMES = Object.keys(TARGETS) as TargetName[];

/** A command is a target in itself, and a path to osmo-pcu implies that target. */
export async function createTarget(name: TargetName | undefined, options: TargetOptions): Promise<Target> {
  if (name !== "external" && options.settings.listen?.some(isWildcard)) {
    throw new UsageError("the PCU is told where to send, so listen needs an address of this machine, not the wildcard");
  }
  const { settings, osmoPcu } = options;
  const command = options.command ?? ((name ?? osmoPcu) ? undefined : settings.command);
  if (settings.template !== undefined && !command)
    throw settingError(
      settings,
      "template",
      "a template is for a PCU that gbspec starts: give its command after --, or in the setting command",
    );
  const chosen = name ?? (osmoPcu ? "osmo-pcu" : "builtin");
  const Kind = command ? (await import("./command.js")).CommandTarget : await TARGETS[chosen]();
  const clock = options.clock === "auto" ? settings.clock : options.clock;
  let library: string | undefined;
  if (command && clock === "stepped") library = await steppingLibrary();
  // OsmoPCU can do without the library, and naming libfaketime chooses that.
  if (!command && chosen === "osmo-pcu" && clock !== "real" && !process.env.GBSPEC_LIBFAKETIME)
    library = await steppingLibrary().catch(() => undefined);
  const target = new Kind({ ...options, command, clock, library });
  if ("noteMissingGuards" in target) await target.noteMissingGuards();
  if ("detectBuild" in target) await target.detectBuild();
  return target;
}
