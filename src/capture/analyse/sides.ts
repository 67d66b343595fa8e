// Which end of a pair of endpoints is the PCU, by the settings and by what other pairs have shown.
import { formatAddress, type Address } from "../../platform/address.js";
import type { Side } from "../../protocol/ns/procedures.js";
import type { Declaration } from "./declaration.js";

const MAX_KNOWN = 16_384;

export type Ends = readonly [first: Address, second: Address];

export class Sides {
  readonly #declaration: Declaration;
  /** By endpoint and by host. A host with both sides on it tells nothing. */
  readonly #known = new Map<string, Side | "both">();

  constructor(declaration: Declaration) {
    this.#declaration = declaration;
  }

  knows(end: Address): boolean {
    return this.#known.has(formatAddress(end));
  }

  /** `shown` is what a PDU between these ends says. The settings go before it, and other pairs after. */
  isFirstPcu(ends: Ends, shown?: boolean): boolean | undefined {
    const [first, second] = ends.map((end) => this.#declaration.isPcu(end));
    return first === second ? (shown ?? this.#byOtherPairs(ends)) : first;
  }

  remember(end: Address, side: Side): void {
    if (this.#known.size >= MAX_KNOWN) return;
    for (const name of [formatAddress(end), end.host])
      this.#known.set(name, (this.#known.get(name) ?? side) === side ? side : "both");
  }

  clear(): void {
    this.#known.clear();
  }

  #byOtherPairs(ends: Ends): boolean | undefined {
    for (const nameOf of [formatAddress, ({ host }: Address): string => host]) {
      const [first, second] = ends.map((end) => this.#known.get(nameOf(end)));
      if (first === second) continue;
      if (first === "pcu" || second === "sgsn") return true;
      if (first === "sgsn" || second === "pcu") return false;
    }
    return undefined;
  }
}
