import type { RequestType } from "../../protocol/ns/procedures.js";
import type { DialectName } from "../../settings/settings.js";
import type { Need } from "../../targets/target.js";
import { MALFORMED, UNEXPECTED } from "./unusual-pdus.js";

export type Answerable = "NS-RESET" | "NS-BLOCK" | "NS-UNBLOCK" | "NS-ALIVE";

/** The weights of an IP-SNS endpoint: for signalling and data, or for just one of them. */
export type Role = "both" | "signalling" | "data";

/** Which link a step is about, counted from 1: an NS-VC or, in IP-SNS, an endpoint. */
interface OnLink {
  link?: number;
}

/**
 * One thing that happens to a PCU. A step that makes no sense in the state that it meets does nothing.
 * A history begins with the PCU in service, unless it has the step `start`: then the steps before that prepare the SGSN.
 */
export type HistoryStep =
  | { do: "wait"; seconds: number }
  | ({ do: "data" | "alive" | "outage" } & OnLink)
  | { do: "start" | "wait-out" | "come-up" | "hold-config" }
  | { do: "malformed"; pdu: keyof typeof MALFORMED }
  | { do: "stray"; pdu: keyof typeof UNEXPECTED }
  | { do: "lose-answers"; to: RequestType; count: number }
  | ({ do: "withhold"; to: RequestType } & OnLink)
  | { do: "delay-answer" | "repeat-answer"; to: Answerable }
  | { do: "refuse"; to: "SNS-SIZE" | "SNS-CONFIG" }
  | ({ do: "reset" | "block" | "unblock"; by: "sgsn" | "operator" } & OnLink)
  | { do: "offer"; roles: (Role | "none")[] }
  | ({ do: "add" | "reweight"; endpoint: number; role: Role } & OnLink)
  | { do: "delete"; endpoint: number }
  | { do: "own-change"; command: "add" | "delete" | "changeWeight" };

export type History = readonly HistoryStep[];

/** What a PCU must offer to be put through a history. */
export function needsOf(history: History, dialect: DialectName): Need[] {
  const needs = history.flatMap((step): Need[] => {
    if (step.do === "own-change") return [`operator.${step.command}`];
    if ("by" in step && step.by === "operator") return [`operator.${step.do}`];
    return dialect !== "sns" && "link" in step && step.link === 2 ? ["second-nsvc"] : [];
  });
  return [...new Set(needs)];
}

const roleText = (role: Role): string => (role === "both" ? "signalling and data" : `${role} only`);

export function describeStep(step: HistoryStep): string {
  return describeAction(step) + ("link" in step && step.link !== undefined ? `, on link ${step.link}` : "");
}

function describeAction(step: HistoryStep): string {
  switch (step.do) {
    case "start":
      return "the PCU starts";
    case "wait-out":
      return "the PCU's retries run out";
    case "come-up":
      return "the SGSN answers again, and brings the link into service";
    case "hold-config":
      return "the SGSN will hold its own SNS-CONFIG back";
    case "stray":
      return `the SGSN sends an unexpected PDU: ${step.pdu}`;
    case "withhold":
      return `${step.to} will go unanswered`;
    case "refuse":
      return `the next ${step.to} will be refused`;
    case "offer":
      return `the SGSN will list ${step.roles.flatMap((role, index) => (role === "none" ? [] : `endpoint ${index + 1} for ${roleText(role)}`)).join(", ")}`;
    case "own-change":
      return `the operator gives the command ${step.command}`;
    case "wait":
      return `${step.seconds} s pass`;
    case "data":
      return "the SGSN sends data";
    case "alive":
      return "the SGSN tests the link";
    case "outage":
      return "NS-ALIVE goes unanswered until the link is dead";
    case "malformed":
      return `the SGSN sends a malformed PDU: ${step.pdu}`;
    case "lose-answers":
      return `the next ${step.count === 1 ? "answer" : `${step.count} answers`} to ${step.to} will be lost`;
    case "delay-answer":
      return `the next answer to ${step.to} will be late`;
    case "repeat-answer":
      return `the next answer to ${step.to} will come twice`;
    case "reset":
    case "block":
    case "unblock":
      return `the ${step.by === "sgsn" ? "SGSN" : "operator"} ${step.do}s the NS-VC`;
    case "add":
    case "reweight":
      return `the SGSN ${step.do}s endpoint ${step.endpoint} for ${roleText(step.role)}`;
    case "delete":
      return `the SGSN deletes endpoint ${step.endpoint}`;
  }
}
