import type { Settings } from "../settings/settings.js";
import { variablesOf } from "./actions.js";
import { fillInWords, placeholdersIn } from "./placeholders.js";
import { nsvcsOf } from "./target.js";

/** A command for a reader. What differs from case to case is named, as in `<sgsn port>`. */
export function commandAsRun(command: readonly string[], settings: Settings): string[] {
  const described = command
    .flatMap(placeholdersIn)
    .map(({ name }) => [name, `<${name.slice("GBSPEC_".length).toLowerCase().replaceAll("_", " ")}>`] as const);
  const fixed = Object.entries(variablesOf(settings, nsvcsOf(settings), [])).filter(
    ([name, value]) => !(name.startsWith("GBSPEC_SGSN_PORT") && value === "0"),
  );
  return fillInWords(command, Object.fromEntries([...described, ...fixed]));
}
