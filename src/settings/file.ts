import { dirname, isAbsolute, join, resolve } from "node:path";
import { z } from "zod";
import { UsageError } from "../errors.js";
import { KIB } from "../platform/files/read-text.js";
import { YamlFile } from "../platform/files/yaml-file.js";
import { settingsSchema, type SettingsInput } from "./settings.js";
import type { SettingsFile } from "./source.js";

const MAX_SIZE = 64 * KIB;
/** From here on, a time without a unit was more likely meant as milliseconds. */
const DOUBTFUL_SECONDS = 100;

function remarksOn(input: SettingsInput, path: string, lines: ReadonlyMap<string, number>): string[] {
  if (lines.size === 0) return [`${path} has no settings in it, so the defaults apply`];
  const { timers = {}, tolerance, responseTimeout, startTimeout, reconnectTimeout } = input;
  const times = [
    ...Object.entries(timers).map(([name, time]) => [`timers.${name}`, time] as const),
    ...Object.entries({ responseTimeout, startTimeout, reconnectTimeout, "tolerance.floor": tolerance?.floor }),
  ];
  return times
    .map(([name, time]) => [name, Number(time)] as const)
    .filter(([, time]) => time >= DOUBTFUL_SECONDS)
    .map(
      ([name, time]) =>
        `${path}:${lines.get(name)}: ${name} is ${time} seconds; write ${time}ms for milliseconds, or ${time}s if that is meant`,
    );
}

/** Reads one level of the schema, and notes the line of each setting under its dotted name. */
function readSection(file: YamlFile, node: unknown, schema: z.ZodObject, prefix: string, lines: Map<string, number>): object {
  const entries = file.knownEntries(node, Object.keys(schema.shape), prefix ? `setting under ${prefix.slice(0, -1)}` : "setting");
  return Object.fromEntries(
    entries.map((entry) => {
      const field: unknown = schema.shape[entry.key];
      const inner: unknown = field instanceof z.ZodPrefault ? field.unwrap() : undefined;
      lines.set(prefix + entry.key, entry.line);
      return [
        entry.key,
        inner instanceof z.ZodObject
          ? readSection(file, entry.node, inner, `${prefix}${entry.key}.`, lines)
          : prefix === "product."
            ? file.writtenValueOf(entry)
            : file.valueOf(entry),
      ];
    }),
  );
}

/** The settings that a YAML or JSON file gives, checked but without defaults. */
export function readSettingsFile(path: string): SettingsInput {
  return loadSettingsFile(path).input;
}

export function loadSettingsFile(path: string): SettingsFile {
  const file = new YamlFile(path, "settings file", MAX_SIZE);
  const lines = new Map<string, number>();
  const input: SettingsInput = readSection(file, file.document.contents, settingsSchema, "", lines);
  const problems = settingsSchema.safeParse(input).error?.issues.map(({ path: keys, message }) => {
    const name = keys.filter((key) => typeof key === "string").join(".");
    return file.error(lines.get(name) ?? 1, `${name} ${message}`).message;
  });
  if (problems) throw new UsageError(problems.slice(0, 10).join("\n"));
  // A pipe, as in --config <(...), lies in no folder of the user's.
  const folder = /^\/(dev\/(fd\/|stdin)|proc\/)/.test(path) ? "." : dirname(path);
  const template = input.template === undefined ? undefined : String(input.template).trim();
  if (template !== undefined && !isAbsolute(template)) input.template = join(folder, template);
  return { input, path, folder: resolve(folder), lines, remarks: remarksOn(input, path, lines) };
}
