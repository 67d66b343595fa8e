// Splits the statement of compliance by protocol layer.
import type { Report } from "../model/schema.js";

export interface LayerPart extends Pick<Report, "requirements" | "clauses" | "messages" | "ies"> {
  /** Both are absent where NS is the only layer. */
  title?: string;
  /** The title, with the specification. */
  heading?: string;
}

export function partsByLayer(report: Report): LayerPart[] {
  const { layers, requirements, clauses, messages, ies } = report;
  if (!layers) return [{ requirements, clauses, messages, ies }];
  return layers.map(({ name, title, specification }) => {
    const own = <Row extends { layer?: string }>(rows: Row[]): Row[] => rows.filter(({ layer = "ns" }) => layer === name);
    const heading = `${title}, ${specification}`;
    return { title, heading, requirements: own(requirements), clauses: own(clauses), messages: own(messages), ies: own(ies) };
  });
}

/** The title of a clause, with that of its layer in front where a report has several. */
export function titleInLayer({ layers }: Report, { layer = "ns", title }: { layer?: string; title: string }): string {
  return [layers?.find(({ name }) => name === layer)?.title, title].filter(Boolean).join(": ");
}
