import { escapeMarkup } from "../text.js";

/** Text that is HTML already. Whatever else goes into `markup` is escaped. */
export class Markup {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (typeof content === "object") return content.map(sourceOf).join("");
  return content === false || content === undefined ? "" : escapeMarkup(String(content));
}

const unindented = new WeakMap<TemplateStringsArray, string[]>();

/** The templates' own indentation is dropped, as thousands of trace lines would repeat it. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  const literals = unindented.get(parts) ?? parts.map((part) => part.replace(/\n\s*/g, "\n"));
  unindented.set(parts, literals);
  return new Markup(literals.reduce((source, literal, index) => source + sourceOf(contents[index - 1]) + literal));
}

/** Each verdict has a sign of its own, so that colour is never needed. */
export const SIGNS: Record<string, string> = {
  pass: "✓",
  fail: "✗",
  "known fail": "✗",
  prevented: "?",
  fixed: "↑",
  warn: "!",
  skip: "–",
  inconclusive: "?",
  error: "E",
};

export function badge(standing: string, text = standing): Markup {
  return markup`<span class="badge ${standing}">${SIGNS[standing]} ${text}</span>`;
}

export function facts(rows: readonly [string, Content][]): Markup {
  return markup`<dl>${rows.map(([name, content]) => sourceOf(content) !== "" && markup`<dt>${name}</dt><dd>${content}</dd>`)}</dl>`;
}

/** Links to places on the page, each named by its id. */
export function links(ids: readonly string[], prefix = ""): Content {
  return ids.map((id, index) => markup`${index > 0 && ", "}<a href="#${prefix}${id}">${id}</a>`);
}
