import { LEVELS, SOURCES } from "../results/terms.js";
import { DIALECTS, type DialectName } from "../settings/settings.js";

export interface Requirement {
  id: string;
  clause: string;
  text: string;
  /** `shall` by default. */
  level?: (typeof LEVELS)[number];
  /** `text` by default. */
  source?: keyof typeof SOURCES;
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
  checkChoices(`source of ${id}`, [source], Object.keys(SOURCES));
  checkChoices(`dialect of ${id}`, dialects, DIALECTS);
  registry.set(id, { ...rest, level, source, dialects });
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

export function isBinding({ level, source }: KnownRequirement): boolean {
  return level === "shall" && source !== "unconfirmed";
}
