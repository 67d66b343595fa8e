import { distinct } from "../../lists.js";
import { layersWithNs, type Settings } from "../../settings/settings.js";
import { assess, byClause, countStatuses } from "./assess.js";
import { causesOf } from "./causes.js";
import { layerHeadingOf } from "./clauses.js";
import { gapsOf } from "./gaps.js";
import type { PduTally } from "./pdu-tally.js";
import { RuleTrials } from "./rule-trials.js";
import type { Assessed, CaseResult, Coverage, LayerTotals, Product, Scope, Statement } from "./schema.js";
import { wireTables } from "./wire-tables.js";

interface StatementInput {
  /** With the known failures applied. */
  cases: readonly CaseResult[];
  requirements: readonly Coverage[];
  settings: Pick<Settings, "dialect" | "product" | "rules">;
  trials?: RuleTrials;
  /** Without one, the tables of messages and IEs are left out. */
  tally?: PduTally;
  /** The name and version of the target, if a PCU was run. */
  target?: { name: string; version?: string };
  scope?: Scope;
}

export const TARGET_TITLES = new Map([
  ["osmo-pcu", "OsmoPCU"],
  ["builtin", "gbspec's built-in PCU"],
]);

export const UNNAMED = "Unnamed PCU";

function productOf({ settings: { product }, target }: StatementInput): Product {
  const name = product.name ?? TARGET_TITLES.get(target?.name ?? "") ?? UNNAMED;
  // If the user names the product, the target's version may not be the product's, so it is not used.
  return { ...product, name, version: product.version ?? (product.name === undefined ? target?.version : undefined) };
}

function totalsByLayer(requirements: readonly Assessed[]): LayerTotals[] | undefined {
  const names = layersWithNs(distinct(requirements.map(({ layer }) => layer)));
  if (names.length === 1) return undefined;
  return names.map((name) => {
    const { title, specification } = layerHeadingOf(name);
    return { name, title, specification, requirements: countStatuses(requirements.filter(({ layer = "ns" }) => layer === name)) };
  });
}

/** Derives the statement of compliance from the results of a run or of a capture. */
export function statementOf(input: StatementInput): Statement {
  const { cases, settings, tally, trials = new RuleTrials(), scope = { partial: false, notSelected: [] } } = input;
  const found = causesOf(cases);
  const requirements = input.requirements.map((requirement) =>
    assess(requirement, { cases, found, trials, rules: settings.rules }),
  );
  return {
    product: productOf(input),
    scope,
    causes: found.map(({ cause }) => cause),
    layers: totalsByLayer(requirements),
    clauses: byClause(requirements),
    ...(tally ? wireTables(tally, found, settings.dialect) : { messages: [], ies: [] }),
    rules: Object.entries(settings.rules).map(([id, rule]) => ({ id, ...rule })),
    notJudged: gapsOf(cases, requirements, scope),
    requirements,
  };
}
