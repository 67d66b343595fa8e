import { accessSync, constants } from "node:fs";
import { delimiter, resolve } from "node:path";
import type { ClockKind } from "../../clock/clock.js";
import { RealClock } from "../../clock/real.js";
import { SteppedClock } from "../../clock/stepped.js";
import { TargetError } from "../../errors.js";
import { reservePorts } from "../../net/reserve.js";
import { UdpNetwork } from "../../net/udp.js";
import { listenHost, type Settings } from "../../settings/settings.js";
import { Stepper } from "../../stepping/stepper.js";
import { hasFixedPorts, nsvcsOf, type Need, type Stand, type StandRequest, type Target, type TargetOptions } from "../target.js";
import { TIMER_NAMES } from "../timers.js";
import { checkSettings } from "./config.js";
import { findLibfaketime } from "./faketime.js";
import { Lockstep } from "./lockstep.js";
import { OsmoPcuProcess } from "./process.js";

const INSTALL = "sudo apt-get install --no-install-recommends";
const OFFERED: readonly Need[] = ["bssgp", "second-nsvc", "restart", "operator.block", "operator.unblock", "operator.reset"];

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function findOsmoPcu(name = "osmo-pcu"): string | undefined {
  const folders = name.includes("/")
    ? ["."]
    : [...(process.env.PATH ?? "").split(delimiter), ...(name === "osmo-pcu" ? [] : ["."])];
  return folders.map((folder) => resolve(folder, name)).find(isExecutable);
}

/** An unmodified OsmoPCU: a fresh process for each case, set up from the settings. */
export class OsmoPcuTarget implements Target {
  readonly name = "osmo-pcu";
  readonly isBorrowed = false;
  readonly settableTimers = TIMER_NAMES;
  readonly isParallel: boolean;
  readonly clock: ClockKind;
  readonly notes: string[] = [];
  version?: string;
  readonly #settings: Settings;
  readonly #named?: string;
  readonly #binary?: string;
  readonly #library?: string;
  readonly #libfaketime?: string;

  constructor({ settings, clock, osmoPcu, library }: TargetOptions) {
    checkSettings(settings);
    this.#settings = settings;
    this.#named = osmoPcu;
    this.#binary = findOsmoPcu(osmoPcu);
    this.#library = library;
    this.#libfaketime = clock === "real" || library ? undefined : findLibfaketime();
    this.clock = library || this.#libfaketime || clock === "stepped" ? "stepped" : "real";
    this.isParallel = !hasFixedPorts(settings);
    if (this.#binary && this.clock === "real" && clock === "auto") {
      this.notes.push(
        `without libfaketime or a C compiler, this run takes minutes on the real clock. For a run of seconds: ${INSTALL} faketime`,
      );
    }
  }

  lacks(need: Need): string | undefined {
    return OFFERED.includes(need) ? undefined : `the command ${need}, which OsmoPCU does not have`;
  }

  onRealClock(): Target | undefined {
    return this.clock === "stepped" && (this.#library ?? this.#libfaketime)
      ? new OsmoPcuTarget({ settings: this.#settings, clock: "real", osmoPcu: this.#named })
      : undefined;
  }

  async prepare({ nsvcCount, timers = this.#settings.timers, log, abort }: StandRequest): Promise<Stand> {
    const settings = { ...this.#settings, timers };
    const libfaketime = this.#libfaketime;
    const binary = this.#binary;
    if (!binary)
      throw new TargetError(
        this.#named ? `${this.#named} is not an executable file` : `osmo-pcu is not installed: ${INSTALL} osmo-pcu faketime`,
      );
    if (this.clock === "stepped" && !libfaketime && !this.#library)
      throw new TargetError(`the stepped clock needs libfaketime or a C compiler: ${INSTALL} faketime`);

    const host = listenHost(settings);
    // The PCU binds the wildcard address, so the kernel picks its source.
    const source = host.startsWith("127.") ? "127.0.0.1" : host;
    const nsvcs = nsvcsOf(settings, nsvcCount);
    const reserved = await reservePorts(host, nsvcCount);
    const network = new UdpNetwork();
    const stepper = this.#library ? new Stepper({ library: this.#library, patience: settings.startTimeout, log }) : undefined;
    const pcu = new OsmoPcuProcess({ binary, settings, libfaketime, stepper, log, onCrash: abort });
    const follower = stepper ?? (libfaketime ? new Lockstep(pcu, network) : undefined);
    return {
      clock: follower ? new SteppedClock(follower) : new RealClock(),
      network: stepper?.network ?? network,
      nsvcs,
      pcuAddresses: reserved.ports.map((port) => ({ host: source, port, isCertain: true })),
      arrival: "fresh",
      get pid() {
        return pcu.pid;
      },
      start: async (sgsn) => {
        const links = nsvcs.map(({ nsvci, listen }, index) => ({
          nsvci,
          pcuPort: reserved.ports[index] ?? 0,
          sgsn: sgsn[index] ?? listen,
        }));
        this.version = await pcu.start({ nsei: settings.nsei, bvci: settings.bvci[0] ?? 0, nsvcs: links });
      },
      operate: (command) => pcu.operate(`nsvc ${settings.nsvci[0]} ${command}`),
      confirmRunning: () => pcu.ping(),
      stop: async () => {
        await pcu.stop();
        stepper?.close();
        reserved.release();
      },
    };
  }
}
