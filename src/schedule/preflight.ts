import type { CaseContext } from "../catalogue/context.js";
import { formatDuration } from "../clock/clock.js";
import { messageOf } from "../errors.js";
import { execute, type ExecuteOptions } from "../judge/execute.js";
import { startFailure } from "../judge/judge.js";
import { isBreakdown } from "../judge/outcome.js";
import { formatAddress } from "../ns/address.js";
import { formatPdu } from "../ns/notation.js";
import type { Exchange } from "../peer/exchange.js";
import { Inconclusive } from "../peer/outcomes.js";
import type { Sgsn } from "../peer/sgsn.js";
import type { DialectName } from "../settings/settings.js";
import type { Message } from "../wire/message.js";

/** The PDUs that give a dialect away. */
const TELLTALES: Partial<Record<Message["type"], DialectName>> = { "NS-RESET": "reset-block", "SNS-SIZE": "sns" };

function receivedBy({ trace }: Exchange, origins: readonly string[] = ["pcu"]): Message[] {
  return trace.entries.filter(({ origin }) => origins.includes(origin)).map(({ message }) => message);
}

async function awaitFirstWord(sgsn: Sgsn): Promise<void> {
  const { exchange } = sgsn.answerer;
  const { settings, dialect } = exchange;
  const isHeard = (): boolean => receivedBy(exchange).length > 0;
  const patience = exchange.patience + (dialect.mayOpenLate ? settings.timers.test : 0);
  if (!(await exchange.until(isHeard, patience)) && dialect.knock && exchange.remoteOf(sgsn.answerer.signallingChannel)) {
    sgsn.send(dialect.knock);
    await exchange.until(isHeard, settings.responseTimeout);
  }
  if (isHeard()) return;
  checkDialect(exchange, receivedBy(exchange, ["stranger"]));
  const [stranger] = receivedBy(exchange, ["stranger"]);
  const other = stranger
    ? ` (${formatAddress(stranger.from)} sent ${formatPdu(stranger)}; if that is the PCU, name it in the setting pcuAddress)`
    : "";
  throw new Inconclusive(
    `the PCU is mute: no ${dialect.opening} came to ${formatAddress(sgsn.address)} within ${formatDuration(patience)}${other}`,
  );
}

function checkDialect({ settings }: Exchange, messages: Message[]): void {
  const [first] = messages;
  const spoken = first && TELLTALES[first.type];
  if (spoken && spoken !== settings.dialect) {
    throw new Inconclusive(
      `the PCU opens with ${first.type}, which the dialect ${settings.dialect} does not have; use --dialect ${spoken}`,
    );
  }
}

function checkIdentifiers(sgsn: Sgsn): void {
  const { nsei } = sgsn.answerer.exchange.settings;
  const named = receivedBy(sgsn.answerer.exchange).find((message) => message.link === sgsn.name && message.nsei !== undefined);
  const wrong = [
    named && named.nsei !== nsei && `NSEI ${named.nsei}, but the setting nsei is ${nsei}`,
    named?.nsvci !== undefined && named.nsvci !== sgsn.nsvci && `NS-VCI ${named.nsvci}, but the setting nsvci is ${sgsn.nsvci}`,
  ].filter(Boolean);
  if (wrong.length > 0) throw new Inconclusive(`the PCU uses ${wrong.join(", and ")}`);
}

async function greet({ sgsn }: CaseContext): Promise<void> {
  const { exchange } = sgsn.answerer;
  // A PCU names its identifiers only when it starts over, so one that is running is not answered until it does.
  const opening = exchange.isCarriedOver && !exchange.dialect.mayOpenLate ? sgsn.answerer.provokeOpening() : undefined;
  opening?.catch(() => {});
  await awaitFirstWord(sgsn);
  checkDialect(exchange, receivedBy(exchange));
  await opening;
  checkIdentifiers(sgsn);
}

/** Says why no case could judge this PCU, if so: it does not start, is mute, or is not what the settings describe. */
export async function preflight(options: ExecuteOptions): Promise<string | undefined> {
  const outcome = await execute({ checks: [], needs: [], body: greet }, options);
  const { ending, log } = outcome;
  // One that spoke and then broke down is for the cases to judge.
  if (!ending || (isBreakdown(ending) && !startFailure(outcome))) return undefined;
  const lastWords = log.lastLines().map((line) => `\n  ${line}`);
  return (
    (startFailure(outcome) ?? messageOf(ending.error)) + (lastWords.length > 0 ? `\nIts last words:${lastWords.join("")}` : "")
  );
}
