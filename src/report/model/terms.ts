// What the ids of cases and the labels of requirements mean.
export const LEVELS = ["shall", "should", "may"] as const;

/** What a requirement rests on, from the surest down. */
export const SOURCES = {
  text: "read in the specification",
  manual: "promised by the OsmoPCU manual",
  cited: "an implementation credits it to the specification",
  implemented: "recalled from the specification, and an implementation agrees",
  assumed: "taken for granted by the specification",
  unconfirmed: "recalled from the specification, and confirmed by nothing",
};

/** A source that is none of these is a document of the user's. */
export function sourceText(source: string): string {
  return Object.entries(SOURCES).find(([name]) => name === source)?.[1] ?? `from ${source}`;
}

export function topicOf(id: string): string {
  return id.slice(0, id.indexOf("/"));
}

export const WATCH_TOPIC = "watch";

export const watcherId = (name: string): string => `${WATCH_TOPIC}/${name}`;

export const trialsText = (count: number): string => `put to the test ${count === 1 ? "once" : `${count} times`}`;
