// What the settings say of the PCUs in a capture.
import { sameAddress, type Address } from "../../platform/address.js";
import type { DialectName, Settings } from "../../settings/settings.js";
import type { Declared } from "../../protocol/ns/state/entity.js";

/** These settings say where the PCU is and how to report on it. They declare nothing about its behaviour. */
const NOT_ABOUT_BEHAVIOUR = /^(pcuAddress|listen|profile|product|rules|layers)\b/;
const OF_UPPER_LAYERS = /^\w+(Timers|Retries)\b/;

export class Declaration {
  readonly settings: Settings;
  readonly dialect?: DialectName;
  /** The dotted names of the settings that the file gives. */
  readonly #given: readonly string[];

  constructor(settings: Settings, isDialectGiven = false) {
    this.settings = settings;
    this.#given = [...(settings.source?.lines.keys() ?? [])];
    this.dialect = isDialectGiven || this.#given.includes("dialect") ? settings.dialect : undefined;
  }

  /** Port 0 stands for every port of a host. */
  isPcu(address: Address): boolean {
    return (
      this.settings.pcuAddress?.some((given) => sameAddress({ ...given, port: given.port || address.port }, address)) ?? false
    );
  }

  /** Whether this PCU is judged against the timers and retry counts of NS. A file with an `nsei` applies to that PCU only. */
  declaresNsTimers(nsei: number | undefined): boolean {
    return !this.#isAnother(nsei) && this.#given.some((name) => !NOT_ABOUT_BEHAVIOUR.test(name) && !OF_UPPER_LAYERS.test(name));
  }

  /** Whether the file gives timers or retry counts for a layer above NS, such as `bssgpTimers`. */
  declaresTimersOf(layer: string, nsei: number | undefined): boolean {
    return (
      !this.#isAnother(nsei) &&
      this.#given.some((name) => name.startsWith(`${layer}Timers`) || name.startsWith(`${layer}Retries`))
    );
  }

  /** The PCU's identifiers, if the file gives all of them. The defaults say nothing about a captured PCU. */
  identifiersOf(nsei: number | undefined, dialect: DialectName): Declared | undefined {
    const needed = ["nsei", "bvci", ...(dialect === "reset-block" ? ["nsvci"] : [])];
    const { settings } = this;
    if (nsei !== settings.nsei || !needed.every((name) => this.#given.includes(name))) return undefined;
    return { nsei, nsvcis: settings.nsvci, bvcis: settings.bvci, isPartial: true };
  }

  #isAnother(nsei: number | undefined): boolean {
    return nsei !== undefined && this.#given.includes("nsei") && nsei !== this.settings.nsei;
  }
}
