import { dirname, isAbsolute, join, resolve } from "node:path";
import { z } from "zod";
import { UsageError } from "../errors.js";
import { KIB } from "../platform/files/read-text.js";
import { YamlFile, type YamlEntry } from "../platform/files/yaml-file.js";
import { ruleSchema } from "./rules.js";
import { settingsSchema, type SettingsInput } from "./settings.js";
import type { SettingsFile } from "./source.js";

const MAX_SIZE = 64 * KIB;
/** A time without a unit that is at least this large was probably meant in milliseconds. */
const DOUBTFUL_SECONDS = 100;

function remarksOn(input: SettingsInput, path: string, lines: ReadonlyMap<string, number>): string[] {
  if (lines.size === 0) return [`${path} has no settings in it, so the defaults apply`];
  const { timers = {}, bssgpTimers = {}, tolerance, responseTimeout, startTimeout, reconnectTimeout } = input;
  const times = [
    ...Object.entries(timers).map(([name, time]) => [`timers.${name}`, time] as const),
    ...Object.entries(bssgpTimers).map(([name, time]) => [`bssgpTimers.${name}`, time] as const),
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

/** Settings that hold text, in which a number has to stay as it was typed. */
const TEXT_SETTINGS = /^(product\.|rules\.|template$)/;
const COMMAND_SETTINGS = /^(command$|restart$|operator\.)/;

/** Reads one level of the schema, and notes the line of each setting under its dotted name. */
function readSection(file: YamlFile, node: unknown, schema: z.ZodObject, prefix: string, lines: Map<string, number>): object {
  const entries = file.knownEntries(node, Object.keys(schema.shape), "setting", prefix && ` under ${prefix.slice(0, -1)}`);
  const readEntry = (entry: YamlEntry): unknown => {
    const name = prefix + entry.key;
    const field: unknown = schema.shape[entry.key];
    const inner: unknown = field instanceof z.ZodPrefault ? field.unwrap() : undefined;
    lines.set(name, entry.line);
    if (name === "rules") return readRules(file, entry.node, lines);
    if (inner instanceof z.ZodObject) return readSection(file, entry.node, inner, `${name}.`, lines);
    if (COMMAND_SETTINGS.test(name)) return file.wordsOf(entry);
    return TEXT_SETTINGS.test(name) ? file.writtenValueOf(entry) : file.valueOf(entry);
  };
  return Object.fromEntries(entries.map((entry) => [entry.key, readEntry(entry)]));
}

/** Reads the section `rules`. Its keys are ids of requirements, so the schema does not list them. */
function readRules(file: YamlFile, node: unknown, lines: Map<string, number>): object {
  const rules = new Map<string, unknown>();
  for (const entry of file.entries(node, 'a severity for each requirement under rules, such as "7.2.1-b: warn"')) {
    const name = `rules.${entry.key}`;
    if (rules.has(entry.key)) throw file.error(entry.line, `${name} is given twice`);
    lines.set(name, entry.line);
    const rule = file.isMapping(entry.node)
      ? readSection(file, entry.node, ruleSchema, `${name}.`, lines)
      : file.writtenValueOf(entry);
    rules.set(entry.key, rule);
  }
  return Object.fromEntries(rules);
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
    const names = keys.filter((key) => typeof key === "string");
    // A field that is missing has no line of its own.
    const line = lines.get(names.join(".")) ?? lines.get(names.slice(0, -1).join(".")) ?? 1;
    return file.error(line, `${names.join(".")} ${message}`).message;
  });
  if (problems) throw new UsageError(problems.slice(0, 10).join("\n"));
  // A pipe, as in --config <(...), has no folder, so its relative paths start from the current one.
  const folder = /^\/(dev\/(fd\/|stdin)|proc\/)/.test(path) ? "." : dirname(path);
  const template = input.template === undefined ? undefined : String(input.template).trim();
  if (template !== undefined && !isAbsolute(template)) input.template = join(folder, template);
  return { input, path, folder: resolve(folder), lines, remarks: remarksOn(input, path, lines) };
}
