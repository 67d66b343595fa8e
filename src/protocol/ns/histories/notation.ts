// Steps as text: in words for a report, and in a short form for the command line.
import { didYouMean, UsageError } from "../../../errors.js";
import type { DialectName } from "../../../settings/settings.js";
import { layerNamed, layerStepOf } from "../../layers.js";
import { fitsDialect, stepSchema, type History, type HistoryStep, type Role } from "./steps.js";

const MAX_STEPS = 500;

const roleText = (role: Role): string => (role === "both" ? "signalling and data" : `${role} only`);

export function describeStep(step: HistoryStep): string {
  return describeAction(step) + ("link" in step && step.link !== undefined ? `, on link ${step.link}` : "");
}

function describeAction(step: HistoryStep): string {
  if ("step" in step) return layerStepOf(step)?.text ?? step.step;
  switch (step.do) {
    case "start":
      return "the PCU starts";
    case "wait":
      return `${step.seconds} s pass`;
    case "await":
      return step.pdu === "NS-ALIVE" ? "the PCU's next test falls due" : "the SGSN waits for the PCU's first data";
    case "wait-out":
      return "the PCU's retries run out";
    case "complete":
      return "the SGSN answers again, and the PCU's procedure runs to its end";
    case "come-up":
      return "the SGSN answers again, and brings the link into service";
    case "data":
      return "the SGSN sends data";
    case "uplink":
      return "mobiles send data, now and after each further step";
    case "alive":
      return "the SGSN tests the link";
    case "outage":
      return "NS-ALIVE goes unanswered until the link is dead";
    case "stray":
      return `the SGSN sends an unexpected PDU: ${step.pdu}`;
    case "malformed":
      return `the SGSN sends a malformed PDU: ${step.pdu}`;
    case "status":
      return `the SGSN sends NS-STATUS with cause ${step.cause}`;
    case "withhold":
      return `${step.to} will go unanswered`;
    case "refuse":
      return `the next ${step.to} will be refused`;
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
    case "hold-config":
      return "the SGSN will hold its own SNS-CONFIG back";
    case "offer": {
      const listed = step.roles.flatMap((role, index) => (role === "none" ? [] : `endpoint ${index + 1} for ${roleText(role)}`));
      return `the SGSN will list ${listed.join(", ")}`;
    }
    case "add":
    case "reweight":
      return `the SGSN ${step.do}s endpoint ${step.endpoint} for ${roleText(step.role)}${step.weight ? `, with weight ${step.weight}` : ""}`;
    case "delete":
      return `the SGSN deletes endpoint ${step.endpoint}`;
    case "own-change":
      return `the operator gives the command ${step.command}`;
  }
}

export function historyNotes(history: History): string[] {
  return history.map((step, index) => `${index + 1}. ${describeStep(step)}`);
}

/** As in `withhold:to=NS-RESET reset:by=operator wait-out`. */
export function formatHistory(history: History): string {
  const words = history.map(({ do: action, ...fields }) =>
    [action, ...Object.entries(fields).map(([name, value]) => `${name}=${[value].flat().join("+")}`)].join(":"),
  );
  return words.join(" ");
}

function readValue(name: string, text: string): unknown {
  if (name === "roles") return text.toLowerCase().split("+");
  if (/^\d+(\.\d+)?$/.test(text)) return Number(text);
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === "true";
  if (/^changeweight$/i.test(text)) return "changeWeight";
  const isPduType = name === "to" || /^ns-/i.test(text);
  return isPduType ? text.toUpperCase() : text.toLowerCase();
}

function readStep(word: string, dialect: DialectName): HistoryStep {
  const [action = "", ...fields] = word.split(":");
  const complain = (problem: string): UsageError => new UsageError(`the step "${word.slice(0, 100)}" ${problem}`);
  const actions = stepSchema.options.flatMap(({ shape }): string[] => [...shape.do.values]);
  if (!actions.includes(action.toLowerCase()))
    throw complain(`is unknown${didYouMean(action, actions) || `; the choices are ${actions.join(", ")}`}`);

  const entries = fields.map((field) => {
    const [, name = "", text] = /^(\w+)=(.+)$/.exec(field) ?? [];
    if (text === undefined) throw complain("needs each of its fields as :NAME=VALUE");
    return [name.toLowerCase(), readValue(name.toLowerCase(), text)] as const;
  });
  const { data, error } = stepSchema.safeParse({ ...Object.fromEntries(entries), do: action.toLowerCase() });
  if (!data) throw complain(`is wrong: ${error.issues.map(({ path, message }) => [...path, message].join(": ")).join("; ")}`);
  if ("step" in data && !layerStepOf(data))
    throw complain(`is unknown; the steps of ${data.do} are ${Object.keys(layerNamed(data.do)?.steps ?? {}).join(", ")}`);
  if (!fitsDialect(data, dialect)) throw complain(`does not exist in the dialect ${dialect}`);
  return data;
}

export function readHistory(text: string, dialect: DialectName): History {
  const words = text.split(/\s+/).filter(Boolean);
  if (words.length > MAX_STEPS) throw new UsageError(`a history may have at most ${MAX_STEPS} steps, not ${words.length}`);
  return words.map((word) => readStep(word, dialect));
}
