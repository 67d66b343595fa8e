import { Command, InvalidArgumentError } from "commander";
import { UsageError } from "../errors.js";
import { DIALECTS, LAYER_NAMES } from "../settings/settings.js";
import { TARGET_NAMES } from "../targets/index.js";
import { VERSION } from "../version.js";
import type { CheckFlags } from "./check.js";
import type { ExploreFlags } from "./explore.js";
import type { InitFlags } from "./init.js";
import type { ListFlags } from "./list.js";
import type { PcuFlags } from "./pcu.js";
import type { PeerFlags } from "./peer.js";
import type { RunFlags } from "./run.js";

const EXIT_CODES = `
Exit codes:
  0  no failures, except known ones
  1  a new failure, or a known failure that now passes
  2  bad arguments, settings or files
  3  the run could not judge everything`;

const FROM_THE_WIRE = "detected from the PDUs";

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function oneOf(choices: readonly string[]): (value: string) => string {
  return (value) => {
    if (choices.includes(value.trim().toLowerCase())) return value.trim().toLowerCase();
    throw new InvalidArgumentError(`The choices are ${choices.join(", ")}.`);
  };
}

function wholeNumber(min: number, max: number): (value: string) => number {
  return (value) => {
    if (/^\d+$/.test(value.trim()) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

function withSettings(command: Command, defaultDialect = "reset-block"): Command {
  return command
    .option("--config <file>", "settings, in YAML or JSON")
    .option("--dialect <name>", `${DIALECTS.join(", ")} (default: ${defaultDialect})`, oneOf(DIALECTS));
}

function withLayers(command: Command): Command {
  const names = (value: string, earlier: string[] = []): string[] => [...earlier, ...value.split(",").map(oneOf(LAYER_NAMES))];
  return command.option("--layer <name>", `also judge a layer above NS: ${LAYER_NAMES.slice(1).join(", ")}`, names);
}

function withSelection(command: Command): Command {
  return withLayers(command)
    .argument("[selector...]", "a case's id, a topic or a glob")
    .option("--exclude <selector>", "leave these cases out; repeatable", collect)
    .option("--clause <number>", "only cases of this clause or requirement; repeatable", collect)
    .option("--suite <path>", "your own cases: a .ts or .js file, or a folder; repeatable", collect);
}

function withTarget(command: Command, defaultDialect?: string): Command {
  return withSettings(command, defaultDialect)
    .showHelpAfterError("(the PCU's command and its options go after --; see --help)")
    .option(
      "--target <name>",
      `${TARGET_NAMES.join(", ")} (default: the command after --, else the setting command, else builtin)`,
      oneOf(TARGET_NAMES),
    )
    .option("--osmo-pcu <path>", "the osmo-pcu binary to use instead of the one on PATH")
    .option("--clock <kind>", "real, stepped (simulated time) or auto", oneOf(["auto", "real", "stepped"]), "auto")
    .option("--listen <address>", "the SGSN's address, as HOST or HOST:PORT; once for each NS-VC", collect)
    .option("--template <file>", "the PCU's configuration file, with placeholders that are filled in for each case")
    .option("--restart <command>", "a command that restarts an external PCU before each case");
}

function withReports(command: Command, out: string): Command {
  return command
    .option("--known-failures <file>", "a YAML file of failures that do not fail the run")
    .option("--strict", "count warnings as failures")
    .option("--out <folder>", "where the reports go", out)
    .addHelpText("after", EXIT_CODES);
}

function withJob(command: Command, out: string): Command {
  return withReports(withTarget(command), out)
    .option("--allow-crashes", "also send an external PCU the PDUs that may crash it")
    .option("--jobs <count>", "how many PCUs run in parallel", wholeNumber(1, 1000));
}

/** Reads the arguments and runs one command, whose code is loaded only then. Resolves with the exit code. */
export async function runProgram(words: readonly string[]): Promise<number> {
  const split = words.includes("--") ? words.indexOf("--") : words.length;
  const command = split < words.length ? words.slice(split + 1) : undefined;
  let start: (() => Promise<number>) | undefined;

  const program = new Command("gbspec").description("Plays the SGSN on the GPRS Gb interface and judges a PCU.").version(VERSION);
  program.exitOverride().showHelpAfterError("(see --help)");
  program.hook("preAction", (_program, chosen) => {
    if (command && !["init", "run", "explore"].includes(chosen.name()))
      throw new UsageError(`gbspec ${chosen.name()} takes no command after --`);
  });

  withLayers(withTarget(program.command("init"), FROM_THE_WIRE))
    .description("observe a PCU, and write its settings to a file")
    .usage("[options] [-- command arg...]")
    .option("--allow-crashes", "write the setting allowCrashes")
    .option("--out <file>", "the settings file to write", "pcu.yaml")
    .option("--force", "replace that file if it exists")
    .allowExcessArguments()
    .action((flags: InitFlags, { args: [extra] }: Command) => {
      if (extra !== undefined)
        throw new UsageError(`unexpected argument "${extra}"; the PCU's command goes after --, and the file after --out`);
      start = async () => (await import("./init.js")).init({ ...flags, command });
    });

  withJob(withSelection(program.command("run")), "reports/latest")
    .description("run cases against a PCU and write reports")
    .usage("[selector...] [options] [-- command arg...]")
    .option(
      "--depth <count>",
      "play episodes singly (1), in pairs (2) or in triples (3) (default: 2 on the stepped clock, else 1)",
      wholeNumber(1, 3),
    )
    .option("--history <steps>", "play only this sequence of steps, as given in a report's rerun command")
    .option(
      "--preset <name>",
      "quick: cases that take about ten minutes on an external PCU at the default timers",
      oneOf(["quick"]),
    )
    .option(
      "--workers <count>",
      "how many processes share the cases on the stepped clock (default: the cores, at most 8)",
      wholeNumber(1, 64),
    )
    .option("--verbose", "print a line for each case")
    .option("--resume", "continue the interrupted run in --out")
    .option("--only-failed", "rerun the cases that did not pass in --out; reports go to its subfolder only-failed")
    .option("--write-known-failures <file>", "create or update a file of known failures from this run")
    .action(
      (selectors: string[], flags: RunFlags) =>
        void (start = async () => (await import("./run.js")).run({ ...flags, selectors, command })),
    );

  withReports(withLayers(withSettings(program.command("check"), FROM_THE_WIRE)), "reports/check")
    .description("judge the PCUs in captures, tell what happened to each link, and write reports")
    .argument("<capture...>", "pcap or pcapng files, also gzipped; - is standard input")
    .option(
      "--pcu-address <address>",
      "the PCU's HOST or HOST:PORT, if the capture does not show which side is the PCU; repeatable",
      collect,
    )
    .option("--write-known-failures <file>", "create or update a file of known failures from this run")
    .action((paths: string[], flags: CheckFlags) => void (start = async () => (await import("./check.js")).check(paths, flags)));

  withSettings(withSelection(program.command("list")))
    .description("list cases with their requirements")
    .option("--coverage", "list requirements with their cases instead")
    .action(
      (selectors: string[], flags: ListFlags) =>
        void (start = async () => (await import("./list.js")).list({ ...flags, selectors })),
    );

  withJob(program.command("explore"), "reports/explore")
    .description("play random sequences of events, and reduce those that fail to the fewest steps")
    .usage("[options] [-- command arg...]")
    .option("--seed <number>", "the random seed; the same seed gives the same histories", wholeNumber(0, 2 ** 31 - 1), 1)
    .option("--runs <count>", "how many histories to play", wholeNumber(1, 100_000), 200)
    .action((flags: ExploreFlags) => void (start = async () => (await import("./explore.js")).explore({ ...flags, command })));

  program
    .command("diff")
    .description("show what changed between two runs; exit 1 on a regression")
    .argument("<old>", "a report.json, or its folder")
    .argument("<new>", "a report.json, or its folder")
    .action((older: string, newer: string) => void (start = async () => (await import("./diff.js")).diff(older, newer)));

  withSettings(program.command("peer"))
    .description("run a stand-alone SGSN that keeps a PCU in service and prints each PDU")
    .option("--listen <address>", "where to listen; once for each NS-VC (default: 127.0.0.1:23000)", collect)
    .option("--withhold <type[:count]>", "do not answer PDUs of this type, or the first COUNT of them; repeatable", collect)
    .option("--capture <file>", "write the exchange to a pcap file")
    .option("--duration <time>", "stop after this time, such as 90s")
    .action((flags: PeerFlags) => void (start = async () => (await import("./peer.js")).peer(flags)));

  withSettings(program.command("pcu"))
    .description("run the built-in PCU on UDP; it takes operator commands on standard input")
    .option("--sgsn <address>", "the SGSN's HOST:PORT; once for each NS-VC (default: 127.0.0.1:23000)", collect)
    .option("--listen <address>", "the PCU's own address; once for each NS-VC", collect)
    .action((flags: PcuFlags) => void (start = async () => (await import("./pcu.js")).pcu(flags)));

  program.parse(words.slice(0, split), { from: "user" });
  return (await start?.()) ?? 2;
}
