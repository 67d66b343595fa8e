// The coding of every PDU that the PCU sends.
import type { DialectName } from "../../../settings/settings.js";
import type { Pdu, Problem, ProblemKind } from "../codec/decode.js";
import type { FindingInput } from "../findings.js";
import { CHANGES } from "../procedures.js";
import { watcher } from "../watcher.js";
import { EVERY_TYPE } from "./conditions.js";

/** The requirement that each coding problem breaks. Extra IEs and extra octets only warn, since a receiver has to skip them. */
const RULES: Record<ProblemKind, Pick<FindingInput, "rule" | "weight">> = {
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

/** The R and C bits of NS-UNITDATA are used only on IP. In the dialect reset-block they are spare bits. */
function problemsOf({ problems, control = 0 }: Pdu, dialect: DialectName): Problem[] {
  if (dialect !== "reset-block" || control === 0 || problems.some(({ ie }) => ie === "control")) return problems;
  return [...problems, { kind: "spare-bits", ie: "control", offset: 1, message: "NS SDU Control Bits has spare bits set" }];
}

function rulesTriedBy({ type, control, end, reset }: Pdu): string[] {
  const hasSpareBits = (control ?? end ?? reset) !== undefined;
  return ["9.1-a", ...(type === "NS-STATUS" ? ["9.2.7-a", "9.2.7-b"] : []), ...(hasSpareBits ? ["10.2-a"] : [])];
}

export const WELL_FORMED = watcher(
  "well-formed",
  {
    title: "sends only well-formed PDUs",
    checks: ["9.1-a", "8.1-a", "9.2.7-a", "9.2.7-b", "10.2-a"],
    restsOn: "pdus",
    occasion: "a PDU from the PCU",
  },
  (watch) =>
    watch.fromPcu(EVERY_TYPE, (offending, link) => {
      const problems = problemsOf(offending, watch.settings.dialect);
      if (problems.length === 0) for (const rule of rulesTriedBy(offending)) watch.passed(rule);
      // Clause 8 does not apply to SNS PDUs, so a malformed answer to a malformed change only warns.
      const isAfterMalformed = CHANGES.some((type) => {
        const change = link.lastSent.get(type);
        return (
          offending.type === "SNS-ACK" && change && change.transaction === offending.transaction && change.problems.length > 0
        );
      });
      for (const { kind, ie, message } of problems) {
        const detail = `the PCU sent a malformed ${offending.type === "UNKNOWN" ? "PDU" : offending.type}: ${message}`;
        const fields = ie ? [ie] : [];
        watch.check(false, {
          ...RULES[kind],
          ...(isAfterMalformed && { weight: "tolerable" }),
          kind: "malformed",
          basis: "form",
          detail,
          fields,
          expected: "a well-formed PDU",
          offending,
        });
      }
    }),
);
