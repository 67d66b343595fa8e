import type { Address } from "../../platform/address.js";
import { decodeBssgp } from "../../protocol/bssgp/codec.js";
import { decode } from "../../protocol/ns/codec/decode.js";
import type { Message } from "../../protocol/ns/message.js";

/** Where a PDU is in the captures. */
export interface Place {
  file: number;
  /** The frame number that Wireshark shows. */
  frame: number;
  /** Milliseconds since the epoch. */
  at: number;
}

/** A decoded NS PDU. As in a run, its direction is seen from the SGSN: "received" is from the PCU, and "sent" is to it. */
export type Frame = Message & Place;

/** A pair of endpoints, after it has been decided which is the PCU. */
export interface Path {
  pcu: Address;
  sgsn: Address;
  name: string;
}

export function frameOf({ file, frame, at }: Place, bytes: Uint8Array, path: Path, isFromPcu: boolean): Frame {
  // The bytes are copied, because the reader reuses its buffer.
  const message = decode(Uint8Array.prototype.slice.call(bytes)) as Frame;
  message.isPrivate = true;
  message.file = file;
  message.index = message.frame = frame;
  message.at = at;
  message.direction = isFromPcu ? "received" : "sent";
  message.link = path.name;
  message.from = isFromPcu ? path.pcu : path.sgsn;
  message.to = isFromPcu ? path.sgsn : path.pcu;
  message.bssgp = message.sdu && decodeBssgp(message.sdu);
  return message;
}

export const opposite = (direction: Frame["direction"]): Frame["direction"] => (direction === "sent" ? "received" : "sent");

export const senderName = (direction: Frame["direction"]): string => (direction === "sent" ? "SGSN" : "PCU");

/** Whether the sender starts the link anew with this PDU. */
export const isOpening = ({ type }: Frame): boolean => type === "NS-RESET" || type === "SNS-SIZE";

export const isSamePdu = (one: Frame, other: Frame): boolean => Buffer.compare(one.bytes, other.bytes) === 0;

export function placeOf({ file, frame, at }: Place): Place {
  return { file, frame, at };
}
