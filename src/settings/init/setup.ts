import { messageOf, TargetError } from "../../errors.js";
import { Violation } from "../../sgsn/outcomes.js";
import type { Settings } from "../settings.js";
import { Log } from "../../targets/log.js";
import { NotStepped } from "../../targets/stepping/refusals.js";
import type { PcuInstance, Target } from "../../targets/target.js";
import { Responder, type HeardType } from "./responder.js";

export interface LearnOptions {
  target: Target;
  /** The settings that the PCU is started with. Its timers can make a wait longer, but never shorter. */
  settings: Settings;
  signal?: AbortSignal;
  onProgress?: (line: string) => void;
}

/** One PCU, with a responder for its SGSN. */
export interface Setup {
  pcu: PcuInstance;
  sgsn: Responder;
  settings: Settings;
}

function remedyFor({ exitCode }: PcuInstance): string {
  if (exitCode === undefined) return "";
  if (exitCode === 0) return "; it must stay in the foreground, so turn off its daemon mode";
  return "; check that the command after -- runs by itself, and stays in the foreground";
}

/** Starts a PCU, does `work` with it, and leaves nothing running. */
export async function withPcu<Result>(
  { target, settings, signal }: LearnOptions,
  withheld: readonly HeardType[],
  work: (setup: Setup) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const log = new Log();
  let ending: Error | undefined;
  let stopClock: ((reason: Error) => void) | undefined = undefined;
  const abort = (reason: Error): void => {
    ending ??= reason;
    stopClock?.(reason);
  };
  const pcu = await target.prepare({ nsvcCount: settings.nsvci.length, log, abort });
  stopClock = (reason) => pcu.clock.stop(reason);
  const interrupt = (): void => abort(new Error("interrupted"));
  signal?.addEventListener("abort", interrupt);
  const sgsn = new Responder(pcu.clock);
  sgsn.withheld = withheld;
  sgsn.isSilent = pcu.arrival === "carried-over";
  try {
    signal?.throwIfAborted();
    await sgsn.listen(pcu);
    await pcu.start(sgsn.addresses);
    return await work({ pcu, sgsn, settings });
  } catch (error) {
    signal?.throwIfAborted();
    // On the stepped clock, a crash or a hang is thrown by the wait that it interrupts.
    if (!ending && !(error instanceof TargetError || error instanceof Violation)) throw error;
    const cause = ending ?? error;
    if (cause instanceof NotStepped) throw cause;
    const lastLines = log.lastLines().map((line) => `\n  ${line}`);
    const remedy = cause instanceof Violation ? remedyFor(pcu) : "";
    const output = lastLines.length > 0 ? `\nIts last output:${lastLines.join("")}` : "";
    throw new TargetError(messageOf(cause) + remedy + output);
  } finally {
    signal?.removeEventListener("abort", interrupt);
    pcu.clock.stop(new Error("the PCU has been stopped"));
    await pcu.stop([]);
    await sgsn.close();
  }
}

export async function pause({ pcu }: Setup, time: number): Promise<void> {
  await pcu.clock.until(() => false, time);
}
