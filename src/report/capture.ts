// A pcap file of exported PDUs. Each packet names its dissector, so Wireshark decodes NS on any port without being told.
import { hostToBytes, isIpv6 } from "../ns/address.js";
import type { Message } from "../wire/message.js";

const LINK_TYPE_EXPORTED_PDU = 252;
const TAGS = {
  end: 0,
  dissector: 12,
  ip4Source: 20,
  ip4Destination: 21,
  ip6Source: 22,
  ip6Destination: 23,
  portType: 24,
  sourcePort: 25,
  destinationPort: 26,
};
const UDP = 3;

function words(...values: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32BE(value, 4 * index));
  return bytes;
}

const tagged = (tag: number, value: Uint8Array): Uint8Array[] => [words(tag * 0x10000 + value.length), value];

/** Magic number, version 2.4, no time zone, no accuracy, snapshot length, link type. */
export const CAPTURE_HEADER = words(0xa1b2c3d4, 0x0002_0004, 0, 0, 0x40000, LINK_TYPE_EXPORTED_PDU);

function routeTags({ from, to }: Message): Buffer {
  return Buffer.concat([
    ...tagged(TAGS.dissector, Buffer.from("gprs_ns\0")),
    ...tagged(isIpv6(from.host) ? TAGS.ip6Source : TAGS.ip4Source, hostToBytes(from.host)),
    ...tagged(isIpv6(to.host) ? TAGS.ip6Destination : TAGS.ip4Destination, hostToBytes(to.host)),
    ...tagged(TAGS.portType, words(UDP)),
    ...tagged(TAGS.sourcePort, words(from.port)),
    ...tagged(TAGS.destinationPort, words(to.port)),
    ...tagged(TAGS.end, words()),
  ]);
}

/** `epoch` is the date, in milliseconds, of protocol time 0. */
export function capturePackets(messages: readonly Message[], epoch: number): Buffer {
  const routes = new Map<string, Buffer>();
  return Buffer.concat(
    messages.flatMap((message) => {
      const { from, to, at, bytes } = message;
      const key = `${from.host} ${from.port} ${to.host} ${to.port}`;
      const route = routes.get(key) ?? routeTags(message);
      routes.set(key, route);
      const microseconds = Math.round((epoch + at) * 1000);
      const length = route.length + bytes.length;
      return [words(Math.floor(microseconds / 1e6), microseconds % 1e6, length, length), route, bytes];
    }),
  );
}
