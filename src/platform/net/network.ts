import type { Address } from "../address.js";

export type Receiver = (bytes: Uint8Array, from: Address) => void;

/** One bound datagram socket. */
export interface Port {
  readonly address: Address;
  send(bytes: Uint8Array, to: Address): void;
  close(): Promise<void>;
}

export interface Network {
  /** Port 0 asks for any free port. */
  open(address: Address, receive: Receiver): Promise<Port>;
}

/** The most that a UDP datagram over IPv4 holds. */
export const MAX_DATAGRAM = 65_507;
