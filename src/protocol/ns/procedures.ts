// The NS procedures in which a request is repeated until it is answered. Everything but the built-in PCU uses this table.
import { DIALECTS, type DialectName, type Settings } from "../../settings/settings.js";
import type { Pdu } from "./codec/decode.js";
import type { PduType } from "./codec/layouts.js";

export type TimerName = keyof Settings["timers"];
export type Side = "pcu" | "sgsn";

/** The requests with which either side changes its IP-SNS endpoints. */
export const CHANGES = ["SNS-ADD", "SNS-DELETE", "SNS-CHANGEWEIGHT"] as const;
export type ChangeType = (typeof CHANGES)[number];
export type RequestType = "NS-RESET" | "NS-BLOCK" | "NS-UNBLOCK" | "NS-ALIVE" | "SNS-SIZE" | "SNS-CONFIG" | ChangeType;

export interface Procedure {
  request: RequestType;
  answer: PduType;
  /** The settings that say how soon, and how often, the request is repeated. */
  timer: TimerName;
  retries: keyof Settings["retries"];
  startedBy: readonly Side[];
  dialects: readonly DialectName[];
}

const EITHER = ["pcu", "sgsn"] as const;

// prettier-ignore
export const PROCEDURES: Record<RequestType, Procedure> = {
  "NS-RESET":         { request: "NS-RESET",         answer: "NS-RESET-ACK",   timer: "reset",   retries: "reset",   startedBy: EITHER,  dialects: ["reset-block"] },
  "NS-BLOCK":         { request: "NS-BLOCK",         answer: "NS-BLOCK-ACK",   timer: "block",   retries: "block",   startedBy: EITHER,  dialects: ["reset-block"] },
  "NS-UNBLOCK":       { request: "NS-UNBLOCK",       answer: "NS-UNBLOCK-ACK", timer: "block",   retries: "unblock", startedBy: EITHER,  dialects: ["reset-block"] },
  "NS-ALIVE":         { request: "NS-ALIVE",         answer: "NS-ALIVE-ACK",   timer: "alive",   retries: "alive",   startedBy: EITHER,  dialects: DIALECTS },
  "SNS-SIZE":         { request: "SNS-SIZE",         answer: "SNS-SIZE-ACK",   timer: "snsProv", retries: "sns",     startedBy: ["pcu"], dialects: ["sns"] },
  "SNS-CONFIG":       { request: "SNS-CONFIG",       answer: "SNS-CONFIG-ACK", timer: "snsProv", retries: "sns",     startedBy: EITHER,  dialects: ["sns"] },
  "SNS-ADD":          { request: "SNS-ADD",          answer: "SNS-ACK",        timer: "snsProv", retries: "sns",     startedBy: EITHER,  dialects: ["sns"] },
  "SNS-DELETE":       { request: "SNS-DELETE",       answer: "SNS-ACK",        timer: "snsProv", retries: "sns",     startedBy: EITHER,  dialects: ["sns"] },
  "SNS-CHANGEWEIGHT": { request: "SNS-CHANGEWEIGHT", answer: "SNS-ACK",        timer: "snsProv", retries: "sns",     startedBy: EITHER,  dialects: ["sns"] },
};

/** As the specification names them. */
export const TIMER_NAMES: Record<TimerName, string> = {
  reset: "Tns-reset",
  block: "Tns-block",
  test: "Tns-test",
  alive: "Tns-alive",
  snsProv: "Tsns-prov",
};

/** What a PCU sends first, and again when it starts over. */
export const FIRST_PDU_TYPES = { "reset-block": "NS-RESET", static: "NS-ALIVE", sns: "SNS-SIZE" } as const;

const ALL = Object.values(PROCEDURES);

export function isRequest(type: Pdu["type"]): type is RequestType {
  return type in PROCEDURES;
}

export function isChange(type: Pdu["type"]): type is ChangeType {
  return CHANGES.some((change) => change === type);
}

export function answerTo(type: Pdu["type"]): PduType | undefined {
  return isRequest(type) ? PROCEDURES[type].answer : undefined;
}

/** Returns a list, because SNS-ACK answers three types of request. */
export function requestsAnsweredBy(type: Pdu["type"]): RequestType[] {
  return ALL.filter(({ answer }) => answer === type).map(({ request }) => request);
}

/** The requests that one side may make in a dialect. */
export function requestsIn(dialect: DialectName, side: Side): RequestType[] {
  return ALL.filter(({ dialects, startedBy }) => dialects.includes(dialect) && startedBy.includes(side)).map(
    ({ request }) => request,
  );
}

/** NS-UNITDATA and NS-STATUS belong to no procedure, and every dialect has them. */
export function dialectsWith(type: Pdu["type"]): readonly DialectName[] {
  return ALL.find(({ request, answer }) => request === type || answer === type)?.dialects ?? DIALECTS;
}

/** The only dialect that has this type of PDU. Returns undefined if several have it. */
export function dialectShownBy(type: Pdu["type"]): DialectName | undefined {
  const [only, another] = dialectsWith(type);
  return another ? undefined : only;
}
