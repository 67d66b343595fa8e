// Once a script is over, says which of the watchers' findings count against it, and adds what only its end shows.
import { inspect } from "node:util";
import { formatPdu } from "../../protocol/ns/codec/notation.js";
import type { FindingInput } from "../../protocol/ns/findings.js";
import type { Message } from "../../protocol/ns/message.js";
import { STAYS_UP } from "../../protocol/ns/watchers/index.js";
import type { Exchange } from "../../sgsn/exchange.js";
import { isAssertion, type RunFinding } from "../../sgsn/outcomes.js";
import type { Script } from "../catalogue/cases.js";

const MAX_NOTES = 5;

/** A malformed PDU of these types would fail many cases. So only the case that checks this requirement fails for it. */
const FORM_RULE_OF: Partial<Record<Message["type"], string>> = {
  "NS-RESET": "9.1-a",
  "NS-UNBLOCK": "9.1-a",
  "NS-ALIVE": "9.1-a",
  "NS-ALIVE-ACK": "9.1-a",
  "NS-UNITDATA": "9.1-a",
  "NS-RESET-ACK": "manual-d",
  "NS-BLOCK": "7.2-c",
  "NS-BLOCK-ACK": "manual-e",
  "NS-UNBLOCK-ACK": "manual-f",
};

/** The causes of NS-STATUS that the cases about 9.2.7-b provoke. */
const PROVOKED_CAUSES = ["nsvc-blocked", "nsvc-unknown", "bvci-unknown", "missing-essential-ie", "invalid-essential-ie"];

function formRuleOf({ type, cause }: Message, rule: string): string | undefined {
  if (rule === "10.2-a" && type === "NS-UNITDATA") return rule;
  if (type === "NS-STATUS") return rule.startsWith("9.2.7") && PROVOKED_CAUSES.includes(String(cause)) ? "9.2.7-b" : undefined;
  return FORM_RULE_OF[type];
}

function countsAgainst({ checks, judgedBy = [] }: Script, finding: RunFinding): boolean {
  const { kind, watcher, offending, layer, watcherChecks = [], rule = "", inSetup } = finding;
  if (layer) return judgedBy.includes(watcher ?? "") && checks.includes(finding.rule ?? watcherChecks[0] ?? "");
  if (kind !== "malformed" || !offending) return judgedBy.includes(watcher ?? "");
  const owner = checks.length > 0 ? formRuleOf(offending, rule) : undefined;
  return owner ? checks.includes(owner) : !inSetup || checks.includes(rule);
}

/** The first PDU that no step expected or allowed. */
function unexpectedPdu({ trace, journal }: Exchange): FindingInput | undefined {
  const blamed = new Set(journal.findings.flatMap(({ watcher, offending }) => (watcher ? [] : offending)));
  const unexpected = trace.entries.filter(
    ({ origin, isClaimed, isTolerated, message }) =>
      origin === "pcu" && !isClaimed && !isTolerated && !blamed.has(message) && message.type !== "UNKNOWN",
  );
  for (const { message } of unexpected.filter(({ inSetup }) => inSetup).slice(0, MAX_NOTES))
    journal.note(`while being set up, the PCU also sent ${formatPdu(message)}`);
  const offending = unexpected.find(({ inSetup }) => !inSetup)?.message;
  if (!offending) return undefined;
  const detail = `the PCU sent ${formatPdu(offending)}, which nothing called for`;
  return { kind: "unexpected", weight: "tolerable", detail, expected: "no such PDU", offending };
}

function ofAssertion(error: unknown): (FindingInput & { site: Error }) | undefined {
  if (!isAssertion(error)) return undefined;
  const show = (value: unknown): string | undefined =>
    value === undefined ? undefined : inspect(value, { depth: 0, breakLength: Infinity });
  return { kind: "other", detail: error.message, expected: show(error.expected), actual: show(error.actual), site: error };
}

function watched(exchange: Exchange, script: Script): RunFinding[] {
  const { journal, trace } = exchange;
  return journal.findings.map((finding) => {
    if (!finding.watcher) return finding;
    const inSetup = trace.entries[(finding.offending ?? finding.prompt)?.index ?? -1]?.inSetup;
    return {
      ...finding,
      inSetup,
      countsAgainstCase: finding.countsAgainstCase || countsAgainst(script, { ...finding, inSetup }),
    };
  });
}

/** All findings of a script that ended with `error`, or without one. Unexpected PDUs count only if it got to its end. */
export function review(exchange: Exchange, script: Script, ending?: { error: unknown }): RunFinding[] {
  const last = ending ? ofAssertion(ending.error) : unexpectedPdu(exchange);
  const placed = last ? [{ ...exchange.completeFinding(last), countsAgainstCase: true }] : [];
  return ending ? [...placed, ...watched(exchange, script)] : [...watched(exchange, script), ...placed];
}

/** A crash, a hang or a flood explains all that went wrong after the PCU's last PDU, and ends the script's own findings. */
export function reviewFatalEnding(exchange: Exchange, script: Script, breakdown: FindingInput): RunFinding[] {
  const lastHeardAt = exchange.trace.entries.findLast(({ origin }) => origin === "pcu")?.message.at ?? -Infinity;
  const earlier = watched(exchange, script).filter(({ watcher, at }) => watcher && at <= lastHeardAt);
  const { name: watcher, checks: watcherChecks } = STAYS_UP;
  const own = {
    ...exchange.completeFinding(breakdown),
    watcher,
    watcherChecks,
    countsAgainstCase: true,
    step: exchange.journal.stepsPlayed,
  };
  return [own, ...earlier.map((finding) => ({ ...finding, countsAgainstCase: false }))];
}
