// Writes captures, layer by layer. It shares no code with the reader, and tshark vouches for it in test/capture.
import ipaddr from "ipaddr.js";

export const LINK_TYPES = { null: 0, ethernet: 1, raw: 101, loop: 108, sll: 113, sll2: 276 };

const parsed = new Map();
const bytesOf = (address) =>
  parsed.get(address) ?? parsed.set(address, Buffer.from(ipaddr.parse(address).toByteArray())).get(address);
const join = (...parts) => Buffer.concat(parts.flat().map((part) => (typeof part === "number" ? Buffer.of(part) : part)));
const padded = (bytes) => join(bytes, Buffer.alloc(-bytes.length & 3));

export function number(value, size, isLittle = false) {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigUInt64BE(BigInt.asUintN(64, BigInt(value)));
  return isLittle ? bytes.subarray(8 - size).reverse() : bytes.subarray(8 - size);
}

export function udp({ from, to, payload }) {
  return join(number(from.port, 2), number(to.port, 2), number(8 + payload.length, 2), 0, 0, payload);
}

/** `fragment` is `{ offset, more }`. `hasOptions` adds IPv4 options or two IPv6 extension headers. Checksums stay 0. */
export function ipPacket({ from, to }, body, { protocol = 17, id = 0, ttl = 64, fragment, hasOptions, isOffloaded } = {}) {
  const addresses = [bytesOf(from.address), bytesOf(to.address)];
  const { offset = 0, more = false } = fragment ?? {};
  if (addresses[0].length === 4) {
    const options = hasOptions ? [1, 1, 1, 0] : [];
    const length = number(isOffloaded ? 0 : 20 + options.length + body.length, 2);
    const flags = number((more ? 0x2000 : 0) + offset / 8, 2);
    return join(0x45 + options.length / 4, 0, length, number(id, 2), flags, ttl, protocol, 0, 0, addresses, options, body);
  }
  let [next, rest] = [protocol, body];
  if (fragment) [next, rest] = [44, join(next, 0, number(offset + Number(more), 2), number(id, 4), rest)];
  if (hasOptions) for (const type of [60, 0]) [next, rest] = [type, join(next, 0, 1, 4, 0, 0, 0, 0, rest)];
  return join(0x60, 0, 0, 0, number(isOffloaded ? 0 : rest.length, 2), next, ttl, addresses, rest);
}

/** The IP packets of a datagram, each with `size` bytes of it, a multiple of 8. */
export function fragmentsOf(datagram, size, options) {
  const body = udp(datagram);
  return Array.from({ length: Math.ceil(body.length / size) }, (_, index) => {
    const offset = index * size;
    const fragment = { offset, more: offset + size < body.length };
    return ipPacket(datagram, body.subarray(offset, offset + size), { ...options, fragment });
  });
}

/** The ICMP error that answers a datagram: "port unreachable" from its destination, unless something else is given. */
function unreachablePacket(datagram, { type, code, mtu = 0, reporter = datagram.to.address, id } = {}) {
  const isIpv6 = datagram.from.address.includes(":");
  const body = join(isIpv6 ? [type ?? 1, code ?? 4] : [type ?? 3, code ?? 3], number(mtu, 6), ipPacket(datagram, udp(datagram)));
  return ipPacket({ from: { address: reporter }, to: datagram.from }, body, { protocol: isIpv6 ? 58 : 1, id });
}

/** Ethernet is padded to its shortest frame. `vlans` are the tags' ids, outermost first, and `labels` are MPLS labels. */
export function linkFrame(packet, { link = "ethernet", vlans = [], labels = [], etherType } = {}) {
  const isIpv6 = packet[0] >> 4 === 6;
  const tags = vlans.flatMap((vlan, index) => [number(index < vlans.length - 1 ? 0x88a8 : 0x8100, 2), number(vlan, 2)]);
  const stack = labels.map((label, index) => number(label * 4096 + (index === labels.length - 1 ? 256 : 0) + 64, 4));
  const typed = join(tags, number(etherType ?? (labels.length > 0 ? 0x8847 : isIpv6 ? 0x86dd : 0x0800), 2), stack, packet);
  const mac = [2, 0, 0, 0, 0, 1];
  if (link === "ethernet") return join(mac, mac, typed, Buffer.alloc(Math.max(0, 48 - typed.length)));
  if (link === "sll") return join(0, 0, 0, 1, 0, 6, mac, 0, 0, typed);
  if (link === "sll2") return join(typed.subarray(0, 2), 0, 0, number(2, 4), 0, 1, 0, 6, mac, 0, 0, typed.subarray(2));
  return link === "raw" ? packet : join(number(isIpv6 ? 30 : 2, 4, link === "null"), packet);
}

