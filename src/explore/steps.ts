import { octets } from "../ns/octets.js";
import { tlv } from "../ns/tlv.js";

/** None of these may change the state of a PCU that reads them. */
export const MALFORMED = {
  "unknown-type": octets("7e"),
  "empty-datagram": octets(),
  "unitdata-cut-off": octets("00 00 00"),
  "reset-without-nsvci": octets("02 00 81 01"),
  "block-cut-off": octets("04 00 81 01 01"),
  "oversized-reset": octets("02 00 81 01", tlv(0x04, "5a".repeat(3053))),
  "sns-add-type-only": octets("0d"),
};

export type Answerable = "NS-RESET" | "NS-BLOCK" | "NS-UNBLOCK" | "NS-ALIVE";

/** The weights of an IP-SNS endpoint: for signalling and data, or for just one of them. */
export type Role = "both" | "signalling" | "data";

/** One thing that happens to a PCU. A step that makes no sense in the state that it meets does nothing. */
export type HistoryStep =
  | { do: "wait"; seconds: number }
  | { do: "data" | "alive" | "outage" }
  | { do: "malformed"; pdu: keyof typeof MALFORMED }
  | { do: "lose-answers"; to: Answerable; count: number }
  | { do: "delay-answer" | "repeat-answer"; to: Answerable }
  | { do: "reset" | "block" | "unblock"; by: "sgsn" | "operator" }
  | { do: "add" | "reweight"; endpoint: number; role: Role }
  | { do: "delete"; endpoint: number };

/** Begins the remark with which each step enters the trace. */
export const STEP_REMARK = "step: ";

export function describeStep(step: HistoryStep): string {
  switch (step.do) {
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
      return `the SGSN ${step.do}s endpoint ${step.endpoint} for ${step.role === "both" ? "signalling and data" : `${step.role} only`}`;
    case "delete":
      return `the SGSN deletes endpoint ${step.endpoint}`;
  }
}
