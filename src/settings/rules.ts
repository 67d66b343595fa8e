// The setting `rules`: the severity that the user gives to single requirements.
import { z } from "zod";
import { oneOf, freeText } from "./values.js";

const SEVERITIES = ["fail", "warn", "off"] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface RuleSetting {
  severity: Severity;
  reason?: string;
}

const MAX_REASON = 500;

export const ruleSchema = z.strictObject({ severity: oneOf(SEVERITIES), reason: freeText(MAX_REASON) });
const severityAlone = oneOf(SEVERITIES).transform((severity): RuleSetting => ({ severity }));

const isMapping = (input: unknown): input is object => typeof input === "object" && input !== null && !Array.isArray(input);

/** Not a z.record, which would silently drop the id `__proto__`. */
export const rulesSchema = z.custom<Record<string, Severity | RuleSetting>>().transform((input, context) => {
  const rules = new Map<string, RuleSetting>();
  const refuse = (message: string, ...path: PropertyKey[]): void => context.addIssue({ code: "custom", message, path });
  if (!isMapping(input)) refuse('must give a severity for each requirement, such as "7.2.1-b: warn"');
  for (const [written, given] of isMapping(input) ? Object.entries(input) : []) {
    const id = written.trim();
    const { data, error } = isMapping(given) ? ruleSchema.safeParse(given) : severityAlone.safeParse(given);
    for (const { message, path } of error?.issues ?? []) refuse(message, id, ...path);
    if (id === "") refuse("must name a requirement, such as 7.2.1-b", id);
    if (rules.has(id)) refuse("is given twice", id);
    if (data) rules.set(id, data.reason === undefined ? { severity: data.severity } : data);
  }
  return Object.fromEntries(rules);
});
