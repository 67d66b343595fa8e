import type { BssgpIeName } from "./ies.js";

export interface BssgpLayout {
  code: number;
  clause: string;
  /** The kind of BVC that carries it. */
  carrier: "signalling" | "cell" | "any";
  /** In wire order. */
  mandatory: readonly BssgpIeName[];
  /** The conditional and optional IEs, which follow the mandatory ones. */
  others: readonly BssgpIeName[];
}

const FEATURES = ["features", "extendedFeatures"] as const;
const BUCKETS = ["bucketSize", "leakRate", "msBucketSize", "msLeakRate"] as const;

/** The PDUs of BVC management (TS 48.018 clause 10.4). The encoder and the decoder both follow this table. */
// prettier-ignore
export const BSSGP_LAYOUTS = {
  "FLOW-CONTROL-BVC":     { code: 0x26, clause: "10.4.4",  carrier: "cell",       mandatory: ["tag", ...BUCKETS], others: ["bucketFullRatio", "measurement"] },
  "FLOW-CONTROL-BVC-ACK": { code: 0x27, clause: "10.4.5",  carrier: "cell",       mandatory: ["tag"],             others: [] },
  "BVC-BLOCK":            { code: 0x20, clause: "10.4.8",  carrier: "signalling", mandatory: ["bvci", "cause"],   others: [] },
  "BVC-BLOCK-ACK":        { code: 0x21, clause: "10.4.9",  carrier: "signalling", mandatory: ["bvci"],            others: [] },
  "BVC-UNBLOCK":          { code: 0x24, clause: "10.4.10", carrier: "signalling", mandatory: ["bvci"],            others: [] },
  "BVC-UNBLOCK-ACK":      { code: 0x25, clause: "10.4.11", carrier: "signalling", mandatory: ["bvci"],            others: [] },
  "BVC-RESET":            { code: 0x22, clause: "10.4.12", carrier: "signalling", mandatory: ["bvci", "cause"],   others: ["cell", ...FEATURES] },
  "BVC-RESET-ACK":        { code: 0x23, clause: "10.4.13", carrier: "signalling", mandatory: ["bvci"],            others: ["cell", ...FEATURES] },
  STATUS:                 { code: 0x41, clause: "10.4.14", carrier: "any",        mandatory: ["cause"],           others: ["bvci", "pdu"] },
} satisfies Record<string, BssgpLayout>;

export type ManagementType = keyof typeof BSSGP_LAYOUTS;

export const MANAGEMENT_TYPES = Object.keys(BSSGP_LAYOUTS) as ManagementType[];

export function isManagementType(type: unknown): type is ManagementType {
  return typeof type === "string" && Object.hasOwn(BSSGP_LAYOUTS, type);
}

export function iesOf(type: ManagementType): BssgpIeName[] {
  const { mandatory, others }: BssgpLayout = BSSGP_LAYOUTS[type];
  return [...mandatory, ...others];
}

export function isMandatory(type: ManagementType, name: BssgpIeName): boolean {
  const { mandatory }: BssgpLayout = BSSGP_LAYOUTS[type];
  return mandatory.includes(name);
}
