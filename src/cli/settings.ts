import { UsageError } from "../errors.js";
import type { Address } from "../platform/address.js";
import { layersWithNs, type DialectName, type LayerName, type Settings, type SettingsInput } from "../settings/settings.js";
import { mergeSettings, type PcuChoice } from "../settings/source.js";
import { readAddress } from "../settings/values.js";
import { remark } from "./output.js";

export interface SettingsFlags {
  config?: string;
  dialect?: DialectName;
  /** These are added to those of the settings. */
  layer?: LayerName[];
  listen?: string[];
  template?: string;
  restart?: string;
  allowCrashes?: boolean;
  depth?: number;
}

/** Where a stand-alone peer and a stand-alone PCU find each other unless told otherwise. */
const USUAL_SGSN_PORT = 23_000;

/** A flag goes before the settings file, and that before `defaults`. */
export async function settingsFrom(
  flags: SettingsFlags & PcuChoice & { clock?: string },
  defaults: SettingsInput = {},
): Promise<Settings> {
  const { config, dialect, listen, template, restart, allowCrashes, depth } = flags;
  const file = config === undefined ? undefined : (await import("../settings/file.js")).loadSettingsFile(config);
  for (const address of listen ?? []) addressFlag("--listen", address);
  file?.remarks.forEach(remark);
  // "auto" is what the flag says when it is not given.
  const clock = flags.clock === "auto" ? undefined : flags.clock;
  const settings = mergeSettings(defaults, file, { dialect, listen, template, restart, allowCrashes, clock, depth }, flags);
  return { ...settings, layers: layersWithNs([...settings.layers, ...(flags.layer ?? [])]) };
}

export function addressFlag(flag: string, text: string): Address {
  const address = readAddress(text);
  if (!address)
    throw new UsageError(
      `${flag} needs an IP address with or without a port, such as 127.0.0.1:23000 or [::1]:23000, not "${text}"`,
    );
  return address;
}

/** The SGSN's end of each NS-VC, for the commands that run without a runner to choose ports. */
export function withUsualPorts(settings: Settings, addresses: readonly Address[] = []): { nsvci: number; listen: Address }[] {
  return settings.nsvci.map((nsvci, index) => {
    const { host, port } = addresses[index] ?? { host: addresses[0]?.host ?? "127.0.0.1", port: 0 };
    return { nsvci, listen: { host, port: port || (addresses[0]?.port || USUAL_SGSN_PORT) + index } };
  });
}
