// Classifies what the PCU did wrong in a finding, so that the findings of one bug can be grouped.
import { isAboutRepeats, isFatal, type Diagnosis, type Situation, type Stimulus } from "../../monitor/finding.js";
import type { FindingInput } from "./findings.js";
import { formOf } from "./form.js";
import type { Message } from "./message.js";
import { answerTo, isChange, isRequest, PROCEDURES, requestsAnsweredBy, type RequestType } from "./procedures.js";
import { isRoutine } from "./situations.js";
import { HARMLESS_CODINGS, harmlessCodingsOf } from "./stimuli.js";

type Facts = FindingInput & Situation & { prompt?: Message; watcher?: string };
type Type = Message["type"];

// The wrong states of a PCU that can be told apart by its PDUs.
/** The PCU treats a link or an endpoint as in service, although it is not. */
const UP = "up";
/** The PCU treats a link as out of service, or a finished procedure as still running. */
const DOWN = "down";
/** The PCU has ignored or unusualFeatures a PDU, so its state is not known. */
const UNKNOWN = "unknown";

/** A PCU handles each of these variations in one piece of code, whatever the type of the PDU. */
const COMMON_TO_ALL_PDUS = [...HARMLESS_CODINGS, "unknown-port", "other-dialect", "unknown-type", "too-many", "faulty"];

/** A symptom that is the same bug in every situation. */
const unconditional = (symptom: string): Diagnosis => ({ symptom, isUnconditional: true });
/** A symptom that any PCU would have in one of these wrong states. */
const explainedByState = (symptom: string, ...explainedBy: string[]): Diagnosis => ({ symptom, explainedBy });
/** A symptom that proves that the PCU is in this wrong state. */
const provingState = (wrongState: string, symptom: string): Diagnosis => ({
  ...explainedByState(symptom, wrongState),
  wrongState,
});

const dueTypeOf = ({ due, missing }: Facts): Type | undefined => (due?.types[0] ?? missing) as Type | undefined;

function diagnoseForm({ kind, offending, fields, stimulus }: Facts): Diagnosis | undefined {
  const problem = offending?.problems.find(({ ie }) => ie !== undefined && fields?.includes(ie));
  if (!offending || (kind !== "malformed" && !problem)) return undefined;
  const isForCause = problem?.kind === "missing-for-cause" || problem?.kind === "needless-for-cause";
  if (isForCause || !fields?.includes("pdu"))
    return unconditional(`malformed ${offending.type} ${isForCause ? problem.kind : fields?.join()}`);
  return {
    ...unconditional("misquotes a PDU"),
    unusualFeatures: stimulus?.variation === "unknown-type" ? [stimulus.variation] : undefined,
  };
}

export function diagnoseInterval(timer: string, excess: number): Diagnosis {
  if (timer === "test") return excess > 0 ? provingState(DOWN, "tests late") : explainedByState("tests early", UP);
  return explainedByState(`${timer} too ${excess > 0 ? "long" : "short"}`, UP, DOWN);
}

/** A count of repeats that differs from a fresh PCU's gets the same symptom as a count that is too low. */
export function diagnoseChoice(name: string, counted?: RequestType): Diagnosis {
  return explainedByState(counted ? diagnoseCount("too-few", counted).symptom : `differs: ${name}`, UP, DOWN);
}

function diagnoseCount(kind: FindingInput["kind"], type: RequestType): Diagnosis {
  const symptom = `${kind} ${PROCEDURES[type].retries}`;
  return kind === "too-many"
    ? { ...provingState(UP, symptom), isUnconditional: true }
    : { ...explainedByState(symptom, UP), wrongState: DOWN };
}

function diagnoseTimers(facts: Facts): Diagnosis | undefined {
  const { kind, offending, settings = [], excess = 0, state, stimulus, watcher } = facts;
  const due = dueTypeOf(facts);
  if (watcher === "test-period" || (settings.includes("timers.test") && kind === "interval"))
    return diagnoseInterval("test", excess);
  if (isAboutRepeats(facts) && offending && isRequest(offending.type))
    return kind === "interval" ? diagnoseInterval(PROCEDURES[offending.type].timer, excess) : diagnoseCount(kind, offending.type);
  if (due && isRequest(due) && (state.awaits === due || (kind === "other" && offending?.type === due)))
    return diagnoseCount("too-few", due);
  const givesUp = state.awaits === "NS-ALIVE" && !stimulus && kind === "unexpected" && offending?.type === "NS-RESET";
  if (givesUp) return diagnoseCount("too-few", "NS-ALIVE");
  return due === "NS-ALIVE" && !offending ? diagnoseInterval("test", Infinity) : undefined;
}

