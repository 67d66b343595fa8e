import { randomInt } from "node:crypto";
import { stopReasonOf } from "../../errors.js";
import { formatDuration } from "../../platform/clock/clock.js";
import { isMachineBusy, WaitGauge } from "../../platform/clock/waits.js";
import { setDeadline, timestamp, wallTime } from "../../platform/clock/wall.js";
import type { GivenCommand } from "../../protocol/exported-pdu.js";
import { reconnectTimeout, timeToDie, type OperatorCommand, type Settings } from "../../settings/settings.js";
import { Answerer } from "../../sgsn/answerer.js";
import { stateToCarry } from "../../sgsn/carried-state.js";
import { Exchange } from "../../sgsn/exchange.js";
import { Interrupted, Skipped, Violation } from "../../sgsn/outcomes.js";
import { Sgsn } from "../../sgsn/sgsn.js";
import type { UplinkSource } from "../../sgsn/uplink.js";
import { Log } from "../../targets/log.js";
import type { Need, PcuInstance, Target } from "../../targets/target.js";
import { equalTimersIn, NEEDS_UNEQUAL_TIMERS, unequalTimers } from "../../targets/timers.js";
import type { Script } from "../catalogue/cases.js";
import { createContext } from "../catalogue/context.js";
import { layersFor } from "../catalogue/layers.js";
import { emptyOutcome, hasHeardPcu, outcomeOf, type Ending, type Outcome } from "./outcome.js";
import { tidyUp } from "./restore-service.js";
import type { ResumeFile } from "./resume-file.js";
import type { DatedOutcome } from "./stored-outcome.js";
import { awaitTurnToStart } from "./turns.js";
import { owningUncaught } from "./uncaught.js";

/** How long the SGSN listens on after the script's last step, so that a second answer to it is still seen. */
const FINAL_WAIT = 100;
const MIN_TIME_LIMIT = 120_000;
const LONGEST_START = 1000;

/** Several processes that can each execute a script. */
export interface Workers {
  /** What they have under way is interrupted by this signal. */
  stopOn(signal: AbortSignal): void;
  /** Chooses the process. For the present one it calls `executeHere`. */
  execute(script: Script, target: Target, settings: Settings, executeHere: () => Promise<DatedOutcome>): Promise<DatedOutcome>;
}

export interface ExecuteOptions {
  target: Target;
  settings: Settings;
  /** Ends the script as inconclusive, with the message of the signal's reason. */
  signal?: AbortSignal;
  /** Is told of an uncaught error that came after the script had ended. */
  onLateError?: (error: unknown) => void;
  /** Keeps each finished execution, and has those of the run that is being resumed. */
  resumeFile?: ResumeFile;
  /** A running PCU is made to start over by the operator's reset, which saves an outage. */
  startsByOperator?: boolean;
  /** The PCU's next case makes it start over, so this one need not. */
  nextStartsOver?: boolean;
  workers?: Workers;
}

/** Why a case with these needs cannot run on this PCU, if it cannot. */
export function skipFor(needs: readonly Need[], target: Target): Skipped | undefined {
  const lack = needs.map((need) => target.lacks(need)).find(Boolean);
  return lack ? new Skipped(`needs ${lack.what}`, lack.setting) : undefined;
}

/** Runs one script against one PCU, and leaves nothing running. It never rejects. */
export async function execute(script: Script, options: ExecuteOptions): Promise<Outcome> {
  const { target, settings } = options;
  const skipped = skipFor(script.needs, target);
  if (skipped) return emptyOutcome({ error: skipped });
  if (script.mayCrash && target.isExternal && !settings.allowCrashes) {
    return emptyOutcome({
      error: new Skipped("may crash the PCU: allow that with --allow-crashes or the setting allowCrashes", "allowCrashes"),
    });
  }
  const timers = script.unequalTimers ? unequalTimers(settings, target.settableTimers) : settings.timers;
  const equal = script.unequalTimers && equalTimersIn({ ...settings, timers });
  if (equal) return emptyOutcome({ error: new Skipped(`${NEEDS_UNEQUAL_TIMERS}, but ${equal}`, "timers") });
  const own = { ...(target.withOwnDefaults?.(settings) ?? settings), timers, layers: layersFor(script, settings) };
  const finished = options.resumeFile?.take(script, own);
  if (finished) return finished;

  const executeHere = async (): Promise<DatedOutcome> => {
    const endTurn = target.clock === "real" ? await awaitTurnToStart() : () => {};
    return new Execution(script, { ...options, settings: own }, endTurn).run().finally(endTurn);
  };
  const outcome = await (options.workers?.execute(script, target, own, executeHere) ?? executeHere());
  if (!target.isExternal) await keepForResuming(script, outcome, options);
  return outcome;
}

