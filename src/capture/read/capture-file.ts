import { UsageError } from "../../errors.js";
import { FormatError, Frame, type Container } from "./container.js";
import { gunzip, isGzip } from "./gunzip.js";
import type { Input } from "./input.js";
import { isSupported, unsupportedLink } from "./link-types.js";
import { describeOtherFormat } from "./other-formats.js";
import { isPcap, Pcap } from "./pcap.js";
import { isPcapng, Pcapng } from "./pcapng.js";
import type { FileFacts } from "./types.js";
import { Window } from "./window.js";

const MAGIC_BYTES = 4;

/** The frames of one input, whatever its format. */
export class CaptureFile {
  readonly frame: Frame;
  /** Counted before decompression. */
  bytesRead = 0;
  private readonly window = new Window();
  private readonly chunks: AsyncGenerator<Buffer, void>;
  private container: Container | undefined;
  private isPacked = false;
  private isCutOff = false;
  private isFrameUnread = false;
  private firstAt = Infinity;
  private lastAt = -Infinity;

  constructor(
    private readonly input: Input,
    index: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.frame = new Frame(index);
    this.chunks = this.unpacked();
  }

  get dropped(): number {
    return this.container?.dropped ?? 0;
  }

  get facts(): FileFacts {
    const { firstAt, lastAt, isCutOff } = this;
    const format = `${this.container?.format ?? "unread"}${this.isPacked ? ", gzip" : ""}`;
    return { name: this.input.name, format, frames: this.frame.number, ...(firstAt <= lastAt && { firstAt, lastAt }), isCutOff };
  }

  /** The time of the first frame. The frame is not consumed: `next` still returns it. */
  async peek(): Promise<number | undefined> {
    while (!this.next()) if (!(await this.fill())) return undefined;
    this.isFrameUnread = true;
    return this.frame.at;
  }

  /** Moves `frame` to the next frame. Returns false if `fill` has to read more first. */
  next(): boolean {
    if (this.isFrameUnread) {
      this.isFrameUnread = false;
      return true;
    }
    const { frame } = this;
    try {
      if (!this.container?.next(this.window, frame)) return false;
    } catch (error) {
      throw this.explained(error);
    }
    frame.number++;
    if (frame.isTimed && frame.at < this.firstAt) this.firstAt = frame.at;
    if (frame.isTimed && frame.at > this.lastAt) this.lastAt = frame.at;
    return true;
  }

  /** Reads the next chunk. Returns false at the end of the input. */
  async fill(): Promise<boolean> {
    const { window } = this;
    const { value } = await this.chunks.next().catch((error: unknown) => {
      if (this.signal?.aborted) return { value: undefined };
      throw this.explained(error);
    });
    if (this.signal?.aborted) return false;
    if (value) window.append(value);
    else if (window.length > 0) this.isCutOff = true;
    if (!value || window.length >= MAGIC_BYTES) this.container ??= this.recognise(window.octets.bytes.subarray(0, window.end));
    return value !== undefined;
  }

  async close(): Promise<void> {
    await this.chunks.return();
  }

  private async *unpacked(): AsyncGenerator<Buffer, void> {
    const stored = this.stored();
    try {
      const { value: head } = await stored.next();
      if (!head) return;
      const all = (async function* () {
        yield head;
        yield* stored;
      })();
      this.isPacked = isGzip(head);
      yield* this.isPacked ? gunzip(all, () => (this.isCutOff = true)) : all;
    } finally {
      await stored.return();
    }
  }

  /**
   * The chunks as they are stored. A pipe may give one byte at a time, so the first ones are joined until they show the format.
   */
  private async *stored(): AsyncGenerator<Buffer, void> {
    let head = Buffer.alloc(0);
    for await (const chunk of this.input.chunks(this.signal)) {
      this.bytesRead += chunk.length;
      if (this.bytesRead < MAGIC_BYTES) head = Buffer.concat([head, chunk]);
      else yield head.length > 0 ? Buffer.concat([head, chunk]) : chunk;
      if (this.bytesRead >= MAGIC_BYTES) head = Buffer.alloc(0);
    }
    if (head.length > 0) yield head;
  }

  private recognise(head: Buffer): Container {
    const { name } = this.input;
    if (head.length === 0 && this.isCutOff)
      throw this.explained(new FormatError("its gzip data ends before any of it can be unpacked"));
    if (head.length === 0)
      throw new UsageError(`${name} is empty; leave it out, or capture again and stop tcpdump before copying it`);
    if (head.length >= MAGIC_BYTES && isPcapng(head)) return new Pcapng();
    if (head.length >= MAGIC_BYTES && isPcap(head))
      return new Pcap((linkType) => {
        if (!isSupported(linkType)) throw unsupportedLink(name, linkType);
      });
    throw new UsageError(`${name} is not a pcap or pcapng capture: ${describeOtherFormat(head)}`);
  }

  private explained(error: unknown): unknown {
    if (!(error instanceof FormatError)) return error;
    const { number } = this.frame;
    const where = number > 0 ? `after frame ${number}` : "before its first frame";
    const salvage = number > 0 ? `, or keep the part before with editcap -r FILE NEW 1-${number}` : "";
    return new UsageError(`${this.input.name} is damaged ${where}: ${error.message}; copy it again in binary mode${salvage}`);
  }
}
