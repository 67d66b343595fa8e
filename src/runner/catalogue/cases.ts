import { ALL_WATCHERS, watcherNamed } from "../../protocol/layers.js";
import type { Episode } from "../../protocol/ns/histories/episodes.js";
import { DIALECTS, OPERATOR_COMMANDS, type DialectName, type LayerName } from "../../settings/settings.js";
import type { Need } from "../../targets/target.js";
import type { CaseContext } from "./context.js";
import { checkChoices, requirementOf } from "./requirements.js";

export interface CaseOptions {
  /** What a PCU that passes does. */
  title: string;
  /** The ids of its requirements. A failure cites the first, unless the step that failed names another. */
  checks?: readonly string[];
  /** The watchers, such as `block-repeated`, whose findings count against it. Its script then only has to create the situation. */
  judgedBy?: readonly string[];
  /** By default, those in which its first requirement holds. */
  dialects?: readonly DialectName[];
  /** It is skipped where the PCU lacks one of these. */
  needs?: readonly Need[];
  /** It is known to bring PCUs down, so an external one runs it only with `allowCrashes`. */
  mayCrash?: boolean;
  /** It runs with timers that all differ, which `pcu.timers` gives. It is skipped where two are equal and gbspec cannot set them. */
  unequalTimers?: boolean;
  /** Real milliseconds after which it is given up as an error. The default follows from the timers. */
  timeLimit?: number;
}

export type CaseBody = (context: CaseContext) => Promise<void>;

/** What it takes to run a body against a PCU. */
export interface Script extends Pick<CaseOptions, "judgedBy" | "mayCrash" | "unequalTimers" | "timeLimit"> {
  checks: readonly string[];
  needs: readonly Need[];
  body: CaseBody;
  /** The layer above NS that it is about, if any. */
  layer?: LayerName;
  /** It comes with gbspec, and so has no side effects. */
  isShipped?: boolean;
  /** Its stack leads to where the script was declared. */
  site?: Error;
  /** It plays this for the watchers, and has no result of its own. */
  history?: GeneratedHistory;
}

/** Episodes that one PCU plays in a row. It is plain data, so that it can be sent to a worker. */
export interface GeneratedHistory {
  /** Its place among the others of its run, whichever ends first. */
  order: number;
  episodes: readonly Episode[];
  /** Without it, all the episodes are played. */
  earlyEnd?: EarlyEnd;
}

/** When a PCU gets no further episode, so that a fresh one takes the rest. It gets none in any case once it is out of service. */
export interface EarlyEnd {
  /** So many episodes make its first history. */
  minEpisodes: number;
  /** If given, any finding whose key is not listed ends it too, as the PCU may then be in a state that hides other faults. */
  knownFindings?: readonly string[];
}

export interface Case extends Script {
  id: string;
  title: string;
  dialects: readonly DialectName[];
  /** The user asked for it, or for its topic, by name. */
  isNamed?: boolean;
}

const OPTIONS: readonly (keyof CaseOptions)[] = [
  "title",
  "checks",
  "judgedBy",
  "dialects",
  "needs",
  "mayCrash",
  "unequalTimers",
  "timeLimit",
];
const NEEDS: readonly Need[] = [
  "bssgp",
  "second-nsvc",
  "third-nsvc",
  "restart",
  "uplink",
  "operator.uplink",
  ...OPERATOR_COMMANDS.map((command) => `operator.${command}` as const),
];
/** An id also names files, so it keeps to what every file system takes. */
const CASE_ID = /^[a-z0-9][\w-]{0,59}\/[a-z0-9][\w.-]{0,119}$/i;

const registry = new Map<string, Case>();

/** Declares a case. Its id is `topic/what-it-checks`. */
export function test(id: string, options: CaseOptions, body: CaseBody): void {
  if (!CASE_ID.test(id))
    throw new RangeError(`"${id}" is not a case id: write topic/what-it-checks, in letters, digits and hyphens`);
  if (registry.has(id.toLowerCase())) throw new RangeError(`the case ${id} is declared twice`);
  if (typeof body !== "function" || typeof options.title !== "string")
    throw new TypeError(`write test("${id}", { title }, async ({ sgsn }) => { ... })`);
  const { checks = [], needs = [] } = options;
  const [first] = checks.map(requirementOf);
  const dialects = options.dialects ?? first?.dialects ?? DIALECTS;
  checkChoices(`option of ${id}`, Object.keys(options), OPTIONS);
  checkChoices(`dialect of ${id}`, dialects, DIALECTS);
  checkChoices(`need of ${id}`, needs, NEEDS);
  checkChoices(
    `watcher of ${id}`,
    options.judgedBy ?? [],
    ALL_WATCHERS.map(({ name }) => name),
  );
  const layer = [...checks.map(requirementOf), ...(options.judgedBy ?? []).map(watcherNamed)].find((one) => one?.layer)?.layer;
  registry.set(id.toLowerCase(), { ...options, ...(layer && { layer }), id, checks, needs, dialects, body, site: new Error() });
}

export function allCases(): Case[] {
  return [...registry.values()];
}

/** Those that run in a dialect, each with the requirements that hold there. gbspec's own run only if their layer is judged. */
export function casesFor(dialect: DialectName, cases: readonly Case[] = allCases(), layers: readonly LayerName[] = []): Case[] {
  return cases
    .filter(({ dialects, layer, isShipped }) => dialects.includes(dialect) && (!layer || !isShipped || layers.includes(layer)))
    .map((found) => ({ ...found, checks: found.checks.filter((id) => requirementOf(id).dialects.includes(dialect)) }));
}

/** Marks all that is declared so far as gbspec's own, and returns it. */
export function markAsShipped(): Case[] {
  return allCases().map((found) => Object.assign(found, { isShipped: true }));
}