/** What was cut short, or met no PCU, is played again on resuming. So is a history on the stepped clock, which takes no time. */
async function keepForResuming(script: Script, outcome: Outcome, { resumeFile, target }: ExecuteOptions): Promise<void> {
  const isSlow = target.clock === "real" || target.isExternal;
  const isFinished = hasHeardPcu(outcome) && !(outcome.ending?.error instanceof Interrupted);
  if (isFinished && (isSlow || !script.history)) await resumeFile?.keep(script, outcome, isSlow);
}

class Execution {
  readonly #script: Script;
  readonly #options: ExecuteOptions;
  readonly #onStarted: () => void;
  readonly #log = new Log();
  readonly #operated: GivenCommand[] = [];
  readonly #aborted: Promise<void>;
  #release = (): void => {};
  #abortion?: Ending;
  /** The operator command that was given last. */
  #operating?: Promise<void>;
  #isOver = false;
  #instance?: PcuInstance;
  #answerer?: Answerer;

  constructor(script: Script, options: ExecuteOptions, onStarted: () => void) {
    this.#onStarted = onStarted;
    this.#script = script;
    this.#options = options;
    this.#aborted = new Promise((resolve) => (this.#release = resolve));
  }

  get #exchange(): Exchange | undefined {
    return this.#answerer?.exchange;
  }

  async run(): Promise<DatedOutcome> {
    const { signal } = this.#options;
    const began = wallTime();
    const interrupt = (): void => this.#abort(new Interrupted(stopReasonOf(signal)));
    signal?.addEventListener("abort", interrupt);
    if (signal?.aborted) interrupt();

    // A PCU that is still starting is not being timed, so its waits for a processor do not count.
    const timedPcu = (): number | undefined => (this.#exchange?.trace.entries.length ? this.#instance?.pid : undefined);
    const gauge = this.#options.target.clock === "real" ? new WaitGauge(timedPcu) : undefined;
    const ending = await this.#play().then(
      () => undefined,
      (error: unknown) => ({ error }),
    );
    const load = gauge && { pcuWait: gauge.stop(), wasBusy: isMachineBusy() };
    const crash = this.#abortion ? undefined : await this.#crash();
    this.#isOver = true;
    const finalEnding = this.#abortion ?? crash ?? ending;
    const outcome = this.#exchange ? outcomeOf(this.#exchange, this.#script, finalEnding) : emptyOutcome(finalEnding);
    const dated = (): DatedOutcome => {
      const times = { wallTime: wallTime() - began, endedAt: Date.parse(timestamp()) };
      return { ...outcome, ...load, ...times, commands: this.#operated, log: this.#log };
    };
    // Putting an external PCU back in service may take a minute, so its outcome is saved first.
    // The log of a PCU that gbspec has started is complete only once that PCU has ended.
    const early = this.#options.target.isExternal ? dated() : undefined;
    if (early) await keepForResuming(this.#script, early, this.#options);
    await this.#cleanUp();
    signal?.removeEventListener("abort", interrupt);
    return early ?? dated();
  }

  async #play(): Promise<void> {
    const sgsn = new Sgsn((this.#answerer = await this.#open()));
    const { exchange } = sgsn.answerer;
    if (this.#abortion) return;
    const limit = this.#timeLimit();
    const cancelLimit = setDeadline(limit, () =>
      this.#abort(new Error(`the case did not end within ${formatDuration(limit)} of real time`)),
    );
    const blame = (error: unknown): void =>
      this.#isOver ? this.#options.onLateError?.(error) : this.#abort(new UncaughtError(error));
    const perform = async (): Promise<void> => {
      const context = createContext(
        sgsn,
        (command) => this.#operate(command),
        this.#uplinkSource(),
        (command) => !this.#options.target.lacks(`operator.${command}`),
      );
      if (this.#options.startsByOperator)
        sgsn.answerer.requestOpening = () => exchange.start().then(() => context.pcu.operate("reset"));
      await this.#script.body(context);
      if (!exchange.isStarted) throw new Error("the case never waited for the PCU, so it judged nothing");
      if (!exchange.journal.unfinishedStep) await exchange.until(() => false, FINAL_WAIT);
    };
    // Tracing an uncaught error back to its case slows every promise down, so only a user's cases pay for it.
    const isUsersCase = this.#script.site !== undefined && !this.#script.isShipped;
    await Promise.race([isUsersCase ? owningUncaught(blame, perform) : perform(), this.#aborted]).finally(cancelLimit);
  }

  async #open(): Promise<Answerer> {
    const { target, settings } = this.#options;
    const { needs } = this.#script;
    const fewest = needs.includes("third-nsvc") ? 3 : needs.includes("second-nsvc") ? 2 : 1;
    const nsvcCount = fewest > 1 ? Math.max(fewest, settings.nsvci.length) : 1;
    const timers = this.#script.unequalTimers ? settings.timers : undefined;
    const hasMobiles = needs.includes("uplink") || needs.includes("operator.uplink");
    const abort = (reason: Error): void => this.#abort(reason);
    const instance = (this.#instance = await target.prepare({ nsvcCount, hasMobiles, timers, log: this.#log, abort }));
    const start = async (): Promise<void> => {
      const { exchange } = answerer;
      await instance.start(exchange.configuredChannels.map(({ port }) => port.address));
      if (instance.clock.kind !== "real") return;
      instance.clock.until(() => exchange.trace.entries.length > 0, LONGEST_START).then(this.#onStarted, () => {});
    };
    const answerer: Answerer = await Answerer.open(
      { ...instance, settings, start, abort, carried: target.bench?.carried },
      nsvcCount,
    );
    return answerer;
  }

  #timeLimit(): number {
    const { settings, target } = this.#options;
    const longestScript =
      Math.max(8, 3 * (this.#script.history?.episodes.length ?? 0)) *
      (timeToDie(settings) + reconnectTimeout(settings) + settings.startTimeout);
    return this.#script.timeLimit ?? Math.max(MIN_TIME_LIMIT, target.clock === "real" ? longestScript : 0);
  }

  /** Returns the exchange, if the PCU can be given this command now. */
  #checkCommand(command: OperatorCommand | "uplink"): Exchange {
    const skipped = skipFor([`operator.${command}`], this.#options.target);
    if (skipped) throw skipped;
    if (this.#abortion) throw this.#abortion.error;
    if (!this.#exchange?.isStarted) throw new Error("the PCU is not up yet: await sgsn.bringUp() before an operator command");
    return this.#exchange;
  }

  #uplinkSource(): UplinkSource {
    const { target } = this.#options;
    return {
      isOnRequest: !target.lacks("operator.uplink"),
      firstMobile: target.isExternal ? randomInt(2 ** 29) : 0,
      check: () => void this.#checkCommand("uplink"),
      send: async (frames) => this.#instance?.sendUplink(frames),
    };
  }

  async #operate(command: OperatorCommand): Promise<void> {
    const { clock, trace } = this.#checkCommand(command);
    const given = { command, after: trace.entries.length, at: clock.now(), doneAt: clock.now() };
    this.#operated.push(given);
    await this.#give(command).finally(() => (given.doneAt = clock.now()));
  }

  #give(command: OperatorCommand): Promise<void> {
    const give = async (): Promise<void> => this.#instance?.operate(command);
    return (this.#operating = this.#options.target.bench?.operate(command, give) ?? give());
  }

  /** A command that is still running would otherwise take effect after its undoing. */
  async #undoCommands(): Promise<void> {
    const { target } = this.#options;
    await this.#operating?.catch(() => {});
    for (const command of target.bench?.owed ?? []) {
      if (!target.lacks(`operator.${command}`)) await this.#give(command).catch(() => {});
    }
  }

  /** A crash explains whatever else went wrong, so it takes the place of that. */
  async #crash(): Promise<Ending | undefined> {
    try {
      await this.#instance?.confirmRunning?.();
    } catch (error) {
      if (error instanceof Violation) return { error };
    }
    return undefined;
  }

  #abort(reason: Error): void {
    this.#abortion ??= { error: reason };
    this.#exchange?.stopReceiving();
    this.#instance?.clock.stop(reason);
    this.#release();
  }

  async #cleanUp(): Promise<void> {
    const exchange = this.#exchange;
    const { bench } = this.#options.target;
    if (bench && this.#answerer && hasHeardPcu(this.#answerer.exchange.trace)) {
      bench.mayBeOutOfService = true;
      if (exchange?.isCarriedOver && !this.#abortion)
        bench.mayBeOutOfService = !(await tidyUp(this.#answerer, () => this.#undoCommands(), this.#options.nextStartsOver));
      else if (this.#abortion) await this.#undoCommands();
      const { state, configuredChannels } = this.#answerer.exchange;
      const lasting = configuredChannels.map(({ port }) => port.address);
      bench.carried = bench.mayBeOutOfService ? undefined : stateToCarry(state, lasting);
    } else if (bench && exchange?.isStarted) {
      bench.carried = undefined;
    }
    this.#abort(new CaseOver());
    const learned = exchange?.configuredChannels.map((channel) => exchange.remoteOf(channel)) ?? [];
    await this.#instance?.stop(learned, exchange?.announced);
    await exchange?.close();
  }
}

/** What a script gets if it still waits when its case has ended. */
class CaseOver extends Error {
  constructor() {
    super("a step was still under way when the case ended; is an await missing?");
  }
}

/** Even a failed assertion is the case's own fault if nothing was waiting for it. */
class UncaughtError extends Error {
  constructor(cause: unknown) {
    super(`uncaught ${String(cause)}`, { cause });
    if (cause instanceof Error) this.stack = cause.stack;
  }
}
