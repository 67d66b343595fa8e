// The two tables of the OsmoPCU manual, messages and IEs, filled in from what crossed the wire.
import { IES, type IeName } from "../../protocol/ns/codec/ies.js";
import { LAYOUTS, PDU_TYPES, type PduType } from "../../protocol/ns/codec/layouts.js";
import { dialectsWith } from "../../protocol/ns/procedures.js";
import type { DialectName } from "../../settings/settings.js";
import type { FoundCause } from "./causes.js";
import type { PduTally, Seen } from "./pdu-tally.js";
import type { Statement, WireRow } from "./schema.js";

const MESSAGE_CLAUSES: Record<PduType, string> = {
  "NS-ALIVE": "9.2.1",
  "NS-ALIVE-ACK": "9.2.2",
  "NS-BLOCK": "9.2.3",
  "NS-BLOCK-ACK": "9.2.4",
  "NS-RESET": "9.2.5",
  "NS-RESET-ACK": "9.2.6",
  "NS-STATUS": "9.2.7",
  "NS-UNBLOCK": "9.2.8",
  "NS-UNBLOCK-ACK": "9.2.9",
  "NS-UNITDATA": "9.2.10",
  "SNS-ACK": "9.3.1",
  "SNS-ADD": "9.3.2",
  "SNS-CHANGEWEIGHT": "9.3.3",
  "SNS-CONFIG": "9.3.4",
  "SNS-CONFIG-ACK": "9.3.5",
  "SNS-DELETE": "9.3.6",
  "SNS-SIZE": "9.3.7",
  "SNS-SIZE-ACK": "9.3.8",
};

const ALL: readonly DialectName[] = ["reset-block", "static", "sns"];
const ON_IP: readonly DialectName[] = ["static", "sns"];

/** Where the number of an IE's own clause is unconfirmed, it is given as 10.3. */
const IE_ROWS: [name: IeName, clause: string, dialects: readonly DialectName[]][] = [
  ["cause", "10.3.2", ALL],
  ["nsvci", "10.3.5", ["reset-block"]],
  ["pdu", "10.3.3", ALL],
  ["bvci", "10.3.1", ALL],
  ["nsei", "10.3.6", ["reset-block", "sns"]],
  ["ip4", "10.3.2c", ON_IP],
  ["ip6", "10.3.2d", ON_IP],
  ["maxNsvcs", "10.3.2e", ["sns"]],
  ["ip4Count", "10.3.2f", ["sns"]],
  ["ip6Count", "10.3.2g", ["sns"]],
  ["reset", "10.3", ["sns"]],
  ["address", "10.3.2b", ["sns"]],
  ["end", "10.3", ["sns"]],
  ["transaction", "10.3", ["sns"]],
  ["control", "10.3.9", ALL],
  ["sdu", "10.3", ALL],
];

export function wireTables(
  tally: PduTally,
  found: readonly FoundCause[],
  dialect: DialectName,
): Pick<Statement, "messages" | "ies"> {
  const assessed = (
    subject: string,
    { sent, accepted, malformed }: Seen,
  ): Pick<WireRow, "sent" | "accepted" | "status" | "causes"> => {
    const causes = found
      .filter(({ findings }) => findings.some(({ finding }) => !finding.follows && finding.subjects.includes(subject)))
      .map(({ cause }) => cause.id);
    if (causes.length + malformed > 0) return { sent, accepted, status: "departs", causes };
    return { sent, accepted, status: sent + accepted > 0 ? "complies" : "not-seen", causes };
  };
  /** A message or IE that is not part of the dialect gets a row only if a finding is about it. */
  const row = (
    subject: PduType | IeName,
    heading: Pick<WireRow, "name" | "clause" | "code">,
    isInDialect: boolean,
  ): WireRow[] => {
    const result = assessed(subject, tally.of(subject));
    return isInDialect || result.causes.length > 0 ? [{ ...heading, ...result }] : [];
  };
  const upperRows = (table: "messages" | "ies"): WireRow[] =>
    [...tally.upper].flatMap(([layer, ofLayer]) => {
      const rows = ofLayer.rows()[table];
      return rows.map(({ name, clause, code, subject, ...seen }) => ({ layer, name, clause, code, ...assessed(subject, seen) }));
    });
  const messages = PDU_TYPES.flatMap((name) =>
    row(name, { name, clause: MESSAGE_CLAUSES[name], code: LAYOUTS[name].code }, dialectsWith(name).includes(dialect)),
  );
  const ies = IE_ROWS.flatMap(([name, clause, dialects]) =>
    row(name, { name: IES[name].label, clause, code: IES[name].tag }, dialects.includes(dialect)),
  );
  return { messages: [...messages, ...upperRows("messages")], ies: [...ies, ...upperRows("ies")] };
}
