import { checkFrameLength, FormatError, type Container, type Frame } from "./container.js";
import type { Window } from "./window.js";

const FILE_HEADER = 24;
const VARIANTS = new Map([
  [0xa1b2c3d4, { ticksPerMs: 1e3, recordHeader: 16 }],
  [0xa1b23c4d, { ticksPerMs: 1e6, recordHeader: 16 }],
  // The "modified" format, which some routers still write.
  [0xa1b2cd34, { ticksPerMs: 1e3, recordHeader: 24 }],
]);

export function isPcap(head: Buffer): boolean {
  return VARIANTS.has(head.readUInt32BE()) || VARIANTS.has(head.readUInt32LE());
}

export class Pcap implements Container {
  readonly format = "pcap";
  readonly dropped = 0;
  private magic: number | undefined;
  private version = 0;
  private isLittle = false;
  private ticksPerMs = 0;
  private recordHeader = 0;
  private linkType = 0;

  /** `checkLinkType` is called with the link type of each file header. */
  constructor(private readonly checkLinkType: (linkType: number) => void) {}

  next(window: Window, frame: Frame): boolean {
    while (this.magic === undefined || this.isAtFileHeader(window)) if (!this.readFileHeader(window)) return false;
    const { isLittle, recordHeader } = this;
    if (window.length < recordHeader) return false;
    const { octets, start } = window;
    const { view } = octets;
    const captured = view.getUint32(start + 8, isLittle);
    checkFrameLength(captured);
    if (window.length < recordHeader + captured) return false;

    const at = view.getUint32(start, isLittle) * 1000 + view.getUint32(start + 4, isLittle) / this.ticksPerMs;
    // A crash can leave a tail of zeros, which must not date the capture to 1970.
    frame.isTimed = at > 0 || captured > 0;
    if (frame.isTimed) frame.at = at;
    frame.octets = octets;
    frame.linkType = this.linkType;
    frame.start = start + recordHeader;
    frame.end = window.start = frame.start + captured;
    frame.trueEnd = frame.start + Math.max(captured, view.getUint32(start + 12, isLittle));
    return true;
  }

  /** Files that were joined with `cat` have further headers. */
  private isAtFileHeader({ octets: { view }, start, length }: Window): boolean {
    return length >= 8 && view.getInt32(start) === this.magic && view.getInt32(start + 4) === this.version;
  }

  private readFileHeader(window: Window): boolean {
    if (window.length < FILE_HEADER) return false;
    const { octets, start } = window;
    const { view } = octets;
    this.magic = view.getInt32(start);
    this.version = view.getInt32(start + 4);
    this.isLittle = !VARIANTS.has(view.getUint32(start));
    Object.assign(this, VARIANTS.get(view.getUint32(start, this.isLittle)));
    const major = view.getUint16(start + 4, this.isLittle);
    if (major !== 2) throw new FormatError(`it claims pcap version ${major}, and only version 2 is known`);
    // The upper half describes frame check sequences, which the IP length leaves out anyway.
    this.linkType = view.getUint32(start + 20, this.isLittle) & 0xffff;
    this.checkLinkType(this.linkType);
    window.start += FILE_HEADER;
    return true;
  }
}
