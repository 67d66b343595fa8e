// Completes a BSSGP finding of a watcher or a script with everything that grouping and the headline need.
import { isAboutRepeats, isFatal, type Diagnosis, type Situation } from "../../monitor/finding.js";
import { formatPdu } from "../ns/codec/notation.js";
import type { Finding, FindingInput } from "../ns/findings.js";
import type { Message } from "../ns/message.js";
import type { Entity } from "../ns/state/entity.js";
import { BSSGP_IE_NAMES, type BssgpIeName } from "./ies.js";
import { formatBssgpFields } from "./notation.js";
import { isBvcRequest } from "./procedures.js";
import { stateAwaiting, type BvcSituations } from "./situations.js";

/** `situation` is given if the finding is reported later than it happened. */
export type BssgpFindingInput = FindingInput & { situation?: Situation };

/** The prefix keeps these apart from the NS IEs with the same names. */
export const ieSubject = (name: string): string => `bssgp.${name}`;

/** Whether the finding is about the PCU's reaction to the prompt, rather than about something later. */
function isReactionTo(prompt: Message, input: FindingInput, { now, roundTrip }: Entity): boolean {
  const { offending, due } = input;
  if (prompt.direction !== "sent" || isAboutRepeats(input)) return false;
  if (due && due.waited > roundTrip) return false;
  const since = offending?.at ?? now - (due?.waited ?? 0);
  return since >= prompt.at && since - prompt.at <= roundTrip;
}

function situationOf(input: FindingInput, prompt: Message | undefined, situations: BvcSituations, entity: Entity): Situation {
  const { offending, kind } = input;
  if (prompt && isReactionTo(prompt, input, entity)) return situations.of(prompt);
  if (!offending) return situations.current;
  const type = offending.bssgp?.type;
  if (!isAboutRepeats(input) || !isBvcRequest(type)) return situations.of(offending);
  // What made the repeats stop may have come after the last of them.
  return { state: stateAwaiting(type), after: (kind === "too-few" ? situations.current : situations.of(offending)).after };
}

/** Describes the offending PDU by its type, its wrong fields and, for STATUS, its cause. */
function reactionOf({ offending, fields = [] }: FindingInput): string | undefined {
  if (!offending?.bssgp) return offending?.type;
  const isShown = (name: BssgpIeName): boolean =>
    fields.includes(name) || (name === "cause" && offending.bssgp?.type === "STATUS");
  return formatBssgpFields(offending.bssgp, BSSGP_IE_NAMES.filter(isShown), offending.isPrivate);
}

function diagnose(input: FindingInput, { stimulus, after }: Situation): Diagnosis {
  const { kind, offending, due, fields = [], excess = 0 } = input;
  const trigger = stimulus ?? after.at(-1);
  const type = offending?.bssgp?.type;
  if (isFatal(input)) return { symptom: `${kind} in BSSGP`, trigger };
  if (kind === "malformed") return { symptom: `malformed ${type} ${fields.join()}`, isUnconditional: true };
  if (kind === "interval") return { symptom: `${type} too ${excess > 0 ? "late" : "early"}`, trigger };
  if (isAboutRepeats(input)) return { symptom: `${kind} ${type}`, isUnconditional: kind === "too-many", trigger };
  const behaviour = offending ? `${type} ${type === "STATUS" ? offending.bssgp?.cause : ""}` : `no ${due?.types[0]}`;
  // A PCU that mishandles an unusual PDU does so in one piece of code, whatever state it is in.
  const isUnconditional = stimulus?.variation !== undefined;
  return { symptom: `${stimulus?.text ?? kind}: ${behaviour}`, differsByRule: !stimulus, isUnconditional, trigger };
}

function pduTypesOf({ kind, offending, due }: FindingInput, prompt: Message | undefined, { stimulus }: Situation): string[] {
  const own = offending?.bssgp && kind !== "missing" ? [offending.bssgp.type] : (due?.types.slice(0, 1) ?? []);
  return stimulus && prompt?.bssgp ? [...own, prompt.bssgp.type] : own;
}

export function completeBssgpFinding(
  { situation: given, ...input }: BssgpFindingInput,
  prompt: Message | undefined,
  situations: BvcSituations,
  entity: Entity,
): Finding {
  const { kind, offending, fields } = input;
  const situation = given ?? situationOf(input, prompt, situations, entity);
  return {
    actual: offending && formatPdu(offending),
    ...input,
    ...situation,
    ...diagnose(input, situation),
    layer: "bssgp",
    at: offending && kind !== "too-few" ? offending.at : entity.now,
    fields: fields?.map(ieSubject),
    prompt,
    reaction: reactionOf(input),
    isLinkDown: false,
    pduTypes: pduTypesOf(input, prompt, situation),
  };
}