/** Data, NS-ALIVE and the reports about them show which links the PCU treats as in service. */
function diagnoseService(facts: Facts): Diagnosis | undefined {
  const { kind, offending, stimulus, state } = facts;
  const due = dueTypeOf(facts);
  const isPlainData = stimulus?.type === "NS-UNITDATA" && stimulus.variation === undefined;
  const isUse = ["NS-UNITDATA", "NS-ALIVE", ...(state.family === "down" ? ["NS-UNBLOCK"] : [])].includes(offending?.type ?? "");
  const isWrongUse = isUse && (kind === "unexpected" || kind === "wrong-path" || (kind === "other" && !stimulus));
  if (isWrongUse || (isPlainData && due === "NS-STATUS" && !offending)) return provingState(UP, "uses a link that it must not");
  const isRefusal = offending?.cause === "nsvc-blocked" && due !== "NS-STATUS" && state.family !== "down";
  const isUnused = stimulus !== undefined && stimulus.variation === undefined && due === "NS-UNITDATA";
  return isUnused || isRefusal ? provingState(DOWN, "does not use a link") : undefined;
}

const LOAD_SHARING_WATCHERS = ["mobile-keeps-path", "shares-follow-weights", "flow-changed-on-request", "uplink-discarded"];

/**
 * Lost data may only mean that the PCU treats its paths as unusable. Any fault in the data that it does send is a separate bug.
 */
function diagnoseUplink({ watcher = "", kind, missing }: Facts): Diagnosis | undefined {
  if (missing === "NS-UNITDATA" && (watcher === "" || watcher.startsWith("uplink-")))
    return {
      ...explainedByState("loses uplink data", UP, DOWN),
      part: "uplink",
      differsByRule: true,
      isUnconditional: watcher !== "",
    };
  if (watcher === "uplink-delivered") return unconditional(`uplink frame ${kind}`);
  return LOAD_SHARING_WATCHERS.includes(watcher) ? unconditional(watcher) : undefined;
}

function behaviourOf({ offending, stimulus }: Facts): string {
  if (!offending) return "silence";
  if (offending.type === "NS-STATUS") return `${offending.type} ${offending.cause}`;
  return offending.type === answerTo(stimulus?.type as Type) ? "answer" : offending.type;
}

function diagnoseFaultyPdu(facts: Facts): Diagnosis | undefined {
  const { offending, prompt, stimulus, rule, kind, state } = facts;
  const isReaction = stimulus !== undefined || dueTypeOf(facts) === "NS-STATUS";
  const isForbiddenAnyway =
    kind === "unexpected" && (state.family === "down" || prompt?.type === "NS-STATUS" || stimulus?.variation === "other-dialect");
  if (!prompt || formOf(prompt) !== "faulty" || !isReaction || isForbiddenAnyway) return undefined;
  if (offending?.type === "NS-STATUS" && rule === "9.2.7-a") return unconditional("misquotes a PDU");
  const diagnosis = unconditional(`faulty PDU draws ${behaviourOf(facts)}`);
  return offending && offending.type !== "NS-STATUS"
    ? { ...diagnosis, wrongState: UNKNOWN, unusualFeatures: ["faulty"] }
    : diagnosis;
}

function diagnoseSilence(facts: Facts): Diagnosis {
  const { stimulus } = facts;
  const due = dueTypeOf(facts);
  if (!due || due === "NS-STATUS") return { ...explainedByState(`no ${due}`, UP), differsByRule: true };
  const isAnswer = stimulus !== undefined && isRequest(stimulus.type as Type) && due !== "NS-UNITDATA";
  if (!isAnswer) return { ...explainedByState(`no ${due}`, UP, DOWN), differsByRule: true, wrongState: UNKNOWN };
  return { ...explainedByState(`no answer to ${stimulus?.type}`), wrongState: stimulus?.variation ? undefined : UNKNOWN };
}

