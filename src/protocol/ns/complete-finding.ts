// Completes the finding of a watcher or a script with everything that grouping and the headline need.
import { isAboutRepeats, isFatal, type Situation } from "../../monitor/finding.js";
import { decode } from "./codec/decode.js";
import { formatBriefly, formatPdu } from "./codec/notation.js";
import type { Finding, FindingInput } from "./findings.js";
import type { Message } from "./message.js";
import { answerTo, isRequest, requestsAnsweredBy } from "./procedures.js";
import { isRoutine, stateAwaiting } from "./situations.js";
import type { StateTracker } from "./state/tracker.js";
import { diagnose } from "./symptoms.js";

const BRING_LINK_UP = ["NS-RESET", "NS-RESET-ACK", "NS-UNBLOCK", "NS-UNBLOCK-ACK", "SNS-SIZE", "SNS-CONFIG", "SNS-CONFIG-ACK"];

/** The last thing that the tester did to the PCU: it sent `pdu`, or gave an operator's command. */
export interface Prompt {
  at: number;
  situation: Situation;
  pdu?: Message;
}

/** Whether the finding is about the PCU's reaction to the prompt, rather than about something later. */
function isReactionTo(prompt: Prompt, input: FindingInput, { entity }: StateTracker): boolean {
  const { offending, due, kind } = input;
  if (isAboutRepeats(input) || (kind === "malformed" && offending && isRequest(offending.type))) return false;
  if (offending && prompt.pdu && offending.index < prompt.pdu.index) return false;
  if (due && due.waited > entity.roundTrip && !offending) return false;
  const since = offending?.at ?? entity.now - (due?.waited ?? 0);
  return since - prompt.at <= entity.roundTrip;
}

function situationOf(input: FindingInput, prompt: Prompt | undefined, tracker: StateTracker): Situation {
  const { situations } = tracker;
  const { offending } = input;
  if (prompt && isReactionTo(prompt, input, tracker)) {
    const { stimulus } = prompt.situation;
    // Data may have been sent more than once, with an event in between.
    const isData = offending && stimulus?.type === "NS-UNITDATA" && isRoutine(stimulus);
    return isData ? { ...prompt.situation, after: situations.of(offending).after } : prompt.situation;
  }
  if (!offending) return prompt?.pdu ? situations.nowOn(prompt.pdu) : situations.current;
  if (!isAboutRepeats(input) || !isRequest(offending.type) || input.settings?.includes("timers.test"))
    return situations.of(offending);
  // What made the repeats stop may have come after the last of them.
  const { after } = input.kind === "too-few" ? situations.current : situations.of(offending);
  const own = offending.type === "NS-ALIVE" ? "outage" : `unanswered ${offending.type}`;
  const isOwnEnd = input.kind === "too-few" && after.at(-1)?.type === own;
  return { state: stateAwaiting(offending.type), after: isOwnEnd ? after.slice(0, -1) : after };
}

function pduTypesOf({ kind, offending, due }: FindingInput, { stimulus }: Situation): string[] {
  const refused =
    offending?.type === "NS-STATUS" && offending.pdu && kind !== "malformed" ? decode(offending.pdu).type : undefined;
  if (refused && !due?.types.includes("NS-STATUS") && kind !== "wrong-content") return [refused];
  const own = offending && kind !== "missing" ? [offending.type] : (due?.types ?? []);
  const requests = own.flatMap((type) => requestsAnsweredBy(type as Message["type"]));
  const isIgnoredAnswer = kind === "unexpected" && offending && answerTo(offending.type) === stimulus?.type;
  const isAboutStimulus =
    isFatal({ kind }) || isIgnoredAnswer || (kind !== "malformed" && requests.some((type) => type === stimulus?.type));
  return stimulus && isAboutStimulus ? [stimulus.type, ...own] : [...own];
}

export function completeFinding(
  input: FindingInput,
  prompt: Prompt | undefined,
  tracker: StateTracker,
  watcher?: string,
): Finding {
  const { kind, offending, due } = input;
  const situation = situationOf(input, prompt, tracker);
  const { state, stimulus } = situation;
  const isSilence = kind === "missing" && !offending;
  // For the SGSN, an NS-VC is dead until its own reset has been acknowledged.
  const isOwnReset = stimulus?.type === "NS-RESET" && !stimulus.variation;
  return {
    actual: offending && formatPdu(offending),
    ...input,
    ...situation,
    at: offending && kind !== "too-few" ? offending.at : tracker.entity.now,
    prompt: prompt?.pdu,
    reaction: offending && formatBriefly(offending, input.fields),
    watcher,
    ...diagnose({ ...input, ...situation, prompt: prompt?.pdu, watcher }),
    isLinkDown:
      isSilence &&
      (state.family !== "in-service" || isOwnReset) &&
      due?.types.some((type) => BRING_LINK_UP.includes(type)) === true,
    pduTypes: pduTypesOf(input, situation),
  };
}
