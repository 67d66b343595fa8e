import { STATUS_IES } from "./causes.js";
import { ADDRESS_SIZES, IES, type Fields, type IeName } from "./ies.js";
import { LAYOUTS, PDU_TYPES, type PduType, type Slot } from "./layouts.js";
import { hexOctet, readUnsigned } from "../../octets.js";
import { readExtent, type Extent } from "../../tlv.js";

export type ProblemKind =
  | "unknown-type"
  | "missing"
  | "too-short"
  | "cut-off"
  | "reserved-value"
  | "too-long"
  | "unknown-ie"
  | "repeated"
  | "out-of-order"
  | "spare-bits"
  | "missing-for-cause"
  | "needless-for-cause";

/** Something wrong with a PDU's form, and the octet (counted from 0) where it starts. */
export interface Problem {
  kind: ProblemKind;
  ie?: IeName;
  offset: number;
  message: string;
}

/** The octets that one IE occupies, tag and length included. */
export interface Span extends Extent {
  label: string;
  /** Set where the IE's value was read into the field of this name. */
  ie?: IeName;
}

export interface Pdu extends Fields {
  /** UNKNOWN also stands for an empty datagram. */
  type: PduType | "UNKNOWN";
  bytes: Uint8Array;
  /** Empty for a well-formed PDU. At most 16 are listed, plus those about missing IEs. */
  problems: Problem[];
  spans: Span[];
  /** The PDU may hold a subscriber's identity or data, so its octets are never printed. */
  isPrivate?: boolean;
  /** A layer above NS is being tested, so the SDU is printed with all its fields. */
  isSduJudged?: boolean;
}

const MAX_PROBLEMS = 16;
const TYPES = new Map(PDU_TYPES.map((type) => [LAYOUTS[type].code, type]));

/** Reads as much of a datagram as can be read. It never throws. */
export function decode(bytes: Uint8Array): Pdu {
  const [code] = bytes;
  const type = TYPES.get(code ?? -1);
  if (type !== undefined) return new Reader(type, bytes).read();
  const message = code === undefined ? "the datagram is empty" : `PDU type ${hexOctet(code)} is unassigned`;
  return { type: "UNKNOWN", bytes, problems: [{ kind: "unknown-type", offset: 0, message }], spans: [] };
}

class Reader {
  readonly #pdu: Pdu;
  readonly #slots: readonly Slot[];
  readonly #seen: Slot[] = [];
  #offset = 1;

  constructor(type: PduType, bytes: Uint8Array) {
    this.#pdu = { type, bytes, problems: [], spans: [{ label: "PDU Type", start: 0, end: 1 }] };
    this.#slots = LAYOUTS[type].slots;
  }

