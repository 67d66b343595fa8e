import { UsageError } from "../errors.js";
import { resolveSettings, type Settings, type SettingsInput, type SettingsSource } from "./settings.js";

export interface SettingsFile extends SettingsSource {
  input: SettingsInput;
}

/** The PCU that the caller has chosen. Each choice takes precedence over the setting `command`. */
export interface PcuChoice {
  target?: string;
  osmoPcu?: string;
  command?: string | readonly string[];
  /** The PCU is only seen in a capture, so `pcuAddress` needs no port. */
  isCaptured?: boolean;
}

/** Drops undefined values, which would hide other settings when they are spread over them. */
export function withoutUndefined(given: object): SettingsInput {
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
}

/**
 * Merges the settings: `given` overrides the file, and the file overrides `defaults`. If a target is named, the file's command
 * and template are ignored.
 */
export function mergeSettings(
  defaults: SettingsInput,
  file: SettingsFile | undefined,
  given: object,
  { target, osmoPcu, command, isCaptured }: PcuChoice,
): Settings {
  const overrides = {
    ...((target ?? osmoPcu) && !command ? { command: undefined, template: undefined } : {}),
    ...withoutUndefined(given),
    ...(command?.length ? { command: command as string | string[] } : {}),
  };
  const settings = resolveSettings({ ...defaults, ...file?.input, ...overrides });
  if (file) {
    const lines = new Map([...file.lines].filter(([name]) => !((name.split(".")[0] ?? "") in overrides)));
    settings.source = { path: file.path, folder: file.folder, remarks: file.remarks, lines };
  }
  if (!isCaptured && settings.pcuAddress?.some(({ port }) => port === 0))
    throw settingError(settings, "pcuAddress", "setting pcuAddress: must have a port");
  return settings;
}

/** An error about one setting, with its file and line if it came from a file. */
export function settingError({ source }: Settings, name: string, message: string): UsageError {
  const line = source?.lines.get(name);
  return new UsageError(line === undefined ? message : `${source?.path}:${line}: ${message}`);
}

/** A command from a settings file runs in that file's folder, so that it works from anywhere. */
export function commandFolder({ source }: Settings): string | undefined {
  return source?.lines.has("command") ? source.folder : undefined;
}
