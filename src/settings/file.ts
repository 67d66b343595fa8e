import { z } from "zod";
import { UsageError } from "../errors.js";
import { KIB } from "../files/read-text.js";
import { YamlFile } from "../files/yaml-file.js";
import { settingsSchema, type SettingsInput } from "./settings.js";

const MAX_SIZE = 64 * KIB;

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
          : file.valueOf(entry),
      ];
    }),
  );
}

/** The settings that a YAML or JSON file gives, checked but without defaults. */
export function readSettingsFile(path: string): SettingsInput {
  const file = new YamlFile(path, "settings file", MAX_SIZE);
  const lines = new Map<string, number>();
  const input = readSection(file, file.document.contents, settingsSchema, "", lines);
  const problems = settingsSchema.safeParse(input).error?.issues.map(({ path: keys, message }) => {
    const name = keys.filter((key) => typeof key === "string").join(".");
    return file.error(lines.get(name) ?? 1, `${name} ${message}`).message;
  });
  if (problems) throw new UsageError(problems.slice(0, 10).join("\n"));
  return input;
}
