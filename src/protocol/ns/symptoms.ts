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
/** The PCU has ignored or mishandled a PDU, so its state is not known. */
const UNKNOWN = "unknown";

/** A PCU handles each of these variations in one piece of code, whatever the type of the PDU. */
const COMMON_TO_ALL_PDUS = [...HARMLESS_CODINGS, "unknown-port", "other-dialect", "unknown-type", "too-many", "faulty"];

/** A symptom that is the same bug in every situation. */
const always = (symptom: string): Diagnosis => ({ symptom, isUnconditional: true });
/** A symptom that any PCU would have in one of these wrong states. */
const inState = (symptom: string, ...explainedBy: string[]): Diagnosis => ({ symptom, explainedBy });
/** A symptom that proves that the PCU is in this wrong state. */
const showing = (wrongState: string, symptom: string): Diagnosis => ({ ...inState(symptom, wrongState), wrongState });

const dueTypeOf = ({ due, missing }: Facts): Type | undefined => (due?.types[0] ?? missing) as Type | undefined;

function ofForm({ kind, offending, fields, stimulus }: Facts): Diagnosis | undefined {
  const problem = offending?.problems.find(({ ie }) => ie !== undefined && fields?.includes(ie));
  if (!offending || (kind !== "malformed" && !problem)) return undefined;
  const isForCause = problem?.kind === "missing-for-cause" || problem?.kind === "needless-for-cause";
  if (isForCause || !fields?.includes("pdu"))
    return always(`malformed ${offending.type} ${isForCause ? problem.kind : fields?.join()}`);
  return { ...always("misquotes a PDU"), mishandled: stimulus?.variation === "unknown-type" ? [stimulus.variation] : undefined };
}

export function diagnoseInterval(timer: string, excess: number): Diagnosis {
  if (timer === "test") return excess > 0 ? showing(DOWN, "tests late") : inState("tests early", UP);
  return inState(`${timer} too ${excess > 0 ? "long" : "short"}`, UP, DOWN);
}

/** A count of repeats that differs from a fresh PCU's gets the same symptom as a count that is too low. */
export function diagnoseChoice(name: string, counted?: RequestType): Diagnosis {
  return inState(counted ? ofCount("too-few", counted).symptom : `differs: ${name}`, UP, DOWN);
}

function ofCount(kind: FindingInput["kind"], type: RequestType): Diagnosis {
  const symptom = `${kind} ${PROCEDURES[type].retries}`;
  return kind === "too-many" ? { ...showing(UP, symptom), isUnconditional: true } : { ...inState(symptom, UP), wrongState: DOWN };
}

function ofTimers(facts: Facts): Diagnosis | undefined {
  const { kind, offending, settings = [], excess = 0, state, stimulus, watcher } = facts;
  const due = dueTypeOf(facts);
  if (watcher === "test-period" || (settings.includes("timers.test") && kind === "interval"))
    return diagnoseInterval("test", excess);
  if (isAboutRepeats(facts) && offending && isRequest(offending.type))
    return kind === "interval" ? diagnoseInterval(PROCEDURES[offending.type].timer, excess) : ofCount(kind, offending.type);
  if (due && isRequest(due) && (state.awaits === due || (kind === "other" && offending?.type === due)))
    return ofCount("too-few", due);
  const givesUp = state.awaits === "NS-ALIVE" && !stimulus && kind === "unexpected" && offending?.type === "NS-RESET";
  if (givesUp) return ofCount("too-few", "NS-ALIVE");
  return due === "NS-ALIVE" && !offending ? diagnoseInterval("test", Infinity) : undefined;
}

/** Data, NS-ALIVE and the reports about them show which links the PCU treats as in service. */
function ofService(facts: Facts): Diagnosis | undefined {
  const { kind, offending, stimulus, state } = facts;
  const due = dueTypeOf(facts);
  const isPlainData = stimulus?.type === "NS-UNITDATA" && stimulus.variation === undefined;
  const isUse = ["NS-UNITDATA", "NS-ALIVE", ...(state.family === "down" ? ["NS-UNBLOCK"] : [])].includes(offending?.type ?? "");
  const isWrongUse = isUse && (kind === "unexpected" || kind === "wrong-path" || (kind === "other" && !stimulus));
  if (isWrongUse || (isPlainData && due === "NS-STATUS" && !offending)) return showing(UP, "uses a link that it must not");
  const isRefusal = offending?.cause === "nsvc-blocked" && due !== "NS-STATUS" && state.family !== "down";
  const isUnused = stimulus !== undefined && stimulus.variation === undefined && due === "NS-UNITDATA";
  return isUnused || isRefusal ? showing(DOWN, "does not use a link") : undefined;
}

const OF_LOAD_SHARING = ["mobile-keeps-path", "shares-follow-weights", "flow-changed-on-request", "uplink-discarded"];

/**
 * Lost data may only mean that the PCU treats its paths as unusable. Any fault in the data that it does send is a separate bug.
 */
function ofUplink({ watcher = "", kind, missing }: Facts): Diagnosis | undefined {
  if (missing === "NS-UNITDATA" && (watcher === "" || watcher.startsWith("uplink-")))
    return { ...inState("loses uplink data", UP, DOWN), part: "uplink", differsByRule: true, isUnconditional: watcher !== "" };
  if (watcher === "uplink-delivered") return always(`uplink frame ${kind}`);
  return OF_LOAD_SHARING.includes(watcher) ? always(watcher) : undefined;
}

