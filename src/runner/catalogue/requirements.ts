import { LEVELS, SOURCES } from "../../report/model/terms.js";
import { DIALECTS, type DialectName, type Settings } from "../../settings/settings.js";

export interface Requirement {
  id: string;
  clause: string;
  text: string;
  /** `shall` by default. */
  level?: (typeof LEVELS)[number];
  /** `text` by default. Any other words name a document of your own, such as "Our SRS 4.2". */
  source?: keyof typeof SOURCES | (string & {});
  /** All by default. */
  dialects?: readonly DialectName[];
  /** Why no case checks it, in the dialects where none does. */
  untested?: string;
}

export type KnownRequirement = Requirement & Required<Omit<Requirement, "untested">>;

const registry = new Map<string, KnownRequirement>();

/** Declares a rule that cases can name in `checks`. Breaking it is a failure if it is a confirmed "shall", and else a warning. */
export function requirement({ level = "shall", source = "text", dialects = DIALECTS, ...rest }: Requirement): void {
  const { id, clause, text } = rest;
  if (![id, clause, text].every((field) => typeof field === "string" && field !== ""))
    throw new TypeError("a requirement needs an id, a clause and a text");
  if (registry.has(id)) throw new RangeError(`the requirement ${id} is declared twice`);
  checkChoices(`level of ${id}`, [level], LEVELS);
  checkChoices(`dialect of ${id}`, dialects, DIALECTS);
  registry.set(id, { ...rest, level, source: readSource(id, source), dialects });
}

/** "Unconfirmed " is not a document, and taking it for one would turn warnings into failures. */
function readSource(id: string, source: unknown): string {
  if (typeof source !== "string" || source.trim() === "")
    throw new TypeError(`the source of ${id} must be the name of a document, or one of ${Object.keys(SOURCES).join(", ")}`);
  return Object.keys(SOURCES).find((name) => name === source.trim().toLowerCase()) ?? source.trim();
}

/** Scripts in plain JavaScript get no help from the compiler. */
export function checkChoices(what: string, given: readonly string[], choices: readonly string[]): void {
  const wrong = given.find((choice) => !choices.includes(choice));
  if (wrong !== undefined) throw new RangeError(`"${wrong}" is no ${what}; the choices are ${choices.join(", ")}`);
}

export function requirementOf(id: string): KnownRequirement {
  const found = registry.get(id);
  if (!found)
    throw new RangeError(`there is no requirement "${id}"; see gbspec list --coverage, or declare it with requirement()`);
  return found;
}

export function requirementsFor(dialect: DialectName): KnownRequirement[] {
  return [...registry.values()].filter(({ dialects }) => dialects.includes(dialect));
}

export function isBinding({ level, source }: KnownRequirement, profile?: Settings["profile"]): boolean {
  return level === "shall" && source !== "unconfirmed" && !(source === "manual" && profile === "3gpp");
}
