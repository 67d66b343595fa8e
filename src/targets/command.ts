import { TargetError, UsageError } from "../errors.js";
import type { ClockKind } from "../platform/clock/clock.js";
import { RealClock } from "../platform/clock/real.js";
import { SteppedClock } from "../platform/clock/stepped.js";
import { makeScratch, type Scratch } from "../platform/files/scratch.js";
import { reservePorts } from "../platform/net/reserve.js";
import { UdpNetwork } from "../platform/net/udp.js";
import { listenHost, toSettingsInput, type Settings } from "../settings/settings.js";
import { commandFolder } from "../settings/source.js";
import { MAX_LISTED } from "../settings/values.js";
import { fatalViolation, Inconclusive, Interrupted } from "../sgsn/outcomes.js";
import { runAction, timerVariable, uplinkVariables, variablesOf } from "./actions.js";
import { Child } from "./child.js";
import {
  checkOperatorPlaceholders,
  checkPlaceholders,
  fillIn,
  fillInWords,
  placeholdersIn,
  type Variables,
} from "./placeholders.js";
import { ProcessTarget } from "./process-target.js";
import { Stepper } from "./stepping/stepper.js";
import {
  hasFixedPorts,
  nsvcsOf,
  undeclared,
  type InstanceRequest,
  type Lack,
  type Need,
  type PcuInstance,
  type Target,
  type TargetOptions,
} from "./target.js";
import { reserveTcpPorts, TCP_PORT_VARIABLES } from "./tcp-ports.js";
import { Template } from "./template.js";
import { TIMER_NAMES, type TimerName } from "./timers.js";

/** From SIGTERM to SIGKILL. */
const GRACE = 1000;
/** Signals by which a program is told something. No crash raises them. */
const OPERATOR_SIGNALS = ["SIGUSR1", "SIGUSR2", "SIGHUP", "SIGINT", "SIGQUIT", "SIGTERM"];

function variableNames(settings: Settings): string[] {
  const anyPorts = Array<number>(settings.dialect === "sns" ? MAX_LISTED : settings.nsvci.length).fill(0);
  const variables = variablesOf(settings, nsvcsOf(settings), anyPorts);
  return [...Object.keys(variables), ...TCP_PORT_VARIABLES, ...(settings.template === undefined ? [] : ["GBSPEC_TEMPLATE"])];
}

/** What the end of the PCU's process means for the case. `operated` is the setting whose command ran last, if any did. */
async function errorForExit(child: Child, operated: string | undefined): Promise<Error> {
  const how = await child.ended;
  if (child.wasToldToEnd) return new Interrupted("the run was interrupted");
  if (child.exitCode === 0 && child.hasLeftProcess) {
    return new TargetError(
      `the command ${how} and left a process in the background, as a daemon does; gbspec ends that. Have the PCU stay in the foreground`,
    );
  }
  if (operated && OPERATOR_SIGNALS.includes(child.fatalSignal ?? "")) {
    return new Inconclusive(
      `the process GBSPEC_PID ${how} after the command of ${operated}: it does not handle that signal. If it is a wrapper script, have it start the PCU with exec`,
    );
  }
  return fatalViolation(`the PCU ${how}`);
}

/** The user's own PCU, started afresh for each case. */
export class CommandTarget extends ProcessTarget implements Target {
  readonly name = "command";
  readonly isExternal = false;
  readonly isParallel: boolean;
  readonly settableTimers: readonly TimerName[];
  readonly #settings: Settings;
  readonly #command: readonly string[];
  readonly #template?: Template;
  readonly #tcpPortCount: number;
  readonly #pcuPortCount: number;
  #library?: string;
  #onRealClock?: Target;