function behaviourOf({ offending, stimulus }: Facts): string {
  if (!offending) return "silence";
  if (offending.type === "NS-STATUS") return `${offending.type} ${offending.cause}`;
  return offending.type === answerTo(stimulus?.type as Type) ? "answer" : offending.type;
}

function ofFaultyPdu(facts: Facts): Diagnosis | undefined {
  const { offending, prompt, stimulus, rule, kind, state } = facts;
  const isReaction = stimulus !== undefined || dueTypeOf(facts) === "NS-STATUS";
  const isForbiddenAnyway =
    kind === "unexpected" && (state.family === "down" || prompt?.type === "NS-STATUS" || stimulus?.variation === "other-dialect");
  if (!prompt || formOf(prompt) !== "faulty" || !isReaction || isForbiddenAnyway) return undefined;
  if (offending?.type === "NS-STATUS" && rule === "9.2.7-a") return always("misquotes a PDU");
  const diagnosis = always(`faulty PDU draws ${behaviourOf(facts)}`);
  return offending && offending.type !== "NS-STATUS" ? { ...diagnosis, wrongState: UNKNOWN, mishandled: ["faulty"] } : diagnosis;
}

function ofSilence(facts: Facts): Diagnosis {
  const { stimulus } = facts;
  const due = dueTypeOf(facts);
  if (!due || due === "NS-STATUS") return { ...inState(`no ${due}`, UP), differsByRule: true };
  const isAnswer = stimulus !== undefined && isRequest(stimulus.type as Type) && due !== "NS-UNITDATA";
  if (!isAnswer) return { ...inState(`no ${due}`, UP, DOWN), differsByRule: true, wrongState: UNKNOWN };
  return { ...inState(`no answer to ${stimulus?.type}`), wrongState: stimulus?.variation ? undefined : UNKNOWN };
}

function ofReaction(facts: Facts, offending: Message): Diagnosis {
  const { kind, stimulus, state, fields = [] } = facts;
  const { type, cause } = offending;
  if (stimulus && kind === "unexpected" && state.awaits === "NS-RESET") return showing(UP, "heeds a PDU during its reset");
  if (type === "SNS-ACK" && kind === "unexpected" && cause === undefined) return always("answers a change twice");
  if (kind === "wrong-path" && stimulus && type === answerTo(stimulus.type as Type)) return always(`${type} on the wrong link`);
  if (kind === "wrong-path") return showing(UP, "uses a link that it must not");
  if (type === "SNS-ACK" && kind === "other" && (cause || !stimulus?.variation))
    return always(`wrong list in ${cause ? `the refusal of ${stimulus?.type}` : type}`);
  if (type === "SNS-ACK" && isChange(stimulus?.type as Type))
    return inState(`${cause ? "refuses" : "accepts"} a change`, UP, DOWN);
  if (kind === "unexpected" && isRequest(type)) {
    const isOrdinary = facts.watcher === "stops-when-answered" && facts.after.every(({ variation }) => !variation);
    const ignored = { type: PROCEDURES[type].answer, text: PROCEDURES[type].answer };
    return { ...showing(DOWN, `sends ${isChange(type) ? "a change" : type}`), ...(isOrdinary && { trigger: ignored }) };
  }
  if (type === "NS-STATUS") return inState(behaviourOf(facts), UP, DOWN);
  if (kind !== "wrong-content" || !(isRequest(type) || type === "NS-UNITDATA"))
    return inState(`${kind === "unexpected" ? "unexpected" : "wrong"} ${behaviourOf(facts)}`, UP, DOWN);
  return {
    ...always(`wrong ${isChange(type) ? "change" : type} ${fields.join()}`),
    wrongState: type === "NS-BLOCK" ? UNKNOWN : undefined,
  };
}

/** Names the unusual feature of a stimulus. Stimuli that a PCU is likely to handle in the same code get the same name. */
function kindOf({ type, variation = "" }: Stimulus): string {
  if (type === "NS-UNITDATA" && variation === "control-bits") return "spare-bits";
  if (COMMON_TO_ALL_PDUS.includes(variation)) return variation;
  const [request = type] = variation === "other-identifiers" ? requestsAnsweredBy(type as Type) : [];
  return `${request} ${variation}`;
}

/** The unusual features of the stimulus or, if the finding depends on the PCU's state, of the only unusual PDU before it. */
function mishandledIn({ stimulus, after, prompt }: Facts, { explainedBy }: Diagnosis): string[] | undefined {
  // A PCU can get a faulty PDU wrong in many ways, each of which is a bug of its own.
  if (stimulus?.variation) {
    const kinds = [...new Set([kindOf(stimulus), ...(prompt ? harmlessCodingsOf(prompt) : [])])];
    return stimulus.variation === "faulty" && kinds.length === 1 ? undefined : kinds;
  }
  const [unusual, another] = after.filter(({ variation }) => variation);
  return unusual && !another && explainedBy ? [kindOf(unusual)] : undefined;
}

export function diagnose(facts: Facts): Diagnosis {
  const { kind, stimulus, offending } = facts;
  if (isFatal(facts)) return { symptom: `${kind} ${stimulus?.variation === "oversized" ? stimulus.type : ""}` };
  const form = ofForm(facts);
  if (form) return form;
  const diagnosis =
    ofUplink(facts) ??
    ofTimers(facts) ??
    ofService(facts) ??
    ofFaultyPdu(facts) ??
    (offending ? ofReaction(facts, offending) : ofSilence(facts));
  const trigger = stimulus && !isRoutine(stimulus) ? stimulus : facts.after.at(-1);
  return { trigger, mishandled: mishandledIn(facts, diagnosis), ...diagnosis };
}
