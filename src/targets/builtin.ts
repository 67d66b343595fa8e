import { messageOf } from "../errors.js";
import { OWN_BSSGP_TIMERS } from "../pcu/bvc.js";
import { createPcu, type PcuFactory } from "../pcu/index.js";
import type { Address } from "../platform/address.js";
import type { ClockKind } from "../platform/clock/clock.js";
import { RealClock } from "../platform/clock/real.js";
import { SteppedClock } from "../platform/clock/stepped.js";
import { MemoryNetwork } from "../platform/net/memory.js";
import { UdpNetwork } from "../platform/net/udp.js";
import { listenHost, type Settings } from "../settings/settings.js";
import { fatalViolation, Skipped } from "../sgsn/outcomes.js";
import { VERSION } from "../version.js";
import { HostedPcu } from "./pcu-host.js";
import {
  hasFixedPorts,
  lackOfUplink,
  nsvcsOf,
  undeclared,
  type InstanceRequest,
  type Lack,
  type Need,
  type PcuInstance,
  type Target,
  type TargetOptions,
} from "./target.js";
import { TIMER_NAMES, withBssgpTimers } from "./timers.js";

/** gbspec's own PCU, inside this process: in memory on the stepped clock, over UDP on the real one. */
export class BuiltinTarget implements Target {
  readonly name = "builtin";
  readonly version = VERSION;
  readonly notes = [];
  readonly isExternal = false;
  readonly settableTimers = TIMER_NAMES;
  readonly isParallel: boolean;
  readonly clock: ClockKind;
  readonly #settings: Settings;
  readonly #create: PcuFactory;

  constructor({ settings, clock }: TargetOptions, create: PcuFactory = createPcu) {
    this.#settings = settings;
    this.#create = create;
    this.clock = clock === "real" ? "real" : "stepped";
    this.isParallel = this.clock === "stepped" || !hasFixedPorts(settings);
  }

  withOwnDefaults(settings: Settings): Settings {
    return withBssgpTimers(settings, OWN_BSSGP_TIMERS);
  }

  lacks(need: Need): Lack | undefined {
    if (need === "operator.reset" && this.#settings.passive)
      return { what: "a PCU that starts a reset, but the setting passive is true", setting: "passive" };
    // With mobiles of its own it stands for a PCU that cannot be asked, unless the settings say that it can.
    const isOnRequest = !this.#settings.mobiles || this.#settings.operator.uplink !== undefined;
    if (need === "uplink" || need === "operator.uplink") return lackOfUplink(this.#settings, need, isOnRequest);
    return need === "bssgp" ? undeclared(this.#settings, need) : undefined;
  }

  async prepare({ nsvcCount, timers = this.#settings.timers, log, abort }: InstanceRequest): Promise<PcuInstance> {
    const settings = { ...this.#settings, timers };
    const memory = this.clock === "stepped" ? new MemoryNetwork() : undefined;
    const network = memory ?? new UdpNetwork();
    const anyPort = { host: listenHost(settings), port: 0 };
    const pcu = await HostedPcu.listen(network, Array<Address>(Math.max(nsvcCount, 2)).fill(anyPort));
    const clock = memory ? new SteppedClock(memory) : new RealClock();
    const nsvcs = nsvcsOf(settings, nsvcCount);
    const onCrash = (error: unknown): void => abort(fatalViolation(`the PCU crashed: ${messageOf(error)}`));
    return {
      clock,
      network,
      nsvcs,
      pcuAddresses: pcu.addresses.slice(0, nsvcCount).map((address) => ({ ...address, isCertain: true })),
      arrival: "fresh",
      start: (sgsn) => {
        const remotes = nsvcs.map(({ nsvci, listen }, index) => ({ nsvci, remote: sgsn[index] ?? listen }));
        return Promise.resolve(pcu.start(this.#create, remotes, { settings, clock, log: (line) => log.add(line), onCrash }));
      },
      operate: (command) =>
        pcu.operate(command)
          ? Promise.resolve()
          : Promise.reject(new Skipped(`there is no ${command} command in the dialect ${settings.dialect}`)),
      sendUplink: (frames) => Promise.resolve(frames.forEach((frame) => pcu.sendUplink(frame))),
      stop: () => pcu.stop(),
    };
  }
}
