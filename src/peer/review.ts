import type { Problem, ProblemKind } from "../ns/decode.js";
import { formatPdu } from "../ns/notation.js";
import type { Exchange } from "./exchange.js";
import type { Message } from "./message.js";
import type { Finding } from "./outcomes.js";

const MAX_FINDINGS = 5;

/** The requirement behind each fault of form. Surplus is only tolerable, since a receiver has to skip it. */
const FORM_RULES: Record<ProblemKind, Pick<Finding, "weight"> & { rule: string }> = {
  "unknown-type": { rule: "9.1-a" },
  missing: { rule: "9.1-a" },
  repeated: { rule: "9.1-a" },
  "out-of-order": { rule: "9.1-a" },
  "too-short": { rule: "8.1-a" },
  "cut-off": { rule: "8.1-a" },
  "reserved-value": { rule: "8.1-a" },
  "too-long": { rule: "9.1-a", weight: "tolerable" },
  "unknown-ie": { rule: "9.1-a", weight: "tolerable" },
  "spare-bits": { rule: "10.2-a" },
  "missing-for-cause": { rule: "9.2.7-a" },
  "needless-for-cause": { rule: "9.2.7-b" },
};

function problemsOf({ problems, control = 0 }: Message, spareControlBits: number): Pick<Problem, "kind" | "message">[] {
  const isNew = (control & spareControlBits) !== 0 && !problems.some(({ ie }) => ie === "control");
  return isNew ? [...problems, { kind: "spare-bits", message: "NS SDU Control Bits has spare bits set" }] : problems;
}

/** A fault that every bring-up shows fails only the case that checks its rule, and is a note in the others. */
function reviewForm({ trace, journal, dialect }: Exchange, checks: readonly string[]): Finding[] {
  const findings: Finding[] = [];
  const seen = new Set<string>();
  for (const { message: offending, inSetup } of trace.entries.filter(({ origin }) => origin === "pcu")) {
    for (const { kind, message: fault } of problemsOf(offending, dialect.spareControlBits)) {
      const message = `the PCU sent a malformed ${offending.type === "UNKNOWN" ? "PDU" : offending.type}: ${fault}`;
      if (seen.has(message) || findings.length >= MAX_FINDINGS) continue;
      seen.add(message);
      const judgement = FORM_RULES[kind];
      if (!inSetup || checks.includes(judgement.rule))
        findings.push({ ...judgement, message, expected: "a well-formed PDU", actual: formatPdu(offending), offending });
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
