import { chmodSync, statSync, writeFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { causeOf, messageOf, TargetError, UsageError } from "../errors.js";
import { attempt } from "../platform/attempt.js";
import { encodingOf, MIB, readBytes } from "../platform/files/read-text.js";
import type { Settings } from "../settings/settings.js";
import { commandFolder, settingError } from "../settings/source.js";
import { explainUnknown, fillIn, placeholdersIn, type Variables } from "./placeholders.js";

const VARIABLE = "GBSPEC_TEMPLATE";
const MAX_SIZE = MIB;
const MAX_PROGRAM_SEARCHED = 64 * MIB;

/** Text that turns back into the very same bytes: UTF-16 is taken by the code unit, and all else by the byte. */
function losslessText(bytes: Buffer): { text: string; encode: (text: string) => Buffer; spell: (value: string) => string } {
  const encoding = encodingOf(bytes);
  if (encoding === "utf-8") {
    return {
      text: bytes.toString("latin1"),
      encode: (text) => Buffer.from(text, "latin1"),
      spell: (value) => Buffer.from(value).toString("latin1"),
    };
  }
  const inOrder = (units: Buffer): Buffer => (encoding === "utf-16be" ? Buffer.from(units).swap16() : units);
  const evenLength = bytes.length - (bytes.length % 2);
  return {
    text: inOrder(bytes.subarray(0, evenLength)).toString("utf16le"),
    encode: (text) => Buffer.concat([inOrder(Buffer.from(text, "utf16le")), bytes.subarray(evenLength)]),
    spell: (value) => value,
  };
}

/** A program or script that takes the path from its environment has the variable's name in it. */
function readsVariable(path: string): boolean {
  return attempt(() => statSync(path).isFile() && readBytes(path, "program", MAX_PROGRAM_SEARCHED).includes(VARIABLE)) ?? false;
}

/** The PCU's own configuration file, of which each case gets a copy with the placeholders filled in. */
export class Template {
  readonly placeholders: ReturnType<typeof placeholdersIn>;
  readonly #path: string;
  readonly #mode: number;
  readonly #content: ReturnType<typeof losslessText>;

  constructor(path: string, settings: Settings, known: readonly string[]) {
    this.#path = path;
    try {
      this.#content = losslessText(readBytes(path, "template", MAX_SIZE));
      this.#mode = statSync(path).mode & 0o777;
    } catch (error) {
      throw settingError(settings, "template", messageOf(error));
    }
    const { text } = this.#content;
    this.placeholders = placeholdersIn(text);
    const problems = this.placeholders
      .filter(({ name }) => !known.includes(name))
      .slice(0, 10)
      .map((found) => `${path}:${text.slice(0, found.offset).split(/\r\n?|\n/).length}: ${explainUnknown(found, known)}`);
    if (problems.length > 0) throw new UsageError(problems.join("\n"));
  }

  requireUseBy(command: readonly string[], settings: Settings): void {
    const folder = commandFolder(settings) ?? ".";
    const isPassed = (word: string): boolean => word.toUpperCase().includes(VARIABLE);
    if (command.some(isPassed) || command.some((word) => readsVariable(resolve(folder, word)))) return;
    throw settingError(
      settings,
      "template",
      `the command never gets its copy of the template ${this.#path}: write {${VARIABLE}} where it names its configuration file. ` +
        `If it reads that variable, begin it with env ${VARIABLE}={${VARIABLE}}`,
    );
  }

  /** Returns the copy's path. */
  copyInto(folder: string, variables: Variables): string {
    const path = resolve(join(folder, basename(this.#path)));
    const { text, encode, spell } = this.#content;
    const values = Object.entries({ ...variables, [VARIABLE]: path }).map(([name, value]) => [name, spell(value)] as const);
    try {
      writeFileSync(path, encode(fillIn(text, Object.fromEntries(values))));
      chmodSync(path, this.#mode);
    } catch (error) {
      throw new TargetError(`cannot write ${path}: ${causeOf(error)}`);
    }
    return path;
  }
}
