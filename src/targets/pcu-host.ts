import type { PcuHost } from "../pcu/host.js";
import type { Pcu, PcuFactory } from "../pcu/index.js";
import type { Address } from "../platform/address.js";
import type { Clock } from "../platform/clock/clock.js";
import type { Network, Port } from "../platform/net/network.js";
import type { UplinkFrame } from "../protocol/bssgp/uplink.js";
import type { Settings } from "../settings/settings.js";

export interface HostingOptions {
  settings: Settings;
  clock: Clock;
  log: (line: string) => void;
  /** Is told of anything that the PCU throws. */
  onCrash: (error: unknown) => void;
}

/** Gives the built-in PCU its ports and its clock. */
export class HostedPcu {
  readonly #ports: Port[] = [];
  #pcu?: Pcu;
  #onCrash: HostingOptions["onCrash"] = () => {};

  static async listen(network: Network, addresses: readonly Address[]): Promise<HostedPcu> {
    const hosted = new HostedPcu();
    try {
      for (const [local, address] of addresses.entries()) {
        hosted.#ports.push(
          await network.open(address, (bytes, from) => hosted.#guard(() => hosted.#pcu?.receive(local, bytes, from))),
        );
      }
    } catch (error) {
      await hosted.stop();
      throw error;
    }
    return hosted;
  }

  get addresses(): Address[] {
    return this.#ports.map(({ address }) => address);
  }

  start(create: PcuFactory, nsvcs: PcuHost["nsvcs"], { settings, clock, log, onCrash }: HostingOptions): void {
    this.#onCrash = onCrash;
    this.#pcu = create({
      settings,
      nsvcs,
      locals: this.addresses,
      send: (local, bytes, to) => this.#ports[local]?.send(bytes, to),
      setTimer: (delay, fire) => clock.setTimer(delay, () => this.#guard(fire)),
      log: (line) => log(`${(clock.now() / 1000).toFixed(3).padStart(8)}  ${line}\n`),
    });
    this.#guard(() => this.#pcu?.start());
  }

  /** False if the PCU has no such command. Letter case does not matter. */
  operate(name: string): boolean {
    const [, command] =
      Object.entries(this.#pcu?.commands ?? {}).find(([known]) => known.toLowerCase() === name.toLowerCase()) ?? [];
    if (command) this.#guard(command);
    return command !== undefined;
  }

  sendUplink(frame: UplinkFrame): void {
    this.#guard(() => this.#pcu?.sendUplink(frame));
  }

  async stop(): Promise<void> {
    await Promise.all(this.#ports.map((port) => port.close()));
  }

  #guard(work: () => void): void {
    try {
      work();
    } catch (error) {
      this.#onCrash(error);
    }
  }
}
