import { MIB } from "../../platform/files/read-text.js";
import { checkFrameLength, FormatError, NO_LINK, type Container, type Frame } from "./container.js";
import { MAX_BLOCK_BYTES, MAX_INTERFACES, MAX_YEAR } from "./limits.js";
import type { Window } from "./window.js";

const BLOCKS = { section: 0x0a0d0d0a, interface: 1, obsoletePacket: 2, simplePacket: 3, statistics: 5, packet: 6 };
/** Journal entries, system calls and custom blocks: Wireshark gives each a frame number. */
const NUMBERED_BLOCKS = new Set([9, 0x204, 0x216, 0x221, 0xbad, 0x40000bad]);
const OPTIONS = { end: 0, dropCount: 4, interfaceDrops: 5, systemDrops: 7, resolution: 9, offset: 14 };
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
/** The type and the length before a block's body, and the length again after it. */
const FRAMING = 12;
const END_OF_TIME = Date.UTC(MAX_YEAR + 1, 0);

interface Interface {
  linkType: number;
  snapLength: number;
  ticksPerMs: number;
  offsetMs: number;
  /** Two counts of the same losses: from packet blocks, and from statistics blocks. */
  droppedByPackets: number;
  droppedByStatistics: number;
}

const padded = (length: number): number => (length + 3) & ~3;

export function isPcapng(head: Buffer): boolean {
  return head.readUInt32BE() === BLOCKS.section;
}

export class Pcapng implements Container {
  readonly format = "pcapng";
  private isLittle = false;
  private interfaces: Interface[] = [];
  private droppedInEarlierSections = 0;
  // The body of the block being read.
  private view: DataView = new DataView(new ArrayBuffer(0));
  private start = 0;
  private end = 0;

  get dropped(): number {
    return this.interfaces.reduce(
      (sum, { droppedByPackets, droppedByStatistics }) => sum + Math.max(droppedByPackets, droppedByStatistics),
      this.droppedInEarlierSections,
    );
  }

  next(window: Window, frame: Frame): boolean {
    while (window.length >= FRAMING) {
      const { octets, start } = window;
      const view = (this.view = octets.view);
      const type = view.getUint32(start, this.isLittle);
      if (type === BLOCKS.section) this.readByteOrder(start + 8);
      const length = this.blockLength(start + 4);
      if (window.length < length) return false;
      this.start = start + 8;
      this.end = start + length - 4;
      if (padded(view.getUint32(this.end, this.isLittle)) !== length) throw new FormatError("the two lengths of a block differ");
      window.start += length;
      frame.octets = octets;
      if (this.readBlock(type, frame)) return true;
    }
    return false;
  }

  private readByteOrder(offset: number): void {
    this.isLittle = this.view.getUint32(offset) !== BYTE_ORDER_MAGIC;
    if (this.view.getUint32(offset, this.isLittle) !== BYTE_ORDER_MAGIC)
      throw new FormatError("a section does not give its byte order");
  }

  private blockLength(offset: number): number {
    const length = this.view.getUint32(offset, this.isLittle);
    if (length < FRAMING || length > MAX_BLOCK_BYTES)
      throw new FormatError(
        `a block claims ${length} bytes, and the limits are ${FRAMING} bytes and ${MAX_BLOCK_BYTES / MIB} MiB`,
      );
    return padded(length);
  }

  /** Tells whether the block is a frame. */
  private readBlock(type: number, frame: Frame): boolean {
    if (type === BLOCKS.packet || type === BLOCKS.obsoletePacket) this.readPacket(frame, type === BLOCKS.obsoletePacket);
    else if (type === BLOCKS.simplePacket) this.readSimplePacket(frame);
    else if (NUMBERED_BLOCKS.has(type)) Object.assign(frame, { linkType: NO_LINK, isTimed: false });
    else {
      if (type === BLOCKS.section) this.readSection();
      else if (type === BLOCKS.interface) this.readInterface();
      else if (type === BLOCKS.statistics) this.readStatistics();
      return false;
    }
    return true;
  }

  private readSection(): void {
    this.need(16);
    const major = this.view.getUint16(this.start + 4, this.isLittle);
    if (major !== 1) throw new FormatError(`it claims pcapng version ${major}, and only version 1 is known`);
    this.droppedInEarlierSections = this.dropped;
    this.interfaces = [];
  }

