#!/usr/bin/env node
import { CommanderError } from "commander";
import { TargetError, UsageError } from "../errors.js";
import { plainLines } from "../report/formats/text.js";
import { catchUncaught } from "../runner/execution/uncaught.js";
import { runProgram } from "./program.js";

function exitCodeAfter(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  const isExpected = error instanceof UsageError || error instanceof TargetError;
  const text = isExpected ? error.message : `internal error: ${error instanceof Error ? error.stack : String(error)}`;
  process.stderr.write(`gbspec: ${plainLines(text).join("\n")}\n`);
  return error instanceof UsageError ? 2 : 3;
}

// The reports are written even if the pipe has closed, as in `gbspec run | head`.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
catchUncaught((error) => process.exit(exitCodeAfter(error)));

const exitCode = await runProgram(process.argv.slice(2)).catch(exitCodeAfter);
// A user's case may have left a timer or a socket open, so the process is ended once its output is out.
process.stdout.write("", () => process.stderr.write("", () => process.exit(exitCode)));
