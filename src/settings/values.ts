import { isIP } from "node:net";
import { parseArgsStringToArgv } from "string-argv";
import { z } from "zod";
import { hostFromBytes, hostToBytes, type Address } from "../platform/address.js";
import { shellProblem } from "./shell-syntax.js";

/** The schema of one value. `read` converts the input, and returns undefined if it is not what `expected` describes. */
function value<Input, Output>(
  expected: string,
  read: (input: unknown) => Output | undefined,
  problemWith?: (input: unknown) => string | undefined,
): z.ZodType<Output, Input> {
  return z.custom<Input>().transform((input, context) => {
    const output = read(input);
    const message =
      output === undefined ? `must be ${expected}, not ${JSON.stringify(input)?.slice(0, 60) ?? "empty"}` : problemWith?.(input);
    if (output !== undefined && message === undefined) return output;
    context.addIssue({ code: "custom", message });
    return z.NEVER;
  });
}

/** A scalar as trimmed lower-case text. Anything else gives "". */
function word(input: unknown): string {
  return ["string", "number", "boolean"].includes(typeof input) ? String(input).trim().toLowerCase() : "";
}

function within(number: number, min: number, max: number): number | undefined {
  return number >= min && number <= max ? number : undefined;
}

function readInteger(input: unknown, min: number, max: number): number | undefined {
  return /^(\d+|0x[\da-f]+)$/.test(word(input)) ? within(Number(word(input)), min, max) : undefined;
}

export function integer(min: number, max: number): z.ZodType<number, number | string> {
  return value(`a whole number from ${min} to ${max}`, (input) => readInteger(input, min, max));
}

export function countOrUnlimited(max: number): z.ZodType<number | "unlimited", number | string> {
  return value(`a whole number from 0 to ${max}, or "unlimited"`, (input) =>
    word(input) === "unlimited" ? ("unlimited" as const) : readInteger(input, 0, max),
  );
}

const UNITS: Record<string, number> = { ms: 1, msec: 1, "": 1000, s: 1000, sec: 1000, second: 1000, seconds: 1000, min: 60_000 };
const MAX_DURATION = 3_600_000;

/** Seconds, or a number with a unit; yields milliseconds. */
export function duration(min = 10): z.ZodType<number, number | string> {
  return value(`a time from ${min}ms to 60min, such as 3, "3s" or "500ms"`, (input) => {
    const [, amount, unit = ""] = /^(\d+\.?\d*|\.\d+)\s*([a-z]*)$/.exec(word(input)) ?? [];
    return within(Math.round(Number(amount) * (UNITS[unit] ?? NaN)), min, MAX_DURATION);
  });
}

export const percentage = value<number | string, number>("a percentage from 0 to 50", (input) =>
  within(Number(/^(\d+\.?\d*)\s*%?$/.exec(word(input))?.[1]), 0, 50),
);

const SWITCHES = new Map([
  ...["true", "yes", "on"].map((name) => [name, true] as const),
  ...["false", "no", "off"].map((name) => [name, false] as const),
]);

export const yesOrNo = value<boolean, boolean>("true or false", (input) => SWITCHES.get(word(input)));

export function oneOf<Choice extends string>(choices: readonly Choice[]): z.ZodType<Choice, Choice> {
  return value(`one of ${choices.join(", ")}`, (input) => choices.find((choice) => choice === word(input)));
}

/** `host`, `port`, `host:port` or `[v6host]:port`. A missing port is 0; a missing host, or `localhost`, is loopback. */
export function readAddress(input: unknown): Address | undefined {
  const text = word(input).replace(/^localhost(?=:|$)/, "127.0.0.1");
  const withHost = /^\d+$/.test(text) ? `127.0.0.1:${text}` : text;
  // If neither form matches, the text may be an IPv4 or IPv6 address without a port.
  const match = /^\[(.+)\](?::(\d+))?$/.exec(withHost) ?? /^([\d.]+):(\d+)$/.exec(withHost);
  const [, name = text, portText = "0"] = match ?? [];
  const port = readInteger(portText, 0, 65_535);
  if (!isIP(name) || name.includes("%") || port === undefined) return undefined;
  return { host: hostFromBytes(hostToBytes(name)), port };
}

export const address = value<string | number, Address>(
  'an IP address with or without a port, such as "127.0.0.1:23000" or "[::1]:23000"',
  readAddress,
);

function readCommand(input: unknown): string[] | undefined {
  const words: unknown = typeof input === "string" ? parseArgsStringToArgv(input) : input;
  const isCommand = Array.isArray(words) && words.length > 0 && words.every((part) => ["string", "number"].includes(typeof part));
  return isCommand ? words.map(String) : undefined;
}

function needsShell(input: unknown): string | undefined {
  return shellProblem(readCommand(input) ?? [], typeof input === "string" ? input : undefined);
}

export const command = value<string | string[], string[]>(
  "a command, as a list of words or as one line",
  readCommand,
  needsShell,
);

/** A program to run, or a line for the standard input of the PCU that gbspec started. */
export type OperatorAction = string[] | { stdin: string };

export const operatorAction = value<string | OperatorAction, OperatorAction>(
  "a command, or { stdin: LINE }",
  (input) => {
    const [entry, extra] = typeof input === "object" && input !== null ? Object.entries(input) : [];
    if (entry && !extra && word(entry[0]) === "stdin" && typeof entry[1] === "string") return { stdin: entry[1] };
    return readCommand(input);
  },
  needsShell,
);

/** The most NS-VCs, and the most cells, that a PCU can be declared with. */
export const MAX_LISTED = 16;

export function oneOrMore<Output, Input>(item: z.ZodType<Output, Input>): z.ZodType<Output[], Input | Input[]> {
  const list = z.array(item).min(1, "must not be an empty list").max(MAX_LISTED, `must list at most ${MAX_LISTED}`);
  return z.preprocess((input: Input | Input[]) => (Array.isArray(input) ? input : [input]), list);
}

export const text = value<string, string>("a line of text", (input) => (word(input) === "" ? undefined : String(input).trim()));

/** Free text for the reader of a report. Empty text counts as not given. */
export function freeText(maxLength: number): z.ZodOptional<z.ZodType<string | undefined, string | number>> {
  return value<string | number, string>(
    "text; put it in quotes",
    (input) => (typeof input === "object" && input !== null ? undefined : word(input) && String(input).trim()),
    (input) => (word(input).length > maxLength ? `must have at most ${maxLength} characters` : undefined),
  )
    .transform((given) => given || undefined)
    .optional();
}
