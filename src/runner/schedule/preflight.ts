import { messageOf } from "../../errors.js";
import { formatAddress } from "../../platform/address.js";
import { formatDuration } from "../../platform/clock/clock.js";
import { formatPdu } from "../../protocol/ns/codec/notation.js";
import type { Message } from "../../protocol/ns/message.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import type { Settings } from "../../settings/settings.js";
import { resetUntilAnswered } from "../../sgsn/establish.js";
import { Exchange } from "../../sgsn/exchange.js";
import { contextOf } from "../../sgsn/expectations.js";
import { Inconclusive, Interrupted } from "../../sgsn/outcomes.js";
import { Sgsn } from "../../sgsn/sgsn.js";
import type { Entry } from "../../sgsn/trace.js";
import { NotStepped } from "../../targets/stepping/refusals.js";
import type { Target } from "../../targets/target.js";
import type { CaseContext } from "../catalogue/context.js";
import { execute, type ExecuteOptions } from "../execution/execute.js";
import { isFatalEnding, startFailure } from "../execution/outcome.js";
import { fallBack, reasonNotToStep } from "./stepping-check.js";

/** The PCU is not the one that the settings describe. */
class Mismatch extends Inconclusive {
  constructor(difference: string) {
    super(`${difference}; correct the settings, or have gbspec init write them`);
  }
}

export interface Preflight {
  /** Why no case could judge this PCU, if so: it does not start, is silent, or is not what the settings describe. */
  problem?: string;
  /** The given ones, and `passive` if the PCU answers a reset but starts none. Each case then knows that, whatever else is selected. */
  settings: Settings;
}

function receivedBy({ trace }: Exchange, origin: Entry["origin"] = "pcu"): Message[] {
  return trace.entries.filter((entry) => entry.origin === origin).map(({ message }) => message);
}

function remediesForSilence(exchange: Exchange, target: Target): string[] {
  const [stranger] = receivedBy(exchange, "stranger");
  if (stranger)
    return [`${formatAddress(stranger.from)} sent ${formatPdu(stranger)}; if that is the PCU, name it in the setting pcuAddress`];
  const ports = target.isExternal
    ? "Check that it sends to that address, which --listen sets"
    : "If it sends to a fixed port, name that with --listen; else give it {GBSPEC_SGSN_PORT}, as an argument or through --template";
  const own = target.isExternal ? "" : ", or have it listen on {GBSPEC_PCU_PORT}";
  return [
    ports,
    "If it takes longer to start, raise the setting startTimeout",
    `If it waits for the SGSN to begin, give its address in the setting pcuAddress${own}`,
  ];
}

async function awaitFirstPdu(sgsn: Sgsn, target: Target): Promise<void> {
  const { exchange, signallingChannel: channel } = sgsn.answerer;
  const { settings, dialect } = exchange;
  const isHeard = (): boolean => receivedBy(exchange).length > 0;
  const patience = exchange.firstPduTimeout + (dialect.mayOpenLate ? settings.timers.test : 0);
  if (exchange.isPassive) await exchange.start().then(() => resetUntilAnswered(contextOf(sgsn.answerer, channel), isHeard));
  if (!(await exchange.until(isHeard, exchange.isPassive ? 0 : patience)) && dialect.prompt && exchange.remoteOf(channel)) {
    sgsn.send(dialect.prompt);
    await exchange.until(isHeard, settings.responseTimeout);
  }
  if (isHeard()) return;
  checkDialect(exchange, receivedBy(exchange, "stranger"));
  const silence = `the PCU is silent: no ${exchange.isPassive ? "NS-RESET-ACK" : dialect.opening} came to ${formatAddress(sgsn.address)} within ${formatDuration(patience)}`;
  throw new Inconclusive([silence, ...remediesForSilence(exchange, target).map((remedy) => `  ${remedy}.`)].join("\n"));
}

function checkDialect({ settings }: Exchange, messages: Message[]): void {
  const [first] = messages;
  const shown = (first?.type === "NS-RESET" || first?.type === "SNS-SIZE") && dialectShownBy(first.type);
  if (shown && shown !== settings.dialect) {
    throw new Inconclusive(
      `the PCU opens with ${first.type}, which the dialect ${settings.dialect} does not have; use --dialect ${shown}`,
    );
  }
}

