import { formatPdu } from "../protocol/ns/codec/notation.js";
import { faultsOfForm } from "../protocol/ns/form.js";
import type { Message } from "../protocol/ns/message.js";
import type { Exchange } from "./exchange.js";
import type { Finding } from "./outcomes.js";
import type { Entry } from "./trace.js";

const MAX_FINDINGS = 5;

/** For each PDU that many cases see, a requirement of the one case that tells its faults of form. */
const TOLD_UNDER: Partial<Record<Message["type"], string>> = {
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

/** The causes that the cases about 9.2.7-b draw. */
const DRAWN_CAUSES = ["nsvc-blocked", "nsvc-unknown", "bvci-unknown", "missing-essential-ie", "invalid-essential-ie"];

function toldUnder({ type, cause }: Message, rule: string): string | undefined {
  if (rule === "10.2-a" && type === "NS-UNITDATA") return rule;
  if (type === "NS-STATUS") return rule.startsWith("9.2.7") && DRAWN_CAUSES.includes(String(cause)) ? "9.2.7-b" : undefined;
  return TOLD_UNDER[type];
}

function isToldHere({ message, inSetup }: Entry, rule: string, checks: readonly string[]): boolean {
  const owner = checks.length > 0 ? toldUnder(message, rule) : undefined;
  return owner ? checks.includes(owner) : !inSetup || checks.includes(rule);
}

/** A fault of form fails one case, and is a note in the others that see it. */
function reviewForm({ trace, journal, settings }: Exchange, checks: readonly string[]): Finding[] {
  const findings: Finding[] = [];
  const seen = new Set<string>();
  for (const entry of trace.entries.filter(({ origin }) => origin === "pcu")) {
    const { message: offending, inSetup } = entry;
    for (const { message, ...judgement } of faultsOfForm(offending, settings.dialect)) {
      if (seen.has(message) || findings.length >= MAX_FINDINGS) continue;
      seen.add(message);
      if (isToldHere(entry, judgement.rule, checks))
        findings.push({
          ...judgement,
          basis: "form",
          message,
          expected: "a well-formed PDU",
          actual: formatPdu(offending),
          offending,
        });
      else if (seen.size <= MAX_FINDINGS) journal.note(inSetup ? `in a step that the case does not judge, ${message}` : message);
    }
  }
  return findings;
}

function reviewSurprises({ trace, journal }: Exchange): Finding[] {
  const blamed = new Set(journal.findings.map(({ offending }) => offending));
  const surprises = trace.entries.filter(
    ({ origin, isClaimed, isTolerated, message }) =>
      origin === "pcu" && !isClaimed && !isTolerated && !blamed.has(message) && message.type !== "UNKNOWN",
  );
  for (const { message } of surprises.filter(({ inSetup }) => inSetup).slice(0, MAX_FINDINGS)) {
    journal.note(`while being set up, the PCU also sent ${formatPdu(message)}`);
  }
  const offending = surprises.find(({ inSetup }) => !inSetup)?.message;
  if (!offending) return [];
  const actual = formatPdu(offending);
  return [
    {
      weight: "tolerable",
      message: `the PCU sent ${actual}, which nothing called for`,
      expected: "no such PDU",
      actual,
      offending,
    },
  ];
}

/** Looks at all that the PCU sent, once a case is over. Surprises count only if the script got to its end. */
export function review(exchange: Exchange, checks: readonly string[], isScriptComplete: boolean): Finding[] {
  return [...reviewForm(exchange, checks), ...(isScriptComplete ? reviewSurprises(exchange) : [])];
}
