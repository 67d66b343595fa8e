import type { Settings } from "../settings.js";
import { MAX_LISTED } from "../values.js";
import { UsageError } from "../../errors.js";

/** How many NS-VCs and cells a command or a template has placeholders for. */
export interface PlaceholderCounts {
  nsvcs: number;
  cells: number;
}

export function countPlaceholders(texts: readonly string[]): PlaceholderCounts {
  const highest = (names: string): number => {
    const uses = texts.flatMap((text) => [...text.matchAll(new RegExp(`GBSPEC_(?:${names})(?:_(\\d+))?\\b`, "gi"))]);
    const excess = uses.find(([, number]) => Number(number) > MAX_LISTED);
    if (excess) throw new UsageError(`there is no ${excess[0]}: a PCU can have up to ${MAX_LISTED} NS-VCs and cells`);
    return uses.reduce((most, [, number = "1"]) => Math.max(most, Number(number)), 0);
  };
  return { nsvcs: highest("SGSN_HOST|SGSN_PORT|PCU_PORT|NSVCI"), cells: highest("BVCI") };
}

/** Extends the list to `count` identifiers, counting on from its last one. */
export function extended(list: readonly number[], count: number): number[] {
  const longer = [...list];
  for (let next = list.at(-1) ?? 2; longer.length < count; next = next < 0xffff ? next + 1 : 2) {
    if (!longer.includes(next)) longer.push(next);
  }
  return longer;
}

/** The settings to start the PCU with: an NS-VC for each address and placeholder, and a cell for each placeholder. */
export function startingPoint(settings: Settings, placeholders: PlaceholderCounts): Settings {
  const { listen = [], pcuAddress = [] } = settings;
  const shared = listen.length === 1 && listen[0]?.port ? listen[0] : undefined;
  return {
    ...settings,
    nsvci: extended(settings.nsvci, Math.max(placeholders.nsvcs, listen.length, pcuAddress.length)),
    bvci: extended(settings.bvci, placeholders.cells),
    ...(shared && pcuAddress.length > 1 && { listen: pcuAddress.map(() => shared) }),
  };
}
