// What the ids of cases and the labels of requirements mean.
export const LEVELS = ["shall", "should", "may"] as const;

/** The sources of requirements, the most reliable first. */
export const SOURCES = {
  text: "read in the specification",
  manual: "promised by the OsmoPCU manual",
  cited: "attributed to the specification by an implementation",
  implemented: "recalled from the specification, and an implementation agrees",
  assumed: "taken for granted by the specification",
  unconfirmed: "recalled from the specification, but not confirmed",
};

/** Any other source is the name of a user's own document. */
export function sourceText(source: string): string {
  return Object.entries(SOURCES).find(([name]) => name === source)?.[1] ?? `from ${source}`;
}

export function topicOf(id: string): string {
  return id.slice(0, id.indexOf("/"));
}

export const WATCH_TOPIC = "watch";

export const watcherId = (name: string): string => `${WATCH_TOPIC}/${name}`;

export const trialsText = (count: number): string => `put to the test ${count === 1 ? "once" : `${count} times`}`;
