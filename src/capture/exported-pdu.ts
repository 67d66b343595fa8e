// Wireshark's "exported PDU" frames, which gbspec's own captures have: tags say where the payload went.
import type { Frame } from "./container.js";
import type { Hosts } from "./hosts.js";
import type { Datagram } from "./terms.js";

const TAGS = {
  end: 0,
  ip4Source: 20,
  ip4Destination: 21,
  ip6Source: 22,
  ip6Destination: 23,
  portType: 24,
  sourcePort: 25,
  destinationPort: 26,
};
const UDP = 3;

export function readExportedPdu(frame: Frame, hosts: Hosts): Datagram | undefined {
  const { octets, end, trueEnd, file, number, at } = frame;
  const { view, bytes } = octets;
  let from, to, fromPort, toPort, portType;
  let offset = frame.start;
  for (let tag; tag !== TAGS.end;) {
    if (offset + 4 > end) return undefined;
    tag = view.getUint16(offset);
    const size = view.getUint16(offset + 2);
    const value = offset + 4;
    offset = value + size;
    if (offset > end) return undefined;
    if (size !== 4 && size !== 16) continue;
    if (tag === TAGS.ip4Source || tag === TAGS.ip6Source) from = hosts.textOf(octets, value, size);
    else if (tag === TAGS.ip4Destination || tag === TAGS.ip6Destination) to = hosts.textOf(octets, value, size);
    else if (tag === TAGS.sourcePort) fromPort = view.getUint16(value + 2);
    else if (tag === TAGS.destinationPort) toPort = view.getUint16(value + 2);
    else if (tag === TAGS.portType) portType = view.getUint32(value);
  }
  if (portType !== UDP || !from || !to || fromPort === undefined || toPort === undefined) return undefined;
  return { file, frame: number, at, from, fromPort, to, toPort, payload: bytes.subarray(offset, end), length: trueEnd - offset };
}
