import type { PduType } from "../../protocol/ns/codec/layouts.js";
import type { FindingInput } from "../../protocol/ns/findings.js";
import type { Message } from "../../protocol/ns/message.js";
import { operatorStimulus } from "../../protocol/ns/stimuli.js";
import {
  allowance,
  OPERATOR_COMMANDS,
  reconnectTimeout,
  timeToDie,
  type OperatorCommand,
  type Settings,
} from "../../settings/settings.js";
import { Inconclusive, Skipped } from "../../sgsn/outcomes.js";
import type { Sgsn } from "../../sgsn/sgsn.js";
import { Uplink, type UplinkSource } from "../../sgsn/uplink.js";
import { checkChoices, requirementOf } from "./requirements.js";

/** What the PCU is declared to do, and its operator commands. Times are in milliseconds. */
export interface PcuUnderTest extends Readonly<
  Pick<
    Settings,
    | "dialect"
    | "nsei"
    | "bssgp"
    | "passive"
    | "timers"
    | "retries"
    | "bssgpTimers"
    | "bssgpRetries"
    | "responseTimeout"
    | "startTimeout"
  >
> {
  /** The first of each that is declared. */
  readonly nsvci: number;
  readonly bvci: number;
  /** All of them. */
  readonly nsvcis: readonly number[];
  readonly bvcis: readonly number[];
  /** How long it may take to start over on a dead link. */
  readonly reconnectTimeout: number;
  /** From the last NS-ALIVE-ACK until the link is dead, at the latest. */
  readonly timeToDie: number;
  /** How far a measured time may be from `target`. */
  allowance(target: number): number;
  /** Whether it has this command of the operator. */
  has(command: OperatorCommand): boolean;
  /** Gives an operator's command. The case is skipped if the PCU does not have it. */
  operate(command: OperatorCommand): Promise<void>;
}

export interface Evidence {
  /** The requirement that was broken; by default the first that the case checks. */
  rule?: string;
  expected?: string;
  /** The PDU to mark in the trace. */
  offending?: Message;
  /** The type of the PDU that did not come, if that is the fault. It helps to list one bug only once. */
  missing?: PduType;
}

export interface CaseContext {
  readonly sgsn: Sgsn;
  readonly pcu: PcuUnderTest;
  readonly uplink: Uplink;
  /** Ends the case: the PCU broke a requirement. How sure that requirement is decides between `fail` and `warn`. */
  readonly fail: (message: string, evidence?: Evidence) => never;
  /** Records something merely tolerable, and goes on. */
  readonly warn: (message: string, evidence?: Evidence) => void;
  /** Adds a remark to the report. It does not affect the verdict. */
  readonly note: (text: string) => void;
  /** Counts a trial of a requirement, which the script has just seen the PCU keep. A step that expects something counts by itself. */
  readonly passed: (rule: string, shownBy?: Message) => void;
  /** Ends the case: it does not apply to this PCU. `setting` names the one that decides that, if one does. */
  readonly skip: (reason: string, options?: { setting?: string }) => never;
  /** Ends the case as inconclusive, because another fault prevents it. `by` is the id of the case that fails for that fault. */
  readonly blocked: (by: string, reason: string) => never;
}

function findingOf(detail: string, { rule, expected, offending, missing }: Evidence = {}): FindingInput {
  return { kind: "other", detail, rule, expected, offending, missing };
}

export function createContext(
  sgsn: Sgsn,
  operate: (command: OperatorCommand) => Promise<void>,
  source: UplinkSource,
  has: PcuUnderTest["has"],
): CaseContext {
  const { exchange } = sgsn.answerer;
  const { settings, journal } = exchange;
  const { dialect, nsei, bvci, bssgp, passive, timers, retries, responseTimeout, startTimeout } = settings;
  return {
    sgsn,
    uplink: new Uplink(exchange, source),
    pcu: {
      ...{ dialect, nsei, bssgp, passive, responseTimeout, startTimeout },
      bvci: bvci[0] ?? 0,
      nsvcis: [...new Set([...settings.nsvci, ...exchange.configuredChannels.map(({ nsvci }) => nsvci)])],
      bvcis: [...bvci],
      timers: { ...timers },
      retries: { ...retries },
      bssgpTimers: { ...settings.bssgpTimers },
      bssgpRetries: { ...settings.bssgpRetries },
      nsvci: sgsn.nsvci,
      reconnectTimeout: reconnectTimeout(settings),
      timeToDie: timeToDie(settings),
      allowance: (target) => allowance(settings, target),
      has,
      operate: (command) =>
        journal.step("operate", async () => {
          checkChoices("operator command", [command], OPERATOR_COMMANDS);
          exchange.remark(`operator: ${command}`);
          exchange.trace.mark();
          exchange.lastStimulus = {
            at: sgsn.now,
            situation: { ...sgsn.wire.situations.current, stimulus: operatorStimulus(command) },
          };
          const given = exchange.wire.expectOperator(sgsn.now, command);
          await operate(command).finally(() => given(sgsn.now));
        }),
    },
    fail: (message, evidence) => {
      throw journal.violation(findingOf(message, evidence));
    },
    warn: (message, evidence) => journal.warn(findingOf(message, evidence)),
    passed: (rule, shownBy) => journal.passed(requirementOf(rule).id, shownBy ?? exchange.lastStimulus?.pdu),
    note: (text) => journal.note(text),
    blocked: (by, reason) => {
      throw new Inconclusive(reason, by);
    },
    skip: (reason, { setting } = {}) => {
      throw new Skipped(reason, setting);
    },
  };
}
