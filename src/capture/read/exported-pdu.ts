import { DIRECTIONS, NS_DISSECTOR, PORT_TYPE_UDP, TAGS } from "../../protocol/exported-pdu.js";
import type { Frame } from "./container.js";
import type { Hosts } from "./hosts.js";
import type { Datagram } from "./types.js";

/** Reads a frame in Wireshark's "exported PDU" format, which gbspec uses for its own captures. */
export function readExportedPdu(frame: Frame, hosts: Hosts): Datagram | undefined {
  const { octets, end, trueEnd, file, number, at } = frame;
  const { view, bytes } = octets;
  let from, to, fromPort, toPort, portType, sequence, direction, record;
  let isNs = false;
  const remarks: string[] = [];
  let offset = frame.start;
  for (let tag; tag !== TAGS.end;) {
    if (offset + 4 > end) return undefined;
    tag = view.getUint16(offset);
    const size = view.getUint16(offset + 2);
    const value = offset + 4;
    offset = value + size;
    if (offset > end) return undefined;
    if (tag === TAGS.dissector) isNs = bytes.toString("latin1", value, offset) === NS_DISSECTOR;
    else if (tag === TAGS.remark) remarks.push(bytes.toString("latin1", value, offset));
    else if (tag === TAGS.caseRecord) record = bytes.toString("latin1", value, offset);
    if (size !== 4 && size !== 16) continue;
    if (tag === TAGS.ip4Source || tag === TAGS.ip6Source) from = hosts.textOf(octets, value, size);
    else if (tag === TAGS.ip4Destination || tag === TAGS.ip6Destination) to = hosts.textOf(octets, value, size);
    else if (tag === TAGS.sourcePort) fromPort = view.getUint16(value + 2);
    else if (tag === TAGS.destinationPort) toPort = view.getUint16(value + 2);
    else if (tag === TAGS.portType) portType = view.getUint32(value);
    else if (tag === TAGS.frameNumber) sequence = view.getUint32(value);
    else if (tag === TAGS.direction) direction = view.getUint32(value);
  }
  if (portType !== PORT_TYPE_UDP || !from || !to || fromPort === undefined || toPort === undefined) return undefined;
  const own =
    isNs && direction !== undefined ? { isInbound: direction === DIRECTIONS.received, sequence, remarks, record } : undefined;
  return {
    file,
    frame: number,
    at,
    from,
    fromPort,
    to,
    toPort,
    payload: bytes.subarray(offset, end),
    length: trueEnd - offset,
    own,
  };
}
