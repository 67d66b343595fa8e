import { TargetError, UsageError } from "../errors.js";
import type { Address } from "../platform/address.js";
import { RealClock } from "../platform/clock/real.js";
import { UdpNetwork } from "../platform/net/udp.js";
import type { Settings } from "../settings/settings.js";
import { runAction, runRestart, uplinkVariables, variablesOf } from "./actions.js";
import { Bench } from "./bench.js";
import { checkOperatorPlaceholders, checkPlaceholders } from "./placeholders.js";
import { nsvcsOf, undeclared, type Lack, type Need, type PcuInstance, type Target, type TargetOptions } from "./target.js";

/** One address in `listen` serves all NS-VCs. */
function placesOf(settings: Settings): PcuInstance["nsvcs"] {
  const [only, second] = settings.listen ?? [];
  return nsvcsOf(settings).map((place) => (only && !second ? { ...place, listen: only } : place));
}

function certain(addresses: readonly (Address | undefined)[]): PcuInstance["pcuAddresses"] {
  return addresses.map((address) => address && { ...address, isCertain: true });
}

/** A PCU that runs without gbspec and sends to a fixed address. Its state carries over, unless there is a restart command. */
export class ExternalTarget implements Target {
  readonly name = "external";
  readonly clock = "real";
  readonly notes = [];
  readonly isParallel = false;
  readonly isExternal = true;
  readonly bench: Bench;
  readonly #settings: Settings;

  constructor({ settings, clock }: TargetOptions) {
    if (clock === "stepped")
      throw new UsageError("an external PCU runs on the real clock; leave out --clock stepped, or the setting clock");
    if (placesOf(settings).some(({ listen }) => listen.port === 0)) {
      throw new UsageError(
        "--target external needs the address and port that each NS-VC of the PCU sends to, as in --listen 127.0.0.1:23000",
      );
    }
    const [typed] = Object.entries(settings.operator).find(([, action]) => "stdin" in action) ?? [];
    if (typed)
      throw new UsageError(`operator.${typed} must be a command: gbspec cannot write to the standard input of an external PCU`);
    // Without a restart, the PCU's ports are learned before any operator command runs.
    const pcuPorts = [
      ...(settings.pcuAddress ?? []),
      ...(settings.restart ? [] : settings.nsvci.slice(settings.pcuAddress?.length)),
    ].map(() => 0);
    const known = Object.keys(variablesOf(settings, placesOf(settings), pcuPorts));
    checkPlaceholders(settings, "restart", settings.restart ?? [], known);
    checkOperatorPlaceholders(settings, known);
    this.#settings = settings;
    this.bench = new Bench({ nsvcs: placesOf(settings), pcuAddresses: certain(settings.pcuAddress ?? []), announced: [] });
  }

  lacks(need: Need): Lack | undefined {
    if (need !== "restart") return undeclared(this.#settings, need);
    return this.#settings.restart ? undefined : { what: "a freshly started PCU: give the setting restart", setting: "restart" };
  }

  prepare(): Promise<PcuInstance> {
    const settings = this.#settings;
    const { restart } = settings;
    const { nsvcs, pcuAddresses } = this.bench.endpoints;
    const pcuPorts = pcuAddresses.map((address) => address?.port);
    const variables = variablesOf(settings, nsvcs, pcuPorts);
    return Promise.resolve({
      clock: new RealClock(),
      network: new UdpNetwork(),
      ...this.bench.endpoints,
      arrival: restart ? "restarted" : "carried-over",
      start: async () => {
        const failure = restart && (await runRestart(restart, variables));
        if (failure) throw new TargetError(`the restart command failed: ${failure}`);
        if (restart && this.bench.owed.length > 0) this.bench.owed = [];
      },
      operate: (command) => runAction(`operator.${command}`, settings.operator[command] as string[], variables),
      sendUplink: async (frames) => {
        for (const frame of frames)
          await runAction("operator.uplink", settings.operator.uplink as string[], { ...variables, ...uplinkVariables(frame) });
      },
      stop: (learned, announced = []) => {
        // After a restart the PCU may come from another port.
        if (!restart && learned.length > 0)
          this.bench.endpoints = { nsvcs, pcuAddresses: [...certain(learned), ...pcuAddresses.slice(learned.length)], announced };
        return Promise.resolve();
      },
    });
  }
}