function ticksOf(at, perSecond) {
  const whole = Math.floor(at);
  return ((BigInt(whole) * 1_000_000n + BigInt(Math.round((at - whole) * 1e6))) * perSecond + 500_000_000n) / 1_000_000_000n;
}

/** A pcap file of frames, each `{ at, bytes }`. */
export function pcapFile(frames, options = {}) {
  const { link = "ethernet", linkType = LINK_TYPES[link], isBigEndian, isNano, isModified, snapLength = 0x40000 } = options;
  const word = (value, size = 4) => number(value, size, !isBigEndian);
  const perSecond = isNano ? 1_000_000_000n : 1_000_000n;
  const magic = isModified ? 0xa1b2cd34 : isNano ? 0xa1b23c4d : 0xa1b2c3d4;
  const records = frames.map(({ at, bytes }) => {
    const [ticks, kept] = [ticksOf(at, perSecond), bytes.subarray(0, snapLength)];
    const header = [ticks / perSecond, ticks % perSecond, kept.length, bytes.length, ...(isModified ? [0, 0] : [])];
    return join(
      header.map((value) => word(value)),
      kept,
    );
  });
  return join(word(magic), word(2, 2), word(4, 2), word(0), word(0), word(snapLength), word(linkType), records);
}

/** Makers of the blocks of one pcapng section. `resolution` is the value of if_tsresol, and `offset` is in seconds. */
export function pcapngBlocks({ isBigEndian, resolution = 6, offset = 0, snapLength = 0x40000 } = {}) {
  const word = (value, size = 4) => number(value, size, !isBigEndian);
  const option = (code, value) => join(word(code, 2), word(value.length, 2), padded(value));
  const block = (type, ...parts) => {
    const body = padded(join(...parts));
    return join(word(type), word(body.length + 12), body, word(body.length + 12));
  };
  const timed = ({ at, bytes }) => {
    const ticks = ticksOf(at - 1000 * offset, (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f));
    const kept = bytes.subarray(0, snapLength);
    return [word(ticks >> 32n), word(ticks), word(kept.length), word(bytes.length), padded(kept)];
  };
  return {
    block,
    section: () => block(0x0a0d0d0a, word(0x1a2b3c4d), word(1, 2), word(0, 2), word(-1, 8)),
    interface: (linkType) =>
      block(1, word(linkType, 2), 0, 0, word(snapLength), option(9, Buffer.of(resolution)), option(14, word(offset, 8)), word(0)),
    packet: (frame, index = 0, dropped = 0) => block(6, word(index), timed(frame), dropped ? option(4, word(dropped, 8)) : []),
    obsoletePacket: (frame) => block(2, word(0, 2), word(0xffff, 2), timed(frame)),
    simplePacket: ({ bytes }) => block(3, word(bytes.length), bytes.subarray(0, snapLength)),
    statistics: (dropped, index = 0) => block(5, word(index), word(0, 8), option(5, word(dropped, 8)), word(0)),
  };
}

/** A pcapng file of frames, each `{ at, bytes }`. `dropped` goes into its statistics. */
function pcapngFile(frames, options = {}) {
  const { link = "ethernet", linkType = LINK_TYPES[link], dropped } = options;
  const blocks = pcapngBlocks(options);
  const packets = frames.map((frame) => blocks.packet(frame));
  return join(blocks.section(), blocks.interface(linkType), packets, dropped ? blocks.statistics(dropped) : []);
}

/**
 * A frame for each `{ at, from: { address, port }, to, payload }`. IPv4 packets are numbered in turn unless one has an `id`.
 * One with `unreachable: true` (or a code, or the fields of `unreachablePacket`) becomes the ICMP error that quotes it.
 */
export function framesOf(datagrams, options = {}) {
  return datagrams.map((datagram, index) => {
    const { at, unreachable, id = (index % 0xffff) + 1 } = datagram;
    const packet =
      unreachable === undefined
        ? ipPacket(datagram, udp(datagram), { id, ...options })
        : unreachablePacket(datagram, { id, ...(typeof unreachable === "number" ? { code: unreachable } : unreachable) });
    return { at, bytes: linkFrame(packet, options) };
  });
}

export const pcapOf = (datagrams, options) => pcapFile(framesOf(datagrams, options), options);
export const pcapngOf = (datagrams, options) => pcapngFile(framesOf(datagrams, options), options);
