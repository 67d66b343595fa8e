/** A UDP datagram. The object may be reused, and `payload` is valid only during the call to the sink. */
export interface Datagram {
  /** An index into the paths given. */
  file: number;
  /** Wireshark's frame number in that file. For fragments it is the frame that completes them, or else the first one. */
  frame: number;
  /** Milliseconds since the epoch. A frame without a time has that of the frame before it, or 0. */
  at: number;
  from: string;
  fromPort: number;
  to: string;
  toPort: number;
  /** The UDP payload as captured, without padding or a frame check sequence. */
  payload: Buffer;
  /** The true length, which is more than was captured if the snap length or a lost fragment cut it. */
  length: number;
  /** The tags that gbspec adds to a PDU in its own captures. */
  own?: { isInbound: boolean; sequence?: number; remarks: string[]; record?: string };
}

export interface IcmpError {
  reason: "network" | "host" | "protocol" | "port" | "prohibited" | "hop limit" | "too big" | "reassembly";
  /** The host that sent it. */
  reporter: string;
  mtu?: number;
}

export interface Sink {
  datagram(datagram: Datagram): void;
  /** An ICMP or ICMPv6 error: the datagram that it quotes, with the ICMP frame's number and time. */
  unreachable(quoted: Datagram, error: IcmpError): void;
  /** An IP packet that is not UDP came from this host. */
  otherPacket?(host: string, at: number): void;
  /** Called now and then. `total` is undefined if a pipe is among the inputs. */
  progress?(bytes: number, total: number | undefined, frames: number): void;
}

export interface FileFacts {
  name: string;
  format: string;
  frames: number;
  /** The earliest and the latest time, if any frame has one. */
  firstAt?: number;
  lastAt?: number;
  isCutOff: boolean;
}

export interface CaptureFacts {
  /** By index in the paths given. A file that is named again has no frames there. */
  files: FileFacts[];
  frames: number;
  firstAt?: number;
  lastAt?: number;
  /** Frames by kind, such as "UDP" or "ARP". They add up to `frames`. */
  framesByKind: Record<string, number>;
  /** Frames left out as copies. */
  duplicates: number;
  /** Frames whose IP packet was not captured whole. */
  truncated: number;
  /** Packets lost while capturing, by pcapng's own statistics. */
  dropped: number;
  /** Datagrams whose fragments never all came. */
  incomplete: number;
}
