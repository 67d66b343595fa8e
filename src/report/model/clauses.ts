import type { LayerHeading } from "../../protocol/layer.js";
import { layerNamed } from "../../protocol/layers.js";
import type { Coverage } from "./schema.js";
import { SOURCES } from "./terms.js";

/** What the clauses of TS 48.016 are about, in our own words. A clause counts under the nearest one that has a title. */
const TITLES = new Map([
  ["4", "Load sharing and management"],
  ["5", "Service to BSSGP"],
  ["6.2", "Configuration by IP-SNS"],
  ["6.2.4", "IP-SNS: size"],
  ["6.2.5", "IP-SNS: configuration"],
  ["6.2.6", "IP-SNS: adding endpoints"],
  ["6.2.7", "IP-SNS: deleting endpoints"],
  ["6.2.8", "IP-SNS: changing weights"],
  ["7.1", "Transfer of data"],
  ["7.2", "Blocking and unblocking"],
  ["7.3", "Reset"],
  ["7.4", "Test procedure"],
  ["7.4b", "Test procedure on IP"],
  ["7.5", "Error reports"],
  ["8", "Handling of faulty PDUs"],
  ["9", "Contents of PDUs"],
  ["10", "Coding of information elements"],
]);

export function layerHeadingOf(layer: Coverage["layer"]): LayerHeading {
  return layerNamed(layer) ?? { title: "NS", specification: "3GPP TS 48.016", clauseTitles: TITLES };
}

export interface Heading extends Pick<Coverage, "layer" | "clause"> {
  title: string;
}

/** The clauses of a user's own document are not those of the specification, so the document's name is used as their title. */
export function headingOf({ layer, clause, source }: Pick<Coverage, "layer" | "clause" | "source">): Heading {
  const inLayer = layer && { layer };
  if (!Object.hasOwn(SOURCES, source)) return { ...inLayer, clause, title: source };
  const isWithin = (titled: string): boolean => `${clause}.`.startsWith(`${titled}.`);
  const nearest = [...layerHeadingOf(layer).clauseTitles].findLast(([titled]) => isWithin(titled));
  const [number, title] = nearest ?? [clause, "Other requirements"];
  return { ...inLayer, clause: number, title };
}
