// Which end of a pair of endpoints is the PCU, by the settings and by what other pairs have shown.
import { formatAddress, type Address } from "../../platform/address.js";
import type { Side } from "../../protocol/ns/procedures.js";
import type { Declaration } from "./declaration.js";

const MAX_KNOWN = 16_384;

export type Ends = readonly [first: Address, second: Address];

export class Sides {
  readonly #declaration: Declaration;
  /** The known role of each endpoint and each host. One that has had both roles tells nothing. */
  readonly #known = new Map<string, Side | "both">();

  constructor(declaration: Declaration) {
    this.#declaration = declaration;
  }

  knows(end: Address): boolean {
    return this.#known.has(formatAddress(end));
  }

  /** Whether the first end is the PCU, if the setting `pcuAddress` matches exactly one end. */
  bySettings(ends: Ends): boolean | undefined {
    const [first, second] = ends.map((end) => this.#declaration.isPcu(end));
    return first === second ? undefined : first;
  }

  /**
   * Whether the first end is the PCU, going by the roles on other links. A Gb proxy is the PCU of one link and the SGSN of the
   * next, so a single known end is enough only if it is an SGSN that did not send the first NS-RESET.
   */
  byOtherPairs(ends: Ends, isFirstOpener: boolean | undefined): boolean | undefined {
    const [first, second] = ends.map((end) => this.#sideOf(end));
    if (first === second) return undefined;
    const isFirstPcu = first === "pcu" || second === "sgsn";
    if (first && second) return isFirstPcu;
    return (first ?? second) === "sgsn" && (isFirstOpener ?? isFirstPcu) === isFirstPcu ? isFirstPcu : undefined;
  }

  remember(end: Address, side: Side): void {
    if (this.#known.size >= MAX_KNOWN) return;
    for (const name of [formatAddress(end), end.host])
      this.#known.set(name, (this.#known.get(name) ?? side) === side ? side : "both");
  }

  clear(): void {
    this.#known.clear();
  }

  #sideOf(end: Address): Side | undefined {
    const side = this.#known.get(formatAddress(end)) ?? this.#known.get(end.host);
    return side === "both" ? undefined : side;
  }
}
