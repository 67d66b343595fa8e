import { isDeepStrictEqual } from "node:util";
import type { BssgpType } from "../bssgp/codec.js";
import { isManagementType, type ManagementType } from "../bssgp/layouts.js";
import { bssgpDifferences, checkBssgpPattern, formatBssgpPattern, type BssgpPattern } from "../bssgp/patterns.js";
import { formatOctets, startsWith } from "../octets.js";
import { causeCode, type Cause } from "./codec/causes.js";
import type { Pdu } from "./codec/decode.js";
import { isIeName, type Fields, type IeName } from "./codec/ies.js";
import { layoutOf, type PduType } from "./codec/layouts.js";
import { formatValue } from "./codec/notation.js";
import type { Message } from "./message.js";

/** What a PDU must hold. Fields that are not named may hold anything; one given as `undefined` must be absent. */
export interface FieldPattern extends Omit<Fields, "cause"> {
  /** One cause, or any of several. */
  cause?: Cause | readonly Cause[];
  bssgp?: BssgpType;
  /** The NS PDU IE holds this PDU, or its beginning. */
  quoting?: Pdu;
}

/** `inner` is the pattern for the PDU that an NS-UNITDATA carries. */
export type FullPattern = FieldPattern & { type: PduType; inner?: BssgpPattern };
/** A PDU type of any layer. */
export type AnyType = PduType | ManagementType;
export type Pattern = AnyType | FullPattern | BssgpPattern;

function isCarried(pattern: FullPattern | BssgpPattern): pattern is BssgpPattern {
  return isManagementType(pattern.type);
}

export function toFullPattern(pattern: Pattern): FullPattern {
  const given = typeof pattern === "string" ? ({ type: pattern } as FullPattern | BssgpPattern) : pattern;
  return isCarried(given) ? { type: "NS-UNITDATA", inner: given } : given;
}

/** The type that the pattern was given with. */
export function typeOfPattern({ type, inner }: FullPattern): AnyType {
  return inner?.type ?? type;
}

export function hasTypeOf({ type, bssgp }: Message, pattern: FullPattern): boolean {
  return pattern.inner ? bssgp?.type === pattern.inner.type : type === pattern.type;
}

/** Throws for a mistyped type, field or cause, because such a pattern would silently match nothing, or everything. */
export function toPatterns(patterns: Pattern | readonly Pattern[]): FullPattern[] {
  return [patterns].flat().map((pattern) => {
    const full = toFullPattern(pattern);
    const { type, inner, ...fields } = full;
    if (inner) checkBssgpPattern(inner);
    const names: string[] = layoutOf(type).slots.map(({ name }) => name);
    const known = [...names, ...(names.includes("sdu") ? ["bssgp"] : []), ...(names.includes("pdu") ? ["quoting"] : [])];
    const unknownField = Object.keys(fields).find((key) => !known.includes(key));
    if (unknownField !== undefined) throw new RangeError(`"${unknownField}" is neither a field of ${type} nor an option here`);
    causesOf(full).forEach(causeCode);
    return full;
  });
}

function causesOf({ cause }: FullPattern): Cause[] {
  return cause === undefined ? [] : [cause].flat();
}

function plainFields(pattern: FullPattern): Exclude<IeName, "cause">[] {
  return Object.keys(pattern)
    .filter(isIeName)
    .filter((name) => name !== "cause");
}

function sameValue(a: unknown, b: unknown): boolean {
  return a instanceof Uint8Array && b instanceof Uint8Array ? Buffer.compare(a, b) === 0 : isDeepStrictEqual(a, b);
}

function hasCause({ cause }: Message, pattern: FullPattern): boolean {
  if (pattern.cause === undefined) return !("cause" in pattern) || cause === undefined;
  return cause !== undefined && causesOf(pattern).map(causeCode).includes(causeCode(cause));
}

function differences(message: Message, pattern: FullPattern): string[] {
  const { bssgp, quoting, inner } = pattern;
  if (inner && message.bssgp) return bssgpDifferences(message.bssgp, message.bvci, inner);
  // The cause decides which other IEs there are.
  if (!hasCause(message, pattern)) return ["cause"];
  if (bssgp !== undefined && message.bssgp?.type !== bssgp) return ["sdu"];
  if (quoting !== undefined && (message.pdu === undefined || !startsWith(quoting.bytes, message.pdu))) return ["pdu"];
  return plainFields(pattern).filter((name) => !sameValue(message[name], pattern[name]));
}

export function matches(message: Message, pattern: FullPattern): boolean {
  return hasTypeOf(message, pattern) && differences(message, pattern).length === 0;
}

/** The fields that differ from the closest pattern. Returns undefined if no pattern has the PDU's type. */
export function wrongFields(message: Message, patterns: readonly FullPattern[]): string[] | undefined {
  const candidates = patterns.filter((pattern) => hasTypeOf(message, pattern)).map((pattern) => differences(message, pattern));
  return candidates.sort((one, other) => one.length - other.length)[0];
}

export function matchesAny(message: Message, patterns: readonly FullPattern[]): boolean {
  return patterns.some((pattern) => matches(message, pattern));
}

/** In the notation of the trace, so that expected and actual can be laid side by side. `only` narrows the fields. */
export function formatPatterns(patterns: readonly FullPattern[], only?: readonly string[]): string {
  return patterns.map((pattern) => formatPattern(pattern, only)).join(" or ");
}

function formatPattern(pattern: FullPattern, only?: readonly string[]): string {
  if (pattern.inner) return formatBssgpPattern(pattern.inner);
  const words: string[] = [pattern.type];
  const causes = causesOf(pattern).map((cause) => formatValue("cause", cause));
  if ("cause" in pattern) words.push(causes.length > 0 ? `cause=${causes.join("|")}` : "without cause");
  for (const name of plainFields(pattern).filter((field) => only?.includes(field) ?? true)) {
    const value = pattern[name];
    words.push(value === undefined ? `without ${name}` : `${name}=${formatValue(name, value)}`);
  }
  if (pattern.quoting) words.push(`pdu=${formatOctets(pattern.quoting.bytes)}`);
  if (pattern.bssgp) words.push(`[${pattern.bssgp}]`);
  return words.join(" ");
}
