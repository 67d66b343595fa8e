// Captures of each kind that the reader knows, and a way to read them.
import { gzipSync } from "node:zlib";
import { readCaptures } from "../../src/capture/read/read.js";
import { CAPTURE_HEADER, capturePackets } from "../../src/report/formats/capture.js";
import { fragmentsOf, framesOf, LINK_TYPES, linkFrame, pcapFile, pcapngBlocks, pcapngOf, pcapOf } from "./capture-file.js";
import { TUNNELS } from "./tunnels.js";

export const START = Date.UTC(2024, 4, 6, 7);
export const V4 = { from: { address: "192.0.2.1", port: 23001 }, to: { address: "198.51.100.200", port: 23000 } };
export const V6 = { from: { address: "2001:db8::1", port: 2157 }, to: { address: "2001:db8:0:1::ff", port: 5500 } };

export function datagram(route, after, size, more) {
  return {
    ...route,
    at: START + after,
    payload: Buffer.from(Array.from({ length: size }, (_, index) => index * 7 + size)),
    ...more,
  };
}

export const framed = (packets, step = 10) =>
  packets.map((packet, index) => ({ at: START + step * index, bytes: linkFrame(packet) }));

export async function read(...paths) {
  const datagrams = [];
  const keep = (found, error) => datagrams.push({ ...found, payload: Buffer.from(found.payload), ...(error && { error }) });
  return { facts: await readCaptures(paths, { datagram: keep, unreachable: keep }), datagrams };
}

export const TRAFFIC = [datagram(V4, 0, 1), datagram(V6, 125, 12), datagram(V4, 1250.5, 301), datagram(V6, 70_000.25, 90)];
const only = ({ from }) => TRAFFIC.filter((sent) => sent.from === from);

function sections() {
  const [little, big] = [
    pcapngBlocks({ resolution: 9 }),
    pcapngBlocks({ isBigEndian: true, resolution: 0x80 + 20, offset: 1e9 }),
  ];
  const [ethernet, cooked] = [framesOf(TRAFFIC), framesOf(TRAFFIC, { link: "sll" })];
  return Buffer.concat([
    ...[little.section(), little.interface(105), little.interface(1), little.packet(ethernet[0], 1, 2)],
    ...[
      little.block(0x777, Buffer.alloc(9)),
      little.block(0xbad, Buffer.alloc(8)),
      little.packet(ethernet[1], 0),
      little.statistics(3, 1),
    ],
    ...[big.section(), big.interface(113), big.obsoletePacket(cooked[2]), big.packet(cooked[3]), big.simplePacket(cooked[1])],
    ...[big.statistics(4), big.statistics(10)],
  ]);
}

function fragmented() {
  const [[a1, a2, a3], [b1, b2, b3]] = [V4, V6].map((route) => fragmentsOf(datagram(route, 0, 100), 40, { id: 7 }));
  return pcapFile(framed([a3, b1, a1, b3, b2, a2]));
}

/** TRAFFIC in these tunnels, the innermost first. */
export function tunnelled(...tunnels) {
  return pcapFile(
    framesOf(TRAFFIC).map(({ at, bytes }) => ({ at, bytes: tunnels.reduce((inner, { wrap }) => wrap(inner), bytes) })),
  );
}

export function ownCapture(datagrams) {
  const end = ({ address, port }) => ({ host: address, port });
  const messages = datagrams.map(({ at, from, to, payload }) => ({ at, from: end(from), to: end(to), bytes: payload }));
  return Buffer.concat([CAPTURE_HEADER, capturePackets(messages, { epoch: 0 })]);
}

/** Each holds just TRAFFIC. */
export const PLAIN_SAMPLES = {
  ...Object.fromEntries(Object.keys(LINK_TYPES).map((link) => [`the link layer ${link}`, pcapOf(TRAFFIC, { link })])),
  "raw IP as link type 12": pcapOf(TRAFFIC, { link: "raw", linkType: 12 }),
  "big-endian nanoseconds": pcapOf(TRAFFIC, { isBigEndian: true, isNano: true }),
  "modified pcap": pcapOf(TRAFFIC, { isModified: true, link: "raw" }),
  QinQ: pcapOf(TRAFFIC, { vlans: [5, 6] }),
  "a VLAN tag in a cooked frame": pcapOf(TRAFFIC, { link: "sll", vlans: [5] }),
  MPLS: pcapOf(TRAFFIC, { labels: [100, 200] }),
  ...Object.fromEntries(Object.entries(TUNNELS).map(([name, tunnel]) => [name, tunnelled(tunnel)])),
  "a mirror of an overlay network": tunnelled(TUNNELS.PPPoE, TUNNELS.VXLAN, TUNNELS.gretap, TUNNELS["ERSPAN II"]),
  "IP options and extension headers": pcapOf(TRAFFIC, { hasOptions: true }),
  "frame check sequences": pcapFile(
    framesOf(TRAFFIC).map(({ at, bytes }) => ({ at, bytes: Buffer.concat([bytes, Buffer.from("FCS!")]) })),
  ),
  pcapng: pcapngOf(TRAFFIC),
  gzip: gzipSync(pcapngOf(TRAFFIC, { isBigEndian: true })),
};

export const SAMPLES = {
  ...PLAIN_SAMPLES,
  "raw IPv4": pcapOf(only(V4), { link: "raw", linkType: 228 }),
  "raw IPv6": pcapOf(only(V6), { link: "raw", linkType: 229 }),
  "a total length of 0": pcapOf(only(V4), { isOffloaded: true }),
  "a short snap length": pcapOf(TRAFFIC, { snapLength: 80 }),
  "ICMP errors": pcapOf(TRAFFIC.map((sent) => ({ ...sent, unreachable: true }))),
  "sections and every kind of block": sections(),
  fragments: fragmented(),
};
