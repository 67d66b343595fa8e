// The frames that were handed to the PCU, and what became of each.
import { llcOf, type UplinkFrame } from "../../bssgp/uplink.js";
import { toHex } from "../../octets.js";
import type { Message } from "../message.js";
import { testFrame } from "../test-frames.js";
import { tlliOf } from "./mobiles.js";

export interface RequestedFrame extends UplinkFrame {
  readonly serial: number;
  /** When gbspec began to hand the frame to the PCU. */
  readonly at: number;
  /** The first PDU that carried this LLC frame, or that came from its mobile with an unknown LLC frame. */
  arrival?: Message;
}

export class UplinkRequests {
  /** Until one frame has arrived, a loss may be the fault of the command that hands the frames in. */
  hasAnyArrived = false;
  readonly #byLlc = new Map<string, RequestedFrame>();
  readonly #byTlli = new Map<number, RequestedFrame[]>();

  add(tllis: readonly number[], length: number, at: number): RequestedFrame[] {
    return tllis.map((tlli) => {
      const serial = this.#byLlc.size;
      const frame = { ...testFrame(tlli, serial, length), serial, at };
      this.#byLlc.set(toHex(frame.llc), frame);
      this.#byTlli.set(tlli, [...this.framesOf(tlli), frame]);
      return frame;
    });
  }

  /** In the order in which they were handed in. */
  framesOf(tlli: number): readonly RequestedFrame[] {
    return this.#byTlli.get(tlli) ?? [];
  }

  /** The frame that this PDU carries, even if it was changed on the way. */
  frameIn(message: Message): RequestedFrame | undefined {
    const tlli = this.#byLlc.size > 0 ? tlliOf(message) : undefined;
    if (tlli === undefined) return undefined;
    const llc = message.sdu && llcOf(message.sdu);
    return (llc && this.#byLlc.get(toHex(llc))) ?? this.framesOf(tlli).findLast(({ arrival }) => !arrival);
  }

  read(message: Message): void {
    const frame = this.frameIn(message);
    if (frame) frame.arrival ??= message;
    this.hasAnyArrived ||= frame !== undefined;
  }
}

export function isUnchanged({ tlli, llc }: UplinkFrame, message: Message): boolean {
  const carried = message.sdu && llcOf(message.sdu);
  return tlliOf(message) === tlli && carried !== undefined && Buffer.compare(carried, llc) === 0;
}
