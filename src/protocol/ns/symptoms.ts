// Names what a finding says that the PCU does wrong, so that the findings of one bug can be gathered.
import { isAboutRepeats, isFatal, type Diagnosis, type Situation } from "../../monitor/finding.js";
import type { FindingInput } from "./findings.js";
import { formOf } from "./form.js";
import type { Message } from "./message.js";
import { answerTo, isChange, isRequest, PROCEDURES } from "./procedures.js";
import { HARMLESS_CODINGS } from "./stimuli.js";

type Facts = FindingInput & Situation & { prompt?: Message; watcher?: string };
type Type = Message["type"];

/** It is the same bug in whatever situation it shows. */
const always = (symptom: string): Diagnosis => ({ symptom, isUnconditional: true });
/** The PCU is in another state than the wire has led it to. */
const ofState = (symptom: string): Diagnosis => ({ symptom, showsWrongState: true, dependsOnState: true });
/** A PCU that is in another state than the wire shows would do this too. */
const inState = (symptom: string): Diagnosis => ({ symptom, dependsOnState: true });

const dueTypeOf = ({ due, missing }: Facts): Type | undefined => (due?.types[0] ?? missing) as Type | undefined;

function ofForm({ kind, offending, fields }: Facts): Diagnosis | undefined {
  const problem = offending?.problems.find(({ ie }) => ie !== undefined && fields?.includes(ie));
  if (!offending || (kind !== "malformed" && !problem)) return undefined;
  const isForCause = problem?.kind === "missing-for-cause" || problem?.kind === "needless-for-cause";
  return always(`malformed ${offending.type} ${isForCause ? problem.kind : fields?.join()}`);
}

export function diagnoseInterval(timer: string, excess: number): Diagnosis {
  if (timer === "test") return inState(excess > 0 ? "tests late" : "tests early");
  return inState(`${timer} too ${excess > 0 ? "long" : "short"}`);
}

function ofTimers(facts: Facts): Diagnosis | undefined {
  const { kind, offending, settings = [], excess = 0, state, stimulus, watcher } = facts;
  const due = dueTypeOf(facts);

  if (settings.includes("timers.test") && kind === "interval") return diagnoseInterval("test", excess);
  if (isAboutRepeats(facts) && offending && isRequest(offending.type)) {
    const { timer, retries } = PROCEDURES[offending.type];
    return kind === "interval" ? diagnoseInterval(timer, excess) : inState(`${kind} ${retries}`);
  }
  if (watcher === "test-period") return inState("tests early");
  const isRepeatMissing = due && isRequest(due) && state.awaits === due;
  const givesUp = state.awaits === "NS-ALIVE" && !stimulus && kind === "unexpected" && offending?.type === "NS-RESET";
  if (isRepeatMissing || givesUp) return inState(`too-few ${PROCEDURES[isRepeatMissing ? due : "NS-ALIVE"].retries}`);
  return due === "NS-ALIVE" && !offending ? inState("tests late") : undefined;
}

/** Data, tests and their refusals show which links the PCU takes to be in service. */
function ofService(facts: Facts): Diagnosis | undefined {
  const { kind, offending, stimulus, state } = facts;
  const due = dueTypeOf(facts);
  const isPlain = stimulus !== undefined && stimulus.variation === undefined;
  const isUse = offending?.type === "NS-UNITDATA" || offending?.type === "NS-ALIVE";
  const isUnblockingDeadLink = offending?.type === "NS-UNBLOCK" && state.family === "down";
  if ((isUse || isUnblockingDeadLink) && (kind === "unexpected" || kind === "wrong-path"))
    return ofState("uses a link that it must not");
  if (isPlain && stimulus.type === "NS-UNITDATA" && due === "NS-STATUS" && !offending)
    return ofState("uses a link that it must not");
  if (isPlain && due === "NS-UNITDATA") return ofState("does not use a link");
  if (offending?.cause === "nsvc-blocked" && due !== "NS-STATUS" && state.family !== "down")
    return ofState("does not use a link");
  return undefined;
}

function behaviourOf({ offending, stimulus }: Facts): string {
  if (!offending) return "silence";
  const name = offending.type === answerTo(stimulus?.type as Type) ? "answer" : offending.type;
  return offending.type === "NS-STATUS" ? `${name} ${offending.cause}` : name;
}

function ofFaultyPdu(facts: Facts): Diagnosis | undefined {
  const { offending, prompt, stimulus, rule, kind } = facts;
  if (!stimulus || !prompt || formOf(prompt) !== "faulty" || (facts.state.family === "down" && kind === "unexpected"))
    return undefined;
  if (offending?.type === "NS-STATUS" && (rule === "9.2.7-a" || facts.fields?.includes("pdu")))
    return always("misquotes a faulty PDU");
  return {
    symptom: `faulty PDU draws ${behaviourOf(facts)}`,
    isUnconditional: true,
    showsWrongState: offending?.type !== "NS-STATUS" && offending !== undefined,
  };
}

function ofReaction(facts: Facts): Diagnosis {
  const { kind, offending, stimulus, state } = facts;
  const due = dueTypeOf(facts);
  const behaviour = behaviourOf(facts);
  if (stimulus && kind === "unexpected" && state.awaits === "NS-RESET") return ofState("heeds a PDU during its reset");
  if (!offending) {
    const symptom = `no ${due === answerTo(stimulus?.type as Type) ? `answer to ${stimulus?.type}` : (due ?? facts.rule)}`;
    return due === "NS-STATUS" || stimulus?.variation ? inState(symptom) : ofState(symptom);
  }
  if (behaviour === "answer" && isChange(stimulus?.type as Type)) {
    if (kind === "unexpected" && offending.cause === undefined) return always("answers a change twice");
    return kind === "wrong-path"
      ? always("answers on the wrong link")
      : inState(`${offending.cause ? "refuses" : "accepts"} a change`);
  }
  if (kind === "unexpected" && isRequest(offending.type)) return ofState(`sends ${offending.type}`);
  const isOwnRequest = isRequest(offending.type) || offending.type === "NS-UNITDATA";
  if (isOwnRequest && kind === "wrong-content")
    return { ...always(`wrong ${offending.type} ${facts.fields?.join()}`), showsWrongState: offending.type === "NS-BLOCK" };
  return inState(`${kind === "unexpected" ? "unexpected" : "wrong"} ${behaviour}`);
}

export function diagnose(facts: Facts): Diagnosis {
  const { kind, stimulus, after } = facts;
  if (isFatal(facts)) return { symptom: `${kind} ${stimulus?.variation === "oversized" ? stimulus.type : ""}` };
  const form = ofForm(facts);
  if (form) return form;
  const diagnosis = ofTimers(facts) ?? ofService(facts) ?? ofFaultyPdu(facts) ?? ofReaction(facts);
  const coding = [stimulus?.variation, stimulus?.variation ? undefined : after.at(-1)?.variation].find((name) =>
    HARMLESS_CODINGS.includes(name ?? ""),
  );
  return { ...diagnosis, unacceptedCoding: coding };
}