  constructor({ settings, library, command = [] }: TargetOptions) {
    super();
    if (command.length === 0) throw new UsageError("give the PCU's command after --");
    const known = variableNames(settings);
    checkPlaceholders(settings, "command", command, known);
    checkOperatorPlaceholders(settings, [...known, "GBSPEC_PID"]);
    if (settings.template !== undefined) this.#template = new Template(settings.template, settings, known);
    this.#template?.requireUseBy(command, settings);
    const used = [...command.flatMap(placeholdersIn), ...(this.#template?.placeholders ?? [])].map(({ name }) => name);
    this.settableTimers = TIMER_NAMES.filter((timer) => used.includes(timerVariable(timer)));
    const ofOperator = Object.values(settings.operator).flatMap((action = []) => ("stdin" in action ? action.stdin : action));
    const named = [...used, ...ofOperator.flatMap(placeholdersIn).map(({ name }) => name)];
    // The first is always there, for a PCU that reads it from its environment.
    this.#tcpPortCount = Math.max(1, 1 + TCP_PORT_VARIABLES.findLastIndex((name) => named.includes(name)));
    const isNamed = (count: number): boolean => settings.dialect === "sns" && named.includes(`GBSPEC_PCU_PORT_${count}`);
    this.#pcuPortCount = Math.max(
      settings.nsvci.length,
      ...Array.from({ length: MAX_LISTED }, (_, index) => index + 1).filter(isNamed),
    );
    this.#library = library;
    this.#settings = settings;
    this.#command = command;
    this.isParallel = !hasFixedPorts(settings);
  }

  get clock(): ClockKind {
    return this.#library ? "stepped" : "real";
  }

  lacks(need: Need): Lack | undefined {
    return need === "restart" ? undefined : undeclared(this.#settings, need);
  }

  onRealClock(): Target | undefined {
    if (!this.#library) return undefined;
    return (this.#onRealClock ??= new CommandTarget({ settings: this.#settings, clock: "real", command: this.#command }));
  }

  leaveSteppedClock(): boolean {
    this.#library = undefined;
    return true;
  }

  async prepare({ timers = this.#settings.timers, log, abort }: InstanceRequest): Promise<PcuInstance> {
    const settings = { ...this.#settings, timers };
    const nsvcs = nsvcsOf(settings);
    const host = listenHost(settings);
    const reserved = await reservePorts(host, this.#pcuPortCount);
    const tcp = await reserveTcpPorts(host, this.#tcpPortCount).catch((error: unknown) => {
      reserved.release();
      throw error;
    });
    const pcuAddresses = reserved.ports.map((port, index) => {
      const declared = settings.pcuAddress?.[index];
      return declared ? { ...declared, isCertain: true } : { host, port, isCertain: false };
    });
    const folder = commandFolder(settings);
    const helpers: Child[] = [];
    let scratch: Scratch | undefined;
    let operated: string | undefined;
    let ending: Promise<Error> | undefined;
    let variables: Variables = {};
    let starting: Promise<Child> | undefined;
    let child: Child | undefined;
    const note = (text: string): void => this.note(text);
    const stepper = this.#library
      ? new Stepper({ library: this.#library, patience: settings.startTimeout, log, note })
      : undefined;
    const give = async (command: keyof Settings["operator"], more: Variables = {}): Promise<void> => {
      const action = settings.operator[command] ?? [];
      const all = { ...variables, ...more };
      if ("stdin" in action) (await starting)?.writeLine(fillIn(action.stdin, all));
      else await runAction((operated = `operator.${command}`), action, all, folder, (left) => helpers.push(left));
      stepper?.poke();
    };
    return {
      clock: stepper ? new SteppedClock(stepper) : new RealClock(),
      network: stepper?.network ?? new UdpNetwork(),
      nsvcs,
      pcuAddresses: pcuAddresses.slice(0, nsvcs.length),
      arrival: "fresh",
      get pid() {
        return child?.pid;
      },
      get exitCode() {
        return child?.exitCode;
      },
      start: async (sgsn) => {
        const pcuPorts = pcuAddresses.map(({ port }) => port);
        variables = variablesOf(settings, nsvcs, pcuPorts, sgsn);
        for (const [index, port] of tcp.ports.entries()) variables[TCP_PORT_VARIABLES[index] ?? ""] = String(port);
        if (this.#template) variables.GBSPEC_TEMPLATE = this.#template.copyInto((scratch = makeScratch()).path, variables);
        const env = {
          ...variables,
          ...stepper?.env,
          GBSPEC_SETTINGS: JSON.stringify(toSettingsInput(settings)),
        };
        starting = Child.start(fillInWords(this.#command, variables), env, log, folder);
        const started = (child = await starting);
        variables.GBSPEC_PID = String(started.pid);
        ending = started.ended.then(() => errorForExit(started, operated));
        stepper?.follow(started, ending);
        // On the stepped clock, what it sent last has to be read first.
        if (!stepper) void ending.then(abort);
      },
      operate: (command) => give(command),
      sendUplink: async (frames) => {
        for (const frame of frames) await give("uplink", uplinkVariables(frame));
      },
      confirmRunning: async () => {
        if (ending && !child?.isRunning) throw await ending;
      },
      stop: async () => {
        stepper?.letGo(GRACE);
        await (await starting?.catch(() => undefined))?.stop(GRACE);
        for (const helper of helpers) await helper.stop(0);
        stepper?.close();
        scratch?.remove();
        reserved.release();
        tcp.release();
      },
    };
  }
}