function diagnoseReaction(facts: Facts, offending: Message): Diagnosis {
  const { kind, stimulus, state, fields = [] } = facts;
  const { type, cause } = offending;
  if (stimulus && kind === "unexpected" && state.awaits === "NS-RESET") return provingState(UP, "heeds a PDU during its reset");
  if (type === "SNS-ACK" && kind === "unexpected" && cause === undefined) return unconditional("answers a change twice");
  if (kind === "wrong-path" && stimulus && type === answerTo(stimulus.type as Type))
    return unconditional(`${type} on the wrong link`);
  if (kind === "wrong-path") return provingState(UP, "uses a link that it must not");
  if (type === "SNS-ACK" && kind === "other" && (cause || !stimulus?.variation))
    return unconditional(`wrong list in ${cause ? `the refusal of ${stimulus?.type}` : type}`);
  if (type === "SNS-ACK" && isChange(stimulus?.type as Type))
    return explainedByState(`${cause ? "refuses" : "accepts"} a change`, UP, DOWN);
  if (kind === "unexpected" && isRequest(type)) {
    const isOrdinary = facts.watcher === "stops-when-answered" && facts.after.every(({ variation }) => !variation);
    const ignored = { type: PROCEDURES[type].answer, text: PROCEDURES[type].answer };
    return { ...provingState(DOWN, `sends ${isChange(type) ? "a change" : type}`), ...(isOrdinary && { trigger: ignored }) };
  }
  if (type === "NS-STATUS") return explainedByState(behaviourOf(facts), UP, DOWN);
  if (kind !== "wrong-content" || !(isRequest(type) || type === "NS-UNITDATA"))
    return explainedByState(`${kind === "unexpected" ? "unexpected" : "wrong"} ${behaviourOf(facts)}`, UP, DOWN);
  return {
    ...unconditional(`wrong ${isChange(type) ? "change" : type} ${fields.join()}`),
    wrongState: type === "NS-BLOCK" ? UNKNOWN : undefined,
  };
}

/** Names the unusual feature of a stimulus. Stimuli that a PCU is likely to handle in the same code get the same name. */
function unusualFeatureOf({ type, variation = "" }: Stimulus): string {
  if (type === "NS-UNITDATA" && variation === "control-bits") return "spare-bits";
  if (COMMON_TO_ALL_PDUS.includes(variation)) return variation;
  const [request = type] = variation === "other-identifiers" ? requestsAnsweredBy(type as Type) : [];
  return `${request} ${variation}`;
}

/** The unusual features of the stimulus or, if the finding depends on the PCU's state, of the only unusual PDU before it. */
function unusualFeaturesOf({ stimulus, after, prompt }: Facts, { explainedBy }: Diagnosis): string[] | undefined {
  // A PCU can get a faulty PDU wrong in many ways, each of which is a bug of its own.
  if (stimulus?.variation) {
    const kinds = [...new Set([unusualFeatureOf(stimulus), ...(prompt ? harmlessCodingsOf(prompt) : [])])];
    return stimulus.variation === "faulty" && kinds.length === 1 ? undefined : kinds;
  }
  const [unusual, another] = after.filter(({ variation }) => variation);
  return unusual && !another && explainedBy ? [unusualFeatureOf(unusual)] : undefined;
}

export function diagnose(facts: Facts): Diagnosis {
  const { kind, stimulus, offending } = facts;
  if (isFatal(facts)) return { symptom: `${kind} ${stimulus?.variation === "oversized" ? stimulus.type : ""}` };
  const form = diagnoseForm(facts);
  if (form) return form;
  const diagnosis =
    diagnoseUplink(facts) ??
    diagnoseTimers(facts) ??
    diagnoseService(facts) ??
    diagnoseFaultyPdu(facts) ??
    (offending ? diagnoseReaction(facts, offending) : diagnoseSilence(facts));
  const trigger = stimulus && !isRoutine(stimulus) ? stimulus : facts.after.at(-1);
  return { trigger, unusualFeatures: unusualFeaturesOf(facts, diagnosis), ...diagnosis };
}
