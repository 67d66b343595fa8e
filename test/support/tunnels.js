// Each tunnel wraps an Ethernet frame in another.
import { ipPacket, linkFrame, number, udp } from "./capture-file.js";

const OUTER = {
  4: { from: { address: "203.0.113.1", port: 50_000 }, to: { address: "203.0.113.2" } },
  6: { from: { address: "2001:db8:f::1", port: 50_000 }, to: { address: "2001:db8:f::2" } },
};
const ETHERNET_HEADER = 14;
const behind = (header, bytes) => Buffer.concat([Buffer.from(header, "hex"), bytes]);

function inIp(packetOf) {
  const wrap = (frame) => {
    const { route, protocol, body } = packetOf(frame);
    return linkFrame(ipPacket(route, body, { protocol }));
  };
  return { wrap, packetOf, isInIp: true };
}

export const inProtocol = (protocol, header) => inIp((frame) => ({ route: OUTER[4], protocol, body: behind(header, frame) }));

export function inUdp(port, header, version = 4) {
  const route = { ...OUTER[version], to: { ...OUTER[version].to, port } };
  return inIp((frame) => ({ route, protocol: 17, body: udp({ ...route, payload: behind(header, frame) }) }));
}

const isIpv6 = (frame) => frame[ETHERNET_HEADER] >> 4 === 6;

function inPppoe(frame) {
  const payload = behind(isIpv6(frame) ? "0057" : "0021", frame.subarray(ETHERNET_HEADER));
  return linkFrame(behind("11000001", Buffer.concat([number(payload.length, 2), payload])), { etherType: 0x8864 });
}

export const TUNNELS = {
  "ERSPAN II": inProtocol(47, "100088be" + "00000001" + "1000000100000000"),
  "ERSPAN III": inProtocol(47, "100022eb" + "00000001" + "200000010000000000000000"),
  gretap: inProtocol(47, "20006558" + "00000009"),
  "IP in IP": inIp((frame) => ({ route: OUTER[4], protocol: isIpv6(frame) ? 41 : 4, body: frame.subarray(ETHERNET_HEADER) })),
  VXLAN: inUdp(4789, "0800000000002a00"),
  "GENEVE with an option": inUdp(6081, "0200655800002a00" + "ffff010100000000"),
  "TZSP with tags": inUdp(37008, "01000001" + "00" + "0a01c8" + "01"),
  PPPoE: { wrap: inPppoe },
};

/** The comparison with tshark leaves these out: it has to be told of them, or gives the outer addresses. */
export const UNUSUAL_TUNNELS = {
  "VXLAN over IPv6": inUdp(4789, "0800000000002a00", 6),
  "an MPLS pseudowire": { wrap: (frame) => linkFrame(behind("00000000", frame), { labels: [100, 200] }) },
  "VXLAN on another port": inUdp(9999, "0800000000002a00"),
  "an MPLS pseudowire without a control word": { wrap: (frame) => linkFrame(frame, { labels: [100] }) },
  "a pseudowire whose MAC address begins like IPv4": {
    wrap: (frame) => linkFrame(behind("45", frame.subarray(1)), { labels: [100] }),
  },
};
