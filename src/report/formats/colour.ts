import { Chalk, supportsColor, type ChalkInstance } from "chalk";

/** Chalk itself does not look at NO_COLOR. */
export const chalk = new Chalk({ level: process.env.NO_COLOR || !supportsColor ? 0 : supportsColor.level });

const COLOURS: Record<string, ChalkInstance> = {
  pass: chalk.green,
  fail: chalk.red.bold,
  "known fail": chalk.red,
  prevented: chalk.yellow,
  fixed: chalk.cyan.bold,
  warn: chalk.yellow,
  skip: chalk.dim,
  inconclusive: chalk.magenta,
  error: chalk.magenta.bold,
};

export function inColourOf(standing: string, text: string): string {
  return COLOURS[standing]?.(text) ?? text;
}
