import { hostFromBytes, hostToBytes, isIpv6, type Endpoint } from "../../../platform/address.js";
import { causeCode, causeFromCode, type Cause } from "./causes.js";
import { octets, readUnsigned, unsigned } from "../../octets.js";

/** The value of each information element (TS 48.016 clause 10.3). */
export interface IeValues {
  cause: Cause;
  nsvci: number;
  /** The offending PDU, as NS-STATUS quotes it. */
  pdu: Uint8Array;
  bvci: number;
  nsei: number;
  ip4: Endpoint[];
  ip6: Endpoint[];
  maxNsvcs: number;
  ip4Count: number;
  ip6Count: number;
  reset: boolean;
  address: string;
  end: boolean;
  transaction: number;
  /** The octet ahead of the BVCI in NS-UNITDATA. */
  control: number;
  sdu: Uint8Array;
}

export type IeName = keyof IeValues;
export type Fields = Partial<IeValues>;

export interface IeCodec<Value> {
  label: string;
  /** Absent for the IEs that only ever appear as a bare value. */
  tag?: number;
  /** The number of octets in the value or, if `openEnded`, in each of its entries. */
  size: number;
  openEnded?: boolean;
  spareBits?: number;
  encode: (value: Value) => Uint8Array;
  decode: (bytes: Uint8Array) => Value;
}

function integer(label: string, size: 1 | 2, tag?: number): IeCodec<number> {
  return { label, tag, size, encode: (value) => unsigned(value, size), decode: readUnsigned };
}

function flag(label: string, tag?: number): IeCodec<boolean> {
  const decode = (bytes: Uint8Array): boolean => (readUnsigned(bytes) & 1) === 1;
  return { label, tag, size: 1, spareBits: 0xfe, encode: (value) => octets(value ? 1 : 0), decode };
}

function opaque(label: string, tag?: number): IeCodec<Uint8Array> {
  return { label, tag, size: 1, openEnded: true, encode: (value) => value, decode: (bytes) => bytes };
}

function endpointList(label: string, tag: number, hostSize: number): IeCodec<Endpoint[]> {
  const size = hostSize + 4;
  const decodeEntry = (entry: Uint8Array): Endpoint => ({
    host: hostFromBytes(entry.subarray(0, hostSize)),
    port: readUnsigned(entry.subarray(hostSize, -2)),
    signalling: readUnsigned(entry.subarray(-2, -1)),
    data: readUnsigned(entry.subarray(-1)),
  });
  return {
    label,
    tag,
    size,
    openEnded: true,
    encode: (list) =>
      octets(...list.map(({ host, port, signalling, data }) => octets(hostToBytes(host), unsigned(port, 2), signalling, data))),
    decode: (bytes) =>
      Array.from({ length: bytes.length / size }, (_, index) => decodeEntry(bytes.subarray(index * size, (index + 1) * size))),
  };
}

/** Octets in an IP Address IE's value, by its leading type octet. */
export const ADDRESS_SIZES: Record<number, number> = { 1: 5, 2: 17 };

export const IES: { [Name in IeName]: IeCodec<IeValues[Name]> } = {
  cause: {
    label: "Cause",
    tag: 0x00,
    size: 1,
    encode: (cause) => octets(causeCode(cause)),
    decode: (bytes) => causeFromCode(readUnsigned(bytes)),
  },
  nsvci: integer("NS-VCI", 2, 0x01),
  pdu: opaque("NS PDU", 0x02),
  bvci: integer("BVCI", 2, 0x03),
  nsei: integer("NSEI", 2, 0x04),
  ip4: endpointList("List of IP4 Elements", 0x05, 4),
  ip6: endpointList("List of IP6 Elements", 0x06, 16),
  maxNsvcs: integer("Maximum Number of NS-VCs", 2, 0x07),
  ip4Count: integer("Number of IP4 Endpoints", 2, 0x08),
  ip6Count: integer("Number of IP6 Endpoints", 2, 0x09),
  reset: flag("Reset Flag", 0x0a),
  address: {
    label: "IP Address",
    tag: 0x0b,
    size: 1,
    openEnded: true,
    encode: (host) => octets(isIpv6(host) ? 2 : 1, hostToBytes(host)),
    decode: (bytes) => hostFromBytes(bytes.subarray(1)),
  },
  end: flag("End Flag"),
  transaction: integer("Transaction ID", 1),
  control: { ...integer("NS SDU Control Bits", 1), spareBits: 0xfc },
  sdu: opaque("NS SDU"),
};

export function isIeName(name: string): name is IeName {
  return Object.hasOwn(IES, name);
}
