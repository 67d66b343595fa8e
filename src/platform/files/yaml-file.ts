import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type Document } from "yaml";
import { didYouMean, messageOf, UsageError } from "../../errors.js";
import { readText } from "./read-text.js";

const MAX_ALIASES = 100;
const MAX_NESTING = 50;
const UNREADABLE = "\ufffd";
const NOT_UNICODE = "it has a character in an unknown encoding; save the file as UTF-8";

/** One key of a mapping. */
export interface YamlEntry {
  key: string;
  line: number;
  node: unknown;
}

const simplified = (key: string): string => key.toLowerCase().replace(/[\s_-]/g, "");

/** Editors and chat programs put these in, and YAML would take them for text or refuse them. */
function tidied(text: string): string {
  return text
    .replace(/[\u200b\ufeff\x1a]/g, "") // eslint-disable-line no-control-regex
    .replace(/[\u00a0\u202f\u3000]/g, " ")
    .replace(/^([ \t]*)\/\//gm, "$1#")
    .replace(/^[ \t]+/gm, (indent) => indent.replaceAll("\t", "  "));
}

/** A YAML or JSON file of the user's, whose errors name the file and the line. */
export class YamlFile {
  readonly path: string;
  readonly document: Document;
  readonly #text: string;
  readonly #lines = new LineCounter();

  constructor(path: string, what: string, limit: number) {
    this.path = path;
    const text = (this.#text = tidied(readText(path, what, limit)));
    if (new RegExp(`([[{]\\s*){${MAX_NESTING}}`).test(text))
      throw new UsageError(`${path}: it nests deeper than ${MAX_NESTING} levels`);
    this.document = parseDocument(text, { lineCounter: this.#lines, prettyErrors: false, uniqueKeys: false });
    const [error] = this.document.errors;
    if (error)
      throw this.error(
        this.#lines.linePos(error.pos[0]).line,
        `${error.message.replace(/; please use YAML.*/, "")}. Quote a value that holds ": " or brackets.`,
      );
  }

  error(line: number, message: string): UsageError {
    return new UsageError(`${this.path}:${line}: ${message}`);
  }

  isMapping(node: unknown): boolean {
    return isMap(this.#resolve(node));
  }

  /** An empty value counts as an empty mapping. `shape` says what was expected instead of anything else. */
  entries(given: unknown, shape: string): YamlEntry[] {
    const node = this.#resolve(given);
    if (node === null || (isScalar(node) && node.value === null)) return [];
    if (!isMap(node)) throw this.error(this.#lineOf(node), `expected ${shape}`);
    return node.items.map(({ key, value }) => ({
      // As typed: the id 7.10 is not 7.1.
      key: String(isScalar(key) ? (key.source ?? key.value) : "?").trim(),
      line: this.#lineOf(key),
      node: value,
    }));
  }

  /** The same, with each key spelled as in `known`, whatever its letter case, hyphens or underscores. */
  knownEntries(node: unknown, known: readonly string[], what: string, where = ""): YamlEntry[] {
    const seen = new Set<string>();
    return this.entries(node, `"name: value" lines, such as "${known[0]}: ..."`).map((entry) => {
      const key = known.find((candidate) => simplified(candidate) === simplified(entry.key));
      const hint = (): string => didYouMean(entry.key, known) || `; the choices are ${known.join(", ")}`;
      if (key === undefined) throw this.error(entry.line, `unknown ${what} "${entry.key.slice(0, 80)}"${where}${hint()}`);
      if (seen.has(key)) throw this.error(entry.line, `${key} is given twice`);
      seen.add(key);
      return { ...entry, key };
    });
  }

  valueOf({ node, line }: YamlEntry): unknown {
    let value: unknown, text: string | undefined;
    try {
      value = isNode(node) ? node.toJS(this.document, { maxAliasCount: MAX_ALIASES }) : node;
      // This also finds an alias that leads back to its own anchor.
      text = JSON.stringify(value);
    } catch (error) {
      const isEndless = /alias count|circular/i.test(messageOf(error));
      throw this.error(line, isEndless ? `its aliases expand too far; at most ${MAX_ALIASES} are followed` : messageOf(error));
    }
    if (text?.includes(UNREADABLE)) throw this.error(line, NOT_UNICODE);
    return value;
  }

  /** The same, but a number stays the text that was typed: version 1.10 is not 1.1. */
  writtenValueOf(entry: YamlEntry): unknown {
    const value = this.valueOf(entry);
    const node = this.#resolve(entry.node);
    return value !== null && isScalar(node) ? (node.source ?? value) : value;
  }

  /** The same for a list of words, in which 0101 is not 101. Any other value is read as usual. */
  wordsOf(entry: YamlEntry): unknown {
    const value = this.valueOf(entry);
    const node = this.#resolve(entry.node);
    if (!isSeq(node) || !Array.isArray(value)) return value;
    return value.map((word: unknown, index) =>
      typeof word === "number" ? this.writtenValueOf({ ...entry, node: node.items[index] }) : word,
    );
  }

  /** For a file that is to be written back, even the comments have to be legible. */
  requireLegible(): void {
    const offset = this.#text.indexOf(UNREADABLE);
    if (offset >= 0) throw this.error(this.#lines.linePos(offset).line, NOT_UNICODE);
  }

  #resolve(node: unknown): unknown {
    return isAlias(node) ? node.resolve(this.document) : node;
  }

  #lineOf(node: unknown): number {
    return this.#lines.linePos(isNode(node) ? (node.range?.[0] ?? 0) : 0).line;
  }
}
