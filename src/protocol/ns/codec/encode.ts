import { IES, type IeName, type IeValues } from "./ies.js";
import { layoutOf, type PduType } from "./layouts.js";
import { octets } from "../../octets.js";
import { tlv, type TlvOptions } from "../../tlv.js";

/** Fields to send. `undefined` leaves an IE out, and a `Uint8Array` is used as its value unchanged. */
export type OutgoingFields = { [Name in IeName]?: IeValues[Name] | Uint8Array };

/** Builds a PDU from just the fields given. It does not insist on mandatory ones, so that broken PDUs are easy to make. */
export function encode(type: PduType, fields: OutgoingFields = {}, options: Pick<TlvOptions, "twoOctetLength"> = {}): Uint8Array {
  const { code, slots } = layoutOf(type);
  const unknownField = Object.keys(fields).find((key) => !slots.some(({ name }) => name === key));
  if (unknownField !== undefined) throw new RangeError(`${type} has no field "${unknownField}"`);

  const parts = slots.flatMap(({ name, format }) => {
    const value = fields[name];
    if (value === undefined) return [];
    if (format === "TLV") return [ie(name, value, options)];
    return format === "TV" ? [tagOf(name), valueBytes(name, value)] : [valueBytes(name, value)];
  });
  return octets(code, ...parts);
}

/** One IE as tag, length and value, for `octets()` to place anywhere. */
export function ie<Name extends IeName>(name: Name, value: IeValues[Name] | Uint8Array, options?: TlvOptions): Uint8Array {
  return tlv(tagOf(name), valueBytes(name, value), options);
}

function valueBytes<Name extends IeName>(name: Name, value: IeValues[Name] | Uint8Array): Uint8Array {
  return value instanceof Uint8Array ? value : IES[name].encode(value);
}

function tagOf(name: IeName): number {
  const { tag, label } = IES[name];
  if (tag === undefined) throw new RangeError(`${label} has no tag`);
  return tag;
}
