// A pcap file of exported PDUs. Each packet names its dissector, so Wireshark decodes NS on any port without being told.
import { hostToBytes, isIpv6 } from "../../platform/address.js";
import {
  DIRECTIONS,
  LINK_TYPE_EXPORTED_PDU,
  NS_DISSECTOR,
  PORT_TYPE_UDP,
  REMARKS,
  TAGS,
  type CaseRecord,
} from "../../protocol/exported-pdu.js";
import type { Message } from "../../protocol/ns/message.js";

export interface CaptureMetadata {
  /** The date, in milliseconds, of protocol time 0. */
  epoch: number;
  /** No PDU since the PCU's start is missing, and their times are true. They are then numbered, so that a later loss shows. */
  isComplete?: boolean;
  /** The PCU was given other timers than the settings declare. */
  hasOtherTimers?: boolean;
  /** Its operator gave it a command, which the wire does not show. */
  hasOperator?: boolean;
  record?: CaseRecord;
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32BE(value, 4 * index));
  return bytes;
}

const tagged = (tag: number, value: Uint8Array): Uint8Array[] => [words(tag * 0x10000 + value.length), value];

/** Magic number, version 2.4, no time zone, no accuracy, snapshot length, link type. */
export const CAPTURE_HEADER = words(0xa1b2c3d4, 0x0002_0004, 0, 0, 0x40000, LINK_TYPE_EXPORTED_PDU);

function routeTags({ from, to, direction }: Message, { hasOtherTimers, hasOperator }: CaptureMetadata): Buffer {
  return Buffer.concat([
    ...tagged(TAGS.dissector, Buffer.from(NS_DISSECTOR)),
    ...tagged(isIpv6(from.host) ? TAGS.ip6Source : TAGS.ip4Source, hostToBytes(from.host)),
    ...tagged(isIpv6(to.host) ? TAGS.ip6Destination : TAGS.ip4Destination, hostToBytes(to.host)),
    ...tagged(TAGS.portType, words(PORT_TYPE_UDP)),
    ...tagged(TAGS.sourcePort, words(from.port)),
    ...tagged(TAGS.destinationPort, words(to.port)),
    ...tagged(TAGS.direction, words(DIRECTIONS[direction])),
    ...(hasOtherTimers ? tagged(TAGS.remark, Buffer.from(REMARKS.hasOtherTimers)) : []),
    ...(hasOperator ? tagged(TAGS.remark, Buffer.from(REMARKS.hasOperator)) : []),
  ]);
}

/** A record that is too long for a tag is left out, and `check` then assumes less. */
function recordTag(record: CaseRecord): Uint8Array[] {
  const text = JSON.stringify(record);
  const length = 4 * Math.ceil(text.length / 4);
  return length > 0xffff ? [] : tagged(TAGS.caseRecord, Buffer.from(text.padEnd(length)));
}

export function capturePackets(messages: readonly Message[], metadata: CaptureMetadata): Buffer {
  const { epoch, isComplete, record } = metadata;
  const routes = new Map<string, Buffer>();
  return Buffer.concat(
    messages.flatMap((message, index) => {
      const { from, to, at, bytes } = message;
      const key = `${from.host} ${from.port} ${to.host} ${to.port}`;
      const route = routes.get(key) ?? routeTags(message, metadata);
      routes.set(key, route);
      const microseconds = Math.round((epoch + at) * 1000);
      const last = isComplete ? words(TAGS.frameNumber * 0x10000 + 4, index + 1, TAGS.end) : words(TAGS.end);
      const parts = [route, ...(index === 0 && record ? recordTag(record) : []), last, bytes];
      const length = parts.reduce((sum, part) => sum + part.length, 0);
      return [words(Math.floor(microseconds / 1e6), microseconds % 1e6, length, length), ...parts];
    }),
  );
}
