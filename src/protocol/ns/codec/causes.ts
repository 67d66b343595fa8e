/** TS 48.016 clause 10.3.2. */
export const CAUSES = {
  "transit-network-failure": 0x00,
  "om-intervention": 0x01,
  "equipment-failure": 0x02,
  "nsvc-blocked": 0x03,
  "nsvc-unknown": 0x04,
  "bvci-unknown": 0x05,
  "semantically-incorrect-pdu": 0x08,
  "pdu-not-compatible": 0x0a,
  "protocol-error": 0x0b,
  "invalid-essential-ie": 0x0c,
  "missing-essential-ie": 0x0d,
  "invalid-ip4-count": 0x0e,
  "invalid-ip6-count": 0x0f,
  "invalid-nsvc-count": 0x10,
  "invalid-weights": 0x11,
  "unknown-ip-endpoint": 0x12,
  "unknown-ip-address": 0x13,
  "ip-test-failed": 0x14,
} as const;

export type CauseName = keyof typeof CAUSES;

/** A cause by name; a number stands for a reserved value. */
export type Cause = CauseName | number;

const NAMES = new Map<number, CauseName>(Object.entries(CAUSES).map(([name, code]) => [code, name as CauseName]));

export function causeFromCode(code: number): Cause {
  return NAMES.get(code) ?? code;
}

export function causeCode(cause: Cause): number {
  if (typeof cause === "number") return cause;
  if (!Object.hasOwn(CAUSES, cause)) throw new RangeError(`"${cause}" is no NS cause`);
  return CAUSES[cause];
}

export type StatusIe = "nsvci" | "pdu" | "bvci" | "ip4" | "ip6";

/** The IE that each cause calls for in NS-STATUS (clause 9.2.7); where there are two, either will do. */
export const STATUS_IES: Partial<Record<Cause, readonly StatusIe[]>> = {
  "nsvc-blocked": ["nsvci"],
  "nsvc-unknown": ["nsvci"],
  "bvci-unknown": ["bvci"],
  "semantically-incorrect-pdu": ["pdu"],
  "pdu-not-compatible": ["pdu"],
  "protocol-error": ["pdu"],
  "invalid-essential-ie": ["pdu"],
  "missing-essential-ie": ["pdu"],
  "ip-test-failed": ["ip4", "ip6"],
};
