import { formatPdu } from "../ns/notation.js";
import { faultsOfForm } from "../wire/form.js";
import type { Exchange } from "./exchange.js";
import type { Finding } from "./outcomes.js";

const MAX_FINDINGS = 5;

/** A fault that every bring-up shows fails only the case that checks its rule, and is a note in the others. */
function reviewForm({ trace, journal, settings }: Exchange, checks: readonly string[]): Finding[] {
  const findings: Finding[] = [];
  const seen = new Set<string>();
  for (const { message: offending, inSetup } of trace.entries.filter(({ origin }) => origin === "pcu")) {
    for (const { message, ...judgement } of faultsOfForm(offending, settings.dialect)) {
      if (seen.has(message) || findings.length >= MAX_FINDINGS) continue;
      seen.add(message);
      if (!inSetup || checks.includes(judgement.rule))
        findings.push({
          ...judgement,
          basis: "form",
          message,
          expected: "a well-formed PDU",
          actual: formatPdu(offending),
          offending,
        });
      else if (seen.size <= MAX_FINDINGS) journal.note(`while being set up, ${message}`);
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