  private readInterface(): void {
    this.need(8);
    if (this.interfaces.length === MAX_INTERFACES)
      throw new FormatError(`a section has more than the limit of ${MAX_INTERFACES} interfaces`);
    const { view, start, isLittle } = this;
    const resolutionAt = this.findOption(start + 8, OPTIONS.resolution, 1);
    const resolution = resolutionAt === undefined ? 6 : view.getUint8(resolutionAt);
    const offsetAt = this.findOption(start + 8, OPTIONS.offset, 8);
    this.interfaces.push({
      linkType: view.getUint16(start, isLittle),
      snapLength: view.getUint32(start + 4, isLittle) || Infinity,
      ticksPerMs: (resolution & 0x80 ? 2 : 10) ** (resolution & 0x7f) / 1000,
      offsetMs: offsetAt === undefined ? 0 : Number(view.getBigInt64(offsetAt, isLittle)) * 1000,
      droppedByPackets: 0,
      droppedByStatistics: 0,
    });
  }

  private readStatistics(): void {
    this.need(12);
    const source = this.interfaces[this.view.getUint32(this.start, this.isLittle)];
    const dropped = this.count(this.start + 12, OPTIONS.interfaceDrops) + this.count(this.start + 12, OPTIONS.systemDrops);
    // The counts run from the start of the capture.
    if (source) source.droppedByStatistics = Math.max(source.droppedByStatistics, dropped);
  }

  private readPacket(frame: Frame, isObsolete: boolean): void {
    this.need(20);
    const { view, start, isLittle } = this;
    const source = this.useInterface(frame, isObsolete ? view.getUint16(start, isLittle) : view.getUint32(start, isLittle));
    const captured = view.getUint32(start + 12, isLittle);
    this.place(frame, 20, captured, view.getUint32(start + 16, isLittle));

    const ticks = view.getUint32(start + 4, isLittle) * 2 ** 32 + view.getUint32(start + 8, isLittle);
    frame.at = ticks / source.ticksPerMs + source.offsetMs;
    frame.isTimed = true;
    if (frame.at < 0 || frame.at >= END_OF_TIME)
      throw new FormatError(`a frame's time is not within the years 1970 to ${MAX_YEAR}`);

    // In an obsolete block, all ones mean that the count is not known.
    source.droppedByPackets += isObsolete
      ? view.getUint16(start + 2, isLittle) % 0xffff
      : this.count(frame.start + padded(captured), OPTIONS.dropCount);
  }

  private readSimplePacket(frame: Frame): void {
    this.need(4);
    const length = this.view.getUint32(this.start, this.isLittle);
    this.place(frame, 4, Math.min(length, this.useInterface(frame, 0).snapLength), length);
    frame.isTimed = false;
  }

  private useInterface(frame: Frame, index: number): Interface {
    const source = this.interfaces[index];
    if (!source) throw new FormatError(`a frame is from interface ${index}, which the file does not describe`);
    frame.interface = index;
    frame.linkType = source.linkType;
    return source;
  }

  private place(frame: Frame, header: number, captured: number, length: number): void {
    checkFrameLength(captured);
    this.need(header + captured);
    frame.start = this.start + header;
    frame.end = frame.start + captured;
    frame.trueEnd = frame.start + Math.max(captured, length);
  }

  private need(length: number): void {
    if (this.start + length > this.end) throw new FormatError("a block is too short for what it holds");
  }

  /** The value of a counting option, or 0 if it is absent or has all ones for "not known". */
  private count(options: number, code: number): number {
    const offset = this.findOption(options, code, 8);
    return offset === undefined ? 0 : Math.max(0, Number(this.view.getBigInt64(offset, this.isLittle)));
  }

  private findOption(options: number, code: number, size: number): number | undefined {
    for (let offset = options; offset + 4 + size <= this.end;) {
      const found = this.view.getUint16(offset, this.isLittle);
      const length = this.view.getUint16(offset + 2, this.isLittle);
      if (found === OPTIONS.end) break;
      if (found === code && length === size) return offset + 4;
      offset += 4 + padded(length);
    }
    return undefined;
  }
}
