import { octetsOf, type Octets } from "./window.js";

export const PROTOCOLS = { icmp: 1, udp: 17, gre: 47, icmp6: 58 };
export const UDP_HEADER = 8;
const EXTENSIONS = { hopByHop: 0, routing: 43, fragment: 44, authentication: 51, destination: 60 };

/** The header fields of an IPv4 or IPv6 packet. For speed, one object is reused for packet after packet. */
export class IpPacket {
  octets = octetsOf(Buffer.alloc(0));
  /** Where the source address is. The destination follows it. */
  addresses = 0;
  addressSize = 0;
  protocol = 0;
  hopLimit = 0;
  /** The IP identification, or 0 if the packet has none. */
  id = 0;
  fragmentOffset = 0;
  hasMoreFragments = false;
  /** The payload: where it starts, where the captured part ends, and where it ends by the header. */
  start = 0;
  end = 0;
  trueEnd = 0;

  get isFragment(): boolean {
    return this.hasMoreFragments || this.fragmentOffset > 0;
  }

  /** Tells whether the headers are present and valid. `frameEnd` stands in for a length that offloading left at 0. */
  read(octets: Octets, start: number, end: number, frameEnd: number): boolean {
    if (start + 20 > end) return false;
    this.octets = octets;
    const version = octets.view.getUint8(start) >> 4;
    if (version === 4) return this.read4(start, end, frameEnd);
    return version === 6 && start + 40 <= end && this.read6(start, end, frameEnd);
  }

  /** Moves past IPv6 extension headers, as far as a fragment's data, and past IPsec's authentication header. */
  skipExtensions(): boolean {
    const { view } = this.octets;
    while (!this.isFragment && this.isAtExtension()) {
      const { protocol, start } = this;
      if (start + 8 > this.end) return false;
      const size = view.getUint8(start + 1);
      this.protocol = view.getUint8(start);
      if (protocol === EXTENSIONS.fragment) {
        this.fragmentOffset = view.getUint16(start + 2) & ~7;
        this.hasMoreFragments = (view.getUint8(start + 3) & 1) === 1;
        this.id = view.getInt32(start + 4);
        this.start += 8;
      } else this.start += protocol === EXTENSIONS.authentication ? 4 * (size + 2) : 8 * (size + 1);
    }
    return this.start <= this.end;
  }

  private isAtExtension(): boolean {
    const { protocol } = this;
    if (protocol === EXTENSIONS.authentication) return true;
    const { hopByHop, routing, fragment, destination } = EXTENSIONS;
    return (
      this.addressSize === 16 &&
      (protocol === hopByHop || protocol === routing || protocol === fragment || protocol === destination)
    );
  }

  private read4(start: number, end: number, frameEnd: number): boolean {
    const { view } = this.octets;
    const headerSize = 4 * (view.getUint8(start) & 15);
    const length = view.getUint16(start + 2);
    const fragment = view.getUint16(start + 6);
    this.id = view.getUint16(start + 4);
    this.fragmentOffset = 8 * (fragment & 0x1fff);
    this.hasMoreFragments = (fragment & 0x2000) !== 0;
    this.hopLimit = view.getUint8(start + 8);
    this.protocol = view.getUint8(start + 9);
    this.addresses = start + 12;
    this.addressSize = 4;
    return headerSize >= 20 && this.place(start + headerSize, end, length === 0 ? frameEnd : start + length);
  }

  private read6(start: number, end: number, frameEnd: number): boolean {
    const { view } = this.octets;
    const length = view.getUint16(start + 4);
    this.id = this.fragmentOffset = 0;
    this.hasMoreFragments = false;
    this.protocol = view.getUint8(start + 6);
    this.hopLimit = view.getUint8(start + 7);
    this.addresses = start + 8;
    this.addressSize = 16;
    return this.place(start + 40, end, length === 0 ? frameEnd : start + 40 + length);
  }

  private place(start: number, end: number, trueEnd: number): boolean {
    this.start = start;
    this.end = Math.min(end, trueEnd);
    this.trueEnd = trueEnd;
    return this.skipExtensions();
  }
}
