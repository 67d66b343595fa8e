/** Bytes with a view on them, which reads numbers faster than a Buffer does. */
export interface Octets {
  bytes: Buffer;
  view: DataView;
}

export function octetsOf(bytes: Buffer): Octets {
  return { bytes, view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length) };
}

/** The part of a stream that has been read but not yet parsed. Its buffer is reused. */
export class Window {
  octets = octetsOf(Buffer.alloc(0));
  start = 0;
  end = 0;

  get length(): number {
    return this.end - this.start;
  }

  append(chunk: Buffer): void {
    const { bytes } = this.octets;
    const { length } = this;
    const needed = length + chunk.length;
    if (needed > bytes.length) this.octets = octetsOf(Buffer.allocUnsafe(2 * needed));
    if (this.start > 0 || needed > bytes.length) bytes.copy(this.octets.bytes, 0, this.start, this.end);
    chunk.copy(this.octets.bytes, length);
    this.start = 0;
    this.end = needed;
  }
}