function checkIdentifiers(sgsn: Sgsn): void {
  const { exchange } = sgsn.answerer;
  const { nsei, nsvci, pcuAddress } = exchange.settings;
  const named = receivedBy(exchange).find((message) => message.link === sgsn.name && message.nsei !== undefined);
  // Which of several NS-VCs on one port speaks first is a matter of chance, unless its address is given.
  const further = receivedBy(exchange, "stranger").filter(
    (message) => !pcuAddress && message.type === "NS-RESET" && message.nsei === named?.nsei,
  );
  const undeclared = [...new Set([named, ...further].flatMap((message) => message?.nsvci ?? []))].filter(
    (used) => !nsvci.includes(used),
  );
  const wrong = [
    named && named.nsei !== nsei && `NSEI ${named.nsei}, but the setting nsei is ${nsei}`,
    undeclared.length > 0 && `NS-VCI ${undeclared.join(", ")}, but the setting nsvci is ${nsvci.join(", ")}`,
  ].filter(Boolean);
  if (wrong.length > 0) throw new Mismatch(`the PCU uses ${wrong.join(", and ")}`);
}

/** It may have more cells than are declared, which are answered and left alone. */
async function checkCells(sgsn: Sgsn): Promise<void> {
  const { exchange } = sgsn.answerer;
  const { bvci: declared, timers } = exchange.settings;
  const cells = (): number[] =>
    [...new Set(receivedBy(exchange).flatMap(({ bssgp }) => (bssgp?.type === "BVC-RESET" && bssgp.bvci) || []))].filter(
      (bvci) => bvci > 1,
    );
  if (cells().length === 0 || (await exchange.until(() => declared.every((bvci) => cells().includes(bvci)), timers.test))) return;
  throw new Mismatch(`the PCU's cells have BVCI ${cells().join(", ")}, but the setting bvci is ${declared.join(", ")}`);
}

async function bringUpAndCompare({ sgsn }: CaseContext, target: Target, onPassive: () => void): Promise<void> {
  const { exchange } = sgsn.answerer;
  const { settings } = exchange;
  // A PCU names its identifiers only when it starts over, so one that is running is not answered until it does.
  const opening =
    exchange.isCarriedOver && !exchange.dialect.mayOpenLate && !exchange.isPassive ? sgsn.answerer.forceStartOver() : undefined;
  opening?.catch(() => {});
  await awaitFirstPdu(sgsn, target);
  checkDialect(exchange, receivedBy(exchange));
  await opening;
  const types = receivedBy(exchange).map(({ type }) => type);
  if (settings.dialect === "reset-block" && types.includes("NS-RESET-ACK") && !types.includes("NS-RESET")) {
    exchange.isPassive = true;
    onPassive();
  }
  checkIdentifiers(sgsn);
  // If the link does not come up, a case will report that.
  await sgsn.bringUp().catch((error: unknown) => {
    if (!(error instanceof Inconclusive) || error instanceof Interrupted) throw error;
  });
  checkIdentifiers(sgsn);
  if (settings.bssgp) await checkCells(sgsn);
}

export async function preflight(given: ExecuteOptions): Promise<Preflight> {
  const { problem, error, settings } = await tryPcu(given);
  const options = { ...given, settings };
  const onRealClock = options.target.onRealClock?.();
  if (!onRealClock || options.signal?.aborted) return { problem, settings };
  const refused = (refusal?: Error, text = refusal?.message): Promise<Preflight> | Preflight =>
    !options.signal?.aborted && fallBack(options.target, refusal) ? preflight(given) : { problem: text, settings };
  if (!problem) return refused(await reasonNotToStep(options, onRealClock));
  if (error instanceof NotStepped) return refused(error, problem);
  if (error instanceof Mismatch || (await tryPcu({ ...options, target: onRealClock })).problem) return { problem, settings };
  return refused(new NotStepped(`it starts on the real clock, but on the stepped one ${problem.split("\n")[0]}`));
}

async function tryPcu(options: ExecuteOptions): Promise<Preflight & { error?: unknown }> {
  let { settings } = options;
  const onPassive = (): void => void (settings = { ...settings, passive: true });
  const outcome = await execute(
    { checks: [], needs: [], body: (context) => bringUpAndCompare(context, options.target, onPassive) },
    options,
  );
  const { ending, log } = outcome;
  // A PCU that sent a PDU and then crashed is left to the cases to judge.
  if (!ending || (isFatalEnding(ending) && !startFailure(outcome))) return { settings };
  const lastLines = log.lastLines().map((line) => `\n  ${line}`);
  const logText = lastLines.length > 0 ? `\nIts last words:${lastLines.join("")}` : "";
  return { problem: (startFailure(outcome) ?? messageOf(ending.error)) + logText, error: ending.error, settings };
}
