import { accessSync, constants } from "node:fs";
import { delimiter, resolve } from "node:path";
import { TargetError } from "../../errors.js";
import type { ClockKind } from "../../platform/clock/clock.js";
import { RealClock } from "../../platform/clock/real.js";
import { SteppedClock } from "../../platform/clock/stepped.js";
import { reservePorts } from "../../platform/net/reserve.js";
import { UdpNetwork } from "../../platform/net/udp.js";
import { listenHost, type Settings } from "../../settings/settings.js";
import { ProcessTarget } from "../process-target.js";
import { NotStepped } from "../stepping/refusals.js";
import {
  hasFixedPorts,
  nsvcsOf,
  type InstanceRequest,
  type Lack,
  type Need,
  type PcuInstance,
  type Target,
  type TargetOptions,
} from "../target.js";
import { TIMER_NAMES, withBssgpTimers } from "../timers.js";
import { loadSeqpacket } from "./bts.js";
import { Build, NEWEST_INTERFACE } from "./build.js";
import { checkSettings } from "./config.js";
import { findLibfaketime } from "./faketime.js";
import { Lockstep } from "./lockstep.js";
import { RadioMobiles } from "./mobiles.js";
import { OsmoPcuProcess, type Stepping } from "./process.js";
import { exitingOnSignal, testStart, type Candidate, type StartFailure } from "./test-start.js";

const INSTALL = "sudo apt-get install --no-install-recommends";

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

const nameOf = ({ library, libfaketime }: Stepping): string =>
  library ? "gbspec's own library" : (libfaketime ?? "the real clock");

/** An unmodified OsmoPCU: a fresh process for each case, set up from the settings. */
export class OsmoPcuTarget extends ProcessTarget implements Target {
  readonly name = "osmo-pcu";
  readonly isExternal = false;
  readonly settableTimers = TIMER_NAMES;
  readonly isParallel: boolean;
  readonly #options: TargetOptions;
  readonly #build: Build;
  readonly #binary?: string;
  /** The best comes first, and is the one in use. With none, the clock is real. */
  #steppings: Stepping[];
  #startFailure?: StartFailure;

  constructor(options: TargetOptions, build = new Build()) {
    super();
    const { settings, clock, osmoPcu, library } = options;
    checkSettings(settings);
    this.#options = options;
    this.#build = build;
    this.#binary = findOsmoPcu(osmoPcu);
    const libfaketime = clock === "real" ? undefined : findLibfaketime();
    this.#steppings = [...(library ? [{ library }] : []), ...(libfaketime ? [{ libfaketime }] : [])];
    this.isParallel = !hasFixedPorts(settings);
    if (this.#binary && this.clock === "real" && clock === "auto") {
      const named = process.env.GBSPEC_LIBFAKETIME;
      const lack = named ? `as GBSPEC_LIBFAKETIME names no file (${named})` : "without libfaketime or a C compiler";
      this.note(`${lack}, this run takes minutes on the real clock. For a run of seconds: ${INSTALL} faketime`);
    }
  }

  get clock(): ClockKind {
    return this.#steppings.length > 0 || this.#options.clock === "stepped" ? "stepped" : "real";
  }

  get version(): string | undefined {
    return this.#build.version;
  }

