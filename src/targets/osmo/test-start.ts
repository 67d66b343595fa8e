// Short starts of a binary before any case, to learn what it supports and which clock it follows.
import { messageOf, TargetError } from "../../errors.js";
import { STOP_SIGNALS } from "../../platform/files/leftovers.js";
import { reservePorts } from "../../platform/net/reserve.js";
import type { Settings } from "../../settings/settings.js";
import { Log } from "../log.js";
import { NotStepped } from "../stepping/refusals.js";
import { loadSeqpacket } from "./bts.js";
import type { Build } from "./build.js";
import { OsmoPcuProcess, type Stepping } from "./process.js";
import { isUnknownCommand } from "./vty.js";

export interface Candidate {
  binary: string;
  settings: Settings;
  build: Build;
}

export interface StartFailure {
  error: Error;
  log: string;
}

const HOST = "127.0.0.1";
const JUMP = 100_000;
/** A change of the local time is a multiple of this. */
const HALF_HOUR = 1_800_000;
const SHOW_LOG = ["logging enable", "logging filter all 1", "logging print extended-timestamp 1"];

/** Each is tried on an NS-VC that does not exist, so that nothing comes of it. */
async function learnCommands(pcu: OsmoPcuProcess, build: Build, absentNsvci: number): Promise<void> {
  const commands: Build["commands"] = {};
  for (const command of ["block", "unblock", "reset"] as const)
    for (const words of ["nsvc", "nsvc nsvci"])
      if (!isUnknownCommand(await pcu.ask(`${words} ${absentNsvci} ${command}`))) commands[command] ??= words;
  build.commands = commands;
}

/** Milliseconds into the PCU's hour, from the stamp on a line that it is told to log. */
async function readClock(pcu: OsmoPcuProcess): Promise<number | undefined> {
  const [, minutes, milliseconds] = /\d{10}(\d\d)(\d{5}) .*what-time/.exec(await pcu.ask("logp lglobal error what-time")) ?? [];
  return minutes === undefined ? undefined : Number(minutes) * 60_000 + Number(milliseconds);
}

/** A PCU that will not tell the time is left to the preflight, which measures its timers. */
async function confirmStepping(pcu: OsmoPcuProcess): Promise<void> {
  for (const line of SHOW_LOG) await pcu.ask(line);
  const before = await readClock(pcu);
  pcu.setTime(JUMP);
  pcu.stepper?.moveTo(JUMP);
  const after = await readClock(pcu);
  if (before !== undefined && after !== undefined && (after - before - JUMP) % HALF_HOUR !== 0)
    throw new NotStepped(
      "its own clock did not move with gbspec's, as happens with capabilities, set-user-ID, a cleared environment or a library that does not load",
    );
  await pcu.stepper?.settle();
}

async function startOnce(candidate: Candidate, stepping: Stepping, log: Log): Promise<void> {
  const { settings, build } = candidate;
  await loadSeqpacket();
  const reserved = await reservePorts(HOST, 2);
  const [pcuPort = 0, port = 0] = reserved.ports;
  const pcu = new OsmoPcuProcess({ ...candidate, ...stepping, log, onCrash: () => {} });
  try {
    await pcu.start({ nsei: settings.nsei, bvci: 2, nsvcs: [{ nsvci: 1, pcuPort, sgsn: { host: HOST, port } }] });
    await learnCommands(pcu, build, 2);
    build.learnTimers(await pcu.ask("show timer"));
    if (stepping.library ?? stepping.libfaketime) await confirmStepping(pcu);
  } catch (error) {
    // A PCU that starts and then crashes is left to the cases to judge.
    if (error instanceof TargetError) throw error;
  } finally {
    await pcu.stop();
    reserved.release();
  }
}

/** Says what keeps the binary from running in this way, if anything. What it learns goes into the build. */
export async function testStart(candidate: Candidate, stepping: Stepping): Promise<StartFailure | undefined> {
  const log = new Log();
  try {
    await startOnce(candidate, stepping, log);
    return undefined;
  } catch (error) {
    if (candidate.build.learnFrom(log.text)) return testStart(candidate, stepping);
    return { error: error instanceof Error ? error : new TargetError(messageOf(error)), log: log.text };
  }
}

/** The test starts come before anything else listens for signals, and only an exit clears the PCU and its files away. */
export async function exitingOnSignal<Result>(work: () => Promise<Result>): Promise<Result> {
  const exit = (): never => process.exit(3);
  const unhandled = STOP_SIGNALS.filter((name) => process.listenerCount(name) === 0);
  for (const name of unhandled) process.on(name, exit);
  try {
    return await work();
  } finally {
    for (const name of unhandled) process.off(name, exit);
  }
}
