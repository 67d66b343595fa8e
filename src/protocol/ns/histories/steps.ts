// The steps that histories are made of.
import { z } from "zod";
import { UPPER_LAYER_NAMES, type DialectName, type OperatorCommand } from "../../../settings/settings.js";
import { CAUSES } from "../codec/causes.js";
import { PROCEDURES } from "../procedures.js";
import { MALFORMED, UNEXPECTED } from "./unusual-pdus.js";

/** The number of SGSN endpoints that an IP-SNS history can use. */
export const ENDPOINTS = 3;
const LONGEST_WAIT = 7200;

const keysOf = <Key extends string>(table: Record<Key, unknown>): Key[] => Object.keys(table) as Key[];

const request = z.enum(keysOf(PROCEDURES));
/** The weights of an IP-SNS endpoint: for signalling and data, or for just one of them. */
const role = z.enum(["both", "signalling", "data"]);
const endpoint = z.int().min(1).max(ENDPOINTS);
/** Which link a step is about, counted from 1: an NS-VC or, in IP-SNS, an endpoint. */
const link = endpoint.optional();

export const stepSchema = z.discriminatedUnion("do", [
  z.strictObject({ do: z.literal("wait"), seconds: z.number().min(0).max(LONGEST_WAIT) }),
  z.strictObject({ do: z.literal(["data", "alive"]), link }),
  // With `keep`, requests other than NS-ALIVE are still answered or withheld as the earlier steps have arranged.
  z.strictObject({ do: z.literal("outage"), link, keep: z.boolean().optional() }),
  z.strictObject({ do: z.literal(["start", "wait-out", "complete", "come-up", "hold-config", "uplink"]) }),
  z.strictObject({ do: z.literal("await"), pdu: z.enum(["NS-ALIVE", "NS-UNITDATA"]), link }),
  z.strictObject({ do: z.literal("malformed"), pdu: z.enum(keysOf(MALFORMED)) }),
  z.strictObject({ do: z.literal("stray"), pdu: z.enum(keysOf(UNEXPECTED)) }),
  z.strictObject({ do: z.literal("status"), cause: z.enum(keysOf(CAUSES)) }),
  z.strictObject({ do: z.literal("lose-answers"), to: request, count: z.int().min(0) }),
  z.strictObject({ do: z.literal("withhold"), to: request, link }),
  z.strictObject({
    do: z.literal(["delay-answer", "repeat-answer"]),
    to: z.enum(["NS-RESET", "NS-BLOCK", "NS-UNBLOCK", "NS-ALIVE"]),
  }),
  z.strictObject({ do: z.literal("refuse"), to: z.enum(["SNS-SIZE", "SNS-CONFIG"]) }),
  z.strictObject({ do: z.literal(["reset", "block", "unblock"]), by: z.enum(["sgsn", "operator"]), link }),
  z.strictObject({ do: z.literal("offer"), roles: z.array(z.enum([...role.options, "none"])).max(ENDPOINTS) }),
  z.strictObject({ do: z.literal(["add", "reweight"]), endpoint, role, weight: z.int().min(1).max(255).optional(), link }),
  z.strictObject({ do: z.literal("delete"), endpoint }),
  z.strictObject({ do: z.literal("own-change"), command: z.enum(["add", "delete", "changeWeight"]) }),
  // A layer above NS names its own steps.
  z.strictObject({ do: z.literal(UPPER_LAYER_NAMES), step: z.string() }),
]);

/**
 * One thing that happens to a PCU. A step does nothing if it makes no sense in the current state.
 * A history begins with the PCU in service, unless it has the step `start`: then the steps before that prepare the SGSN.
 */
export type HistoryStep = z.infer<typeof stepSchema>;
export type History = readonly HistoryStep[];
export type Role = z.infer<typeof role>;
export type StepNeed = "second-nsvc" | `operator.${OperatorCommand | "uplink"}`;

/** What a PCU must offer to be put through a history. */
export function needsOf(history: History, dialect: DialectName): StepNeed[] {
  const needs = history.flatMap((step): StepNeed[] => {
    if (step.do === "uplink") return ["operator.uplink"];
    if (step.do === "own-change") return [`operator.${step.command}`];
    if ("by" in step && step.by === "operator") return [`operator.${step.do}`];
    return dialect !== "sns" && "link" in step && step.link === 2 ? ["second-nsvc"] : [];
  });
  return [...new Set(needs)];
}

export const hasStart = (history: History): boolean => history.some((step) => step.do === "start");

/** Whether the step sends a kind of PDU that is known to crash some PCUs. */
export const isUnusualPdu = (step: HistoryStep): boolean => ["malformed", "stray", "status"].includes(step.do);

export function fitsDialect(step: HistoryStep, dialect: DialectName): boolean {
  if ("by" in step) return dialect === "reset-block";
  return dialect === "sns" || !("endpoint" in step || step.do === "own-change");
}
