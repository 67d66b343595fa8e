// What the ids of cases and the labels of requirements mean.
export const LEVELS = ["shall", "should", "may"] as const;

/** What a requirement rests on, from the surest down. */
export const SOURCES = {
  text: "read in the specification",
  manual: "promised by the OsmoPCU manual",
  cited: "an implementation credits it to the specification",
  implemented: "recalled from the specification, and an implementation agrees",
  unconfirmed: "recalled from the specification, and confirmed by nothing",
};

/**
 * The rules of 3GPP that say what a rule of the OsmoPCU manual says, each for some part of it.
 * manual-a and manual-h have none, as 4.5.2-a leaves open which side resets, and when. Nor has manual-c.
 */
export const SAME_IN_3GPP: Record<string, readonly string[]> = {
  "manual-b": ["7.3.1-a"],
  "manual-d": ["7.3-c"],
  "manual-e": ["7.2-b", "7.2-f", "7.2-j"],
  "manual-f": ["7.2-k", "7.2-m", "7.2-n", "7.3-g"],
  "manual-g": ["4.5.3-a", "7.4-b", "7.4.1-b", "7.4b-a", "7.4b-b", "7.4b-d"],
  "manual-i": ["7.1.1-a", "7.2.1-d", "7.2.1-k", "9.2.7-a"],
  "manual-k": ["7.1-a"],
};

/** A source that is none of these is a document of the user's. */
export function sourceText(source: string): string {
  return Object.entries(SOURCES).find(([name]) => name === source)?.[1] ?? `from ${source}`;
}

export function topicOf(id: string): string {
  return id.slice(0, id.indexOf("/"));
}
