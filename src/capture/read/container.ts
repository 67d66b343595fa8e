// What the readers of pcap and pcapng have in common.
import { KIB } from "../../platform/files/read-text.js";
import { MAX_FRAME_BYTES } from "./limits.js";
import { octetsOf, type Window } from "./window.js";

/** The link type of a record that Wireshark numbers as a frame although it is no packet. */
export const NO_LINK = -1;

/** The frame being read. For speed, one object is reused for all frames of a file. */
export class Frame {
  octets = octetsOf(Buffer.alloc(0));
  start = 0;
  end = 0;
  /** Where it would end had all of it been captured. */
  trueEnd = 0;
  linkType = NO_LINK;
  interface = 0;
  number = 0;
  at = 0;
  isTimed = false;

  constructor(readonly file: number) {}
}

export interface Container {
  readonly format: string;
  /** Packets that the file says were lost. */
  readonly dropped: number;
  /** Moves `frame` to the next frame. Returns false if the window does not yet hold all of it. */
  next(window: Window, frame: Frame): boolean;
}

/** The file breaks its format. The message says how. */
export class FormatError extends Error {}

export function checkFrameLength(length: number): void {
  if (length > MAX_FRAME_BYTES)
    throw new FormatError(`a frame claims ${length} bytes, and the limit is ${MAX_FRAME_BYTES / KIB} KiB`);
}
