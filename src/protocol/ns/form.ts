// What the form of a PDU means, for the one who sent it and for the one who gets it.
import type { Pdu, ProblemKind } from "./codec/decode.js";
import type { DialectName } from "../../settings/settings.js";

/** `faulty` must not be acted on. `odd` should be, but whether it was is open until the receiver shows it. */
export type Form = "sound" | "odd" | "faulty";

const UNUSABLE: readonly ProblemKind[] = ["missing", "too-short", "cut-off"];

/** Cause is not essential (clause 8.2.1). */
export function formOf({ problems }: Pdu): Form {
  if (problems.length === 0) return "sound";
  return problems.some(({ kind, ie }) => UNUSABLE.includes(kind) && ie !== undefined && ie !== "cause") ? "faulty" : "odd";
}

export interface FaultOfForm {
  message: string;
  rule: string;
  weight?: "tolerable";
}

/** The requirement behind each fault of form. Surplus is only tolerable, since a receiver has to skip it. */
const FORM_RULES: Record<ProblemKind, Omit<FaultOfForm, "message">> = {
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

/** What is wrong with a PDU of the PCU's. Only IP has a use for two of the control bits of NS-UNITDATA. */
export function faultsOfForm({ type, problems, control = 0 }: Pdu, dialect: DialectName): FaultOfForm[] {
  const hasSpareBits = dialect === "reset-block" && control !== 0 && !problems.some(({ ie }) => ie === "control");
  const all = hasSpareBits
    ? [...problems, { kind: "spare-bits", message: "NS SDU Control Bits has spare bits set" } as const]
    : problems;
  return all.map(({ kind, message }) => ({
    ...FORM_RULES[kind],
    message: `the PCU sent a malformed ${type === "UNKNOWN" ? "PDU" : type}: ${message}`,
  }));
}