  read(): Pdu {
    if (this.#readFixedPart()) while (!this.#atEnd()) this.#readTagged();
    this.#reportAbsent();
    if (this.#pdu.type === "NS-STATUS") this.#checkStatusIes();
    return this.#pdu;
  }

  #atEnd(): boolean {
    return this.#offset >= this.#pdu.bytes.length;
  }

  /** An IE in format V has no tag and is found by its position, so every IE up to the last such one must be in place. */
  #readFixedPart(): boolean {
    const { bytes } = this.#pdu;
    for (const slot of this.#slots.slice(0, this.#slots.findLastIndex(({ format }) => format === "V") + 1)) {
      const { tag, size, openEnded } = IES[slot.name];
      if (this.#atEnd()) return false;
      if (slot.format === "V") this.#take(slot, { start: this.#offset, end: openEnded ? bytes.length : this.#offset + size });
      else if (bytes[this.#offset] === tag) this.#readTagged();
      else return false;
    }
    return true;
  }

  #readTagged(): void {
    const { bytes } = this.#pdu;
    const tag = bytes[this.#offset] ?? 0;
    const start = this.#offset + 1;
    const slot = this.#slots.find(({ name, format }) => format !== "V" && IES[name].tag === tag);
    if (slot?.format !== "TV") return this.#take(slot, readExtent(bytes, start));

    const size = slot.name === "address" ? ADDRESS_SIZES[bytes[start] ?? 1] : IES[slot.name].size;
    if (size !== undefined) return this.#take(slot, { start, end: start + size });
    this.#report("reserved-value", slot.name, this.#offset, "IP Address has a reserved address type");
    this.#offset = bytes.length;
  }

  #take(slot: Slot | undefined, extent: Extent | undefined): void {
    const { bytes, spans } = this.#pdu;
    const start = this.#offset;
    const label = slot ? IES[slot.name].label : `IE ${hexOctet(bytes[start] ?? 0)}`;
    const isRepeat = slot !== undefined && this.#seen.includes(slot);
    this.#offset = Math.min(extent?.end ?? bytes.length, bytes.length);
    const span: Span = { label, start, end: this.#offset };
    if (this.#pdu.problems.length < MAX_PROBLEMS) spans.push(span);
    if (slot && !isRepeat) this.#noteOrder(slot, start);

    if (!extent || extent.end > bytes.length) {
      this.#report("cut-off", isRepeat ? undefined : slot?.name, start, `${label} runs past the end of the datagram`);
    } else if (!slot) {
      this.#report("unknown-ie", undefined, start, `${label} does not belong in ${this.#pdu.type}`);
    } else if (isRepeat) {
      this.#report("repeated", slot.name, start, `${label} is repeated`);
    } else {
      this.#readValue(slot.name, bytes.subarray(extent.start, extent.end), span);
    }
  }

  #noteOrder(slot: Slot, offset: number): void {
    const later = this.#seen.find((seen) => this.#slots.indexOf(seen) > this.#slots.indexOf(slot));
    if (later) this.#report("out-of-order", slot.name, offset, `${IES[slot.name].label} comes after ${IES[later.name].label}`);
    this.#seen.push(slot);
  }

  #readValue(name: IeName, value: Uint8Array, span: Span): void {
    const { label, size, openEnded, spareBits, decode: decodeValue } = IES[name];
    const report = (kind: ProblemKind, message: string): void => this.#report(kind, name, span.start, `${label} ${message}`);
    if (value.length < size) return report("too-short", `has ${value.length} of ${size} octets`);

    const used = value.subarray(0, openEnded ? value.length - (value.length % size) : size);
    if (used.length < value.length) report("too-long", `has ${value.length - used.length} surplus octets`);
    if (spareBits && readUnsigned(used) & spareBits) report("spare-bits", "has spare bits set");
    const decoded = decodeValue(used);
    if (name === "cause" && typeof decoded === "number") report("reserved-value", `${hexOctet(decoded)} is reserved`);
    Object.assign(this.#pdu, { [name]: decoded });
    span.ie = name;
  }

  #reportAbsent(): void {
    for (const slot of this.#slots) {
      if (slot.mandatory && !this.#seen.includes(slot))
        this.#reportAtEnd("missing", slot.name, `${IES[slot.name].label} is missing`);
    }
  }

  #checkStatusIes(): void {
    const { cause } = this.#pdu;
    if (typeof cause !== "string") return;
    const due: readonly IeName[] = STATUS_IES[cause] ?? [];
    const present = this.#seen.filter(({ mandatory }) => !mandatory).map(({ name }) => name);
    if (due[0] && !present.some((name) => due.includes(name))) {
      this.#reportAtEnd("missing-for-cause", due[0], `${IES[due[0]].label} is missing, which cause ${cause} calls for`);
    }
    for (const name of present.filter((candidate) => !due.includes(candidate))) {
      const offset = this.#pdu.spans.find((span) => span.ie === name)?.start ?? 0;
      this.#report("needless-for-cause", name, offset, `${IES[name].label} is present, which cause ${cause} does not call for`);
    }
  }

  #reportAtEnd(kind: ProblemKind, ie: IeName, message: string): void {
    this.#pdu.problems.push({ kind, ie, offset: this.#pdu.bytes.length, message });
  }

  #report(kind: ProblemKind, ie: IeName | undefined, offset: number, message: string): void {
    if (this.#pdu.problems.length < MAX_PROBLEMS) this.#pdu.problems.push({ kind, ie, offset, message });
  }
}
