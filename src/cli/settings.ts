import { UsageError } from "../errors.js";
import type { Address } from "../ns/address.js";
import { resolveSettings, type DialectName, type Settings, type SettingsInput } from "../settings/settings.js";
import { readAddress } from "../settings/values.js";

export interface SettingsFlags {
  config?: string;
  dialect?: DialectName;
  listen?: string[];
  template?: string;
  restart?: string;
  allowCrashes?: boolean;
}

/** Where a stand-alone peer and a stand-alone PCU find each other unless told otherwise. */
const USUAL_SGSN_PORT = 23_000;

/** A flag goes before the settings file, and that before `defaults`. */
export async function settingsFrom(
  { config, dialect, listen, template, restart, allowCrashes }: SettingsFlags,
  defaults: SettingsInput = {},
): Promise<Settings> {
  const fromFile = config === undefined ? {} : (await import("../settings/file.js")).readSettingsFile(config);
  for (const address of listen ?? []) addressFlag("--listen", address);
  const fromFlags = Object.entries({ dialect, listen, template, restart, allowCrashes }).filter(
    ([, value]) => value !== undefined,
  );
  return resolveSettings({ ...defaults, ...fromFile, ...Object.fromEntries(fromFlags) });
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