  /** Learns what this build supports, and chooses a clock that it follows. If it does not start, the first case reports that. */
  async detectBuild(): Promise<void> {
    const [binary, build, { settings }] = [this.#binary, this.#build, this.#options];
    if (!binary) return;
    this.#startFailure = await exitingOnSignal(() => this.#chooseClock({ binary, build, settings }));
    if (this.#startFailure) return;
    build.checkSettings(settings);
    if (settings.dialect === "sns" && !build.hasSnsCounters)
      this.note("this OsmoPCU has no counter for its SNS retries, so it cannot be given the setting retries.sns");
    if (build.interface > NEWEST_INTERFACE)
      this.note(
        `this OsmoPCU has version ${build.interface} of the BTS interface; gbspec takes it to be laid out as ${NEWEST_INTERFACE}, the last that it knows`,
      );
  }

  async #chooseClock(candidate: Candidate): Promise<StartFailure | undefined> {
    const [best] = this.#steppings;
    const first = await testStart(candidate, best ?? {});
    if (!first || !best) return first;
    const refusal = first.error instanceof NotStepped ? first.error : undefined;
    const onRealClock = refusal ? undefined : await testStart(candidate, {});
    if (onRealClock) return onRealClock;

    const error = refusal ?? new NotStepped(`it starts on the real clock, but on the stepped one ${first.error.message}`);
    const other = this.#steppings[1];
    const next = other && !(await testStart(candidate, other)) ? other : undefined;
    if (!next && this.#options.clock === "stepped") return { ...first, error };
    this.#steppings = next ? [next] : [];
    this.note(
      `with ${nameOf(best)}, ${error.problem}. So this run ${next ? `uses ${nameOf(next)}` : "takes minutes on the real clock"}`,
    );
    return undefined;
  }

  withOwnDefaults(settings: Settings): Settings {
    const { t1, t2 } = this.#build.bssgpTimers;
    return withBssgpTimers(settings, { t1: t1?.time, t2: t2?.time });
  }

  lacks(need: Need): Lack | undefined {
    return this.#build.lacks(need);
  }

  onRealClock(): Target | undefined {
    return this.#steppings.length > 0 && !this.#startFailure
      ? new OsmoPcuTarget({ ...this.#options, clock: "real", library: undefined }, this.#build)
      : undefined;
  }

  leaveSteppedClock(): boolean {
    if (this.#options.clock === "stepped") return false;
    this.#steppings = [];
    return true;
  }

  async prepare({
    nsvcCount,
    hasMobiles,
    timers = this.#options.settings.timers,
    log,
    abort,
  }: InstanceRequest): Promise<PcuInstance> {
    const [binary, build, { osmoPcu }] = [this.#binary, this.#build, this.#options];
    const settings = { ...this.#options.settings, timers };
    const { library, libfaketime } = this.#steppings[0] ?? {};
    if (!binary)
      throw new TargetError(
        osmoPcu ? `${osmoPcu} is not an executable file` : `osmo-pcu is not installed: ${INSTALL} osmo-pcu faketime`,
      );
    if (this.clock === "stepped" && !libfaketime && !library)
      throw NotStepped.needing(`libfaketime or a C compiler (${INSTALL} faketime)`);
    if (this.#startFailure) {
      log.add(this.#startFailure.log);
      throw this.#startFailure.error;
    }

    await loadSeqpacket();
    const host = listenHost(settings);
    // The PCU binds the wildcard address, so the kernel picks its source.
    const source = host.startsWith("127.") ? "127.0.0.1" : host;
    const nsvcs = nsvcsOf(settings, nsvcCount);
    const reserved = await reservePorts(host, nsvcCount);
    const network = new UdpNetwork();
    const note = (text: string): void => this.note(text);
    const pcu = new OsmoPcuProcess({ binary, build, settings, libfaketime, library, log, onCrash: abort, note });
    const follower = pcu.stepper ?? (libfaketime ? new Lockstep(pcu, network) : undefined);
    const clock = follower ? new SteppedClock(follower) : new RealClock();
    const mobiles = new RadioMobiles(pcu, () => clock.now());
    return {
      clock,
      network: pcu.stepper?.network ?? network,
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
        await pcu.start({ nsei: settings.nsei, bvci: settings.bvci[0] ?? 0, nsvcs: links, hasMobiles });
      },
      operate: (command) => pcu.operate(`${build.commands[command]} ${settings.nsvci[0]} ${command}`),
      sendUplink: (frames) => mobiles.send(frames),
      confirmRunning: () => pcu.confirmHealthy(),
      stop: async () => {
        await pcu.stop();
        reserved.release();
      },
    };
  }
}
