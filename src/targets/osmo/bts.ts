import { endianness } from "node:os";
import type { SeqpacketServer, SeqpacketSocket } from "node-unix-socket";
import { causeOf, TargetError } from "../../errors.js";
import { hostToBytes, isIpv6, type Address } from "../../ns/address.js";

export interface Cell {
  nsei: number;
  bvci: number;
  nsvcs: readonly { nsvci: number; pcuPort: number; sgsn: Address }[];
}

const TEXT_INDICATION = 0x70;

/** OsmoPCU exits if the BTS names another version of their interface than its own. */
export function interfaceVersion(pcuVersion: string): number {
  const [, major, minor] = /^(\d+)\.(\d+)/.exec(pcuVersion) ?? [];
  if (major === undefined)
    throw new TargetError(`cannot tell from OsmoPCU's version "${pcuVersion}" which BTS interface it speaks`);
  const release = Number(major) * 1000 + Number(minor);
  if (release < 9) throw new TargetError(`OsmoPCU ${pcuVersion} is too old: gbspec needs 0.9 or later`);
  if (release < 1003) return 10;
  return release === 1003 ? 11 : 12;
}

/** The BTS's INFO_IND, which has one layout in interface versions 10 to 12. Its integers are in host order. */
function infoIndication(version: number, { nsei, bvci, nsvcs }: Cell): Buffer {
  const message = Buffer.alloc(1007);
  const put = (offset: number, size: number, value: number): number => message[`writeUInt${endianness()}`](value, offset, size);
  put(0, 1, 0x32);
  put(4, 4, version);
  put(8, 4, 0x10001); // active, with CS-1
  put(14, 1, 0x80); // one PDCH on the first TRX
  for (const offset of [909, 911, 914, 938]) put(offset, 2, 1); // MCC, MNC, LAC, cell identity
  put(918, 2, nsei);
  put(943, 2, bvci);
  put(958, 1, 1); // initial coding scheme
  nsvcs.forEach(({ nsvci, pcuPort, sgsn }, index) => {
    put(960 + 2 * index, 2, nsvci);
    put(964 + 2 * index, 2, pcuPort);
    put(968 + 2 * index, 2, sgsn.port);
    put(972 + index, 1, isIpv6(sgsn.host) ? 0x29 : 0x04);
    message.set(hostToBytes(sgsn.host), 974 + 16 * index);
  });
  return message;
}

/** As much of a BTS as OsmoPCU needs before it talks to an SGSN. The PCU exits when this socket closes. */
export class Bts {
  /** The PCU's version, from its first message. */
  readonly greeting: Promise<string>;
  readonly #server: SeqpacketServer;
  #socket?: SeqpacketSocket;

  static async listen(path: string): Promise<Bts> {
    // Node's own sockets cannot do SOCK_SEQPACKET. The addon is loaded late, so that other targets work without it.
    const addon = await import("node-unix-socket").catch(() => {
      throw new TargetError(
        "the osmo-pcu target needs Linux and the optional package node-unix-socket: npm install node-unix-socket",
      );
    });
    let server: SeqpacketServer | undefined;
    try {
      server = new addon.SeqpacketServer();
      server.listen(path);
      return new Bts(server);
    } catch (error) {
      server?.close();
      throw new TargetError(`cannot listen on ${path}: ${causeOf(error)}`);
    }
  }

  private constructor(server: SeqpacketServer) {
    this.#server = server.on("error", () => {});
    this.greeting = new Promise((resolve) => {
      server.once("connection", (socket: SeqpacketSocket) => {
        this.#socket = socket.on("error", () => {});
        socket.setInternalReadBufferSize(4096);
        socket.on("data", (message: Buffer) => {
          if (message[0] === TEXT_INDICATION && message[4] === 0) resolve(message.toString("latin1", 5).replace(/\0[^]*/, ""));
        });
      });
    });
  }

  announce(version: number, cell: Cell): Promise<void> {
    const message = infoIndication(version, cell);
    return new Promise((resolve) => this.#socket?.write(message, 0, message.length, resolve));
  }

  close(): void {
    this.#socket?.destroy();
    this.#server.close();
  }
}
