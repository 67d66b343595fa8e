// A finding is data. Reports make a headline from it, and no code parses that headline.

export const FINDING_KINDS = [
  "missing", // a PDU was due, and did not come in time
  "unexpected", // a PDU came that must not come
  "wrong-content", // the PDU that was due came, with a wrong field
  "wrong-path", // it came on another link
  "malformed",
  "interval", // a timer ran too long or too short
  "too-few", // a request was repeated too few times
  "too-many", // a request was repeated too many times
  "inconsistent", // a count or a time that the rules leave open differs from that of a fresh PCU
  "crash",
  "hang",
  "flood",
  "other", // anything else; `detail` describes it
] as const;

export type FindingKind = (typeof FINDING_KINDS)[number];

/** A PDU from the tester, a command of the operator, or the end of a procedure. */
export interface Stimulus {
  type: string;
  /** How it differs from the ordinary one of its type, if it does. */
  variation?: string;
  /** The type of a smaller event that this one contains. For example, an outage contains lost answers. */
  includes?: string;
  text: string;
}

/** The state of a link or a BVC, as a finding names it. */
export interface LinkCondition {
  name: string;
  /** States that a PCU is likely to treat alike have the same family. */
  family: string;
  /** The PCU's own request that is still unanswered in this state. */
  awaits?: string;
  text: string;
}

/** The state of a link at some moment, and the events that led to it. */
export interface Situation {
  state: LinkCondition;
  /** What the PCU had to react to, if anything. */
  stimulus?: Stimulus;
  /** The earlier events, oldest first. Routine traffic is left out. */
  after: readonly Stimulus[];
}

/** What a watcher or a step of a script reports. */
export interface FindingInput<Pdu> {
  kind: FindingKind;
  /** The description that the watcher or the step gives. */
  detail: string;
  /** Why the offending PDU is wrong, if the PDU alone does not show that. */
  meaning?: string;
  /** The requirement that was broken; by default the first that the watcher or the case checks. */
  rule?: string;
  /** Makes the finding a warning, whatever the level of its requirement. */
  weight?: "tolerable";
  expected?: string;
  actual?: string;
  offending?: Pdu;
  /** The PDUs that were due, and how long they were waited for. */
  due?: { types: readonly string[]; text: string; waited: number };
  /** The type of the PDU that did not come, for a finding that has no `due`. */
  missing?: string;
  /** The fields of the offending PDU that are wrong. */
  fields?: readonly string[];
  /** How often a request was sent. */
  count?: number;
  /** By how much an interval was too long. It is negative if the interval was too short. */
  excess?: number;
  /** The names of the settings that determine the deadline or the interval. */
  settings?: readonly string[];
  /** What the finding depends on. No delay can cause one of `form`, or of `content` (a wrong field in the expected PDU). */
  basis?: "form" | "content" | "time";
  /** Whether packet loss in a capture is ruled out as the cause. If absent, that follows from `basis` and the watcher. */
  cannotBeLoss?: boolean;
}

/** The protocol's classification of a finding. Grouping uses it to gather the findings of one bug. */
export interface Diagnosis {
  /** Equal for two findings in which the PCU does the same wrong thing. */
  symptom: string;
  /** Findings with this symptom are one bug, whatever their situations. */
  isUnconditional?: boolean;
  /** Set if the finding shows that the PCU is in this state, instead of the one that the PDUs should have led to. */
  wrongState?: string;
  /** Set if the finding depends on the PCU's state. It lists the wrong states in which any PCU would behave like this. */
  explainedBy?: readonly string[];
  /**
   * The part of the PCU that is at fault, if not its procedures. A common rule does not make one bug of findings in two parts.
   */
  part?: string;
  /** The same symptom under two requirements counts as two bugs. */
  differsByRule?: boolean;
  /** What is unusual about the PDU that led to the finding. Any one of these features may be the cause. */
  unusualFeatures?: readonly string[];
  /** The last event before the finding, which may be its stimulus. */
  trigger?: Stimulus;
}

/** One thing that the PCU did wrong, with the situation in which it happened. */
export interface Finding<Pdu> extends FindingInput<Pdu>, Situation, Diagnosis {
  /** When the wrong PDU came, or the deadline passed. */
  at: number;
  /** The protocol layer that the finding is about. It is absent for the lowest layer. */
  layer?: string;
  /** The name of the watcher that found it, if one did. */
  watcher?: string;
  /** The tester's last PDU before the finding, or the request whose answer was due. */
  prompt?: Pdu;
  /** A short description of the offending PDU. */
  reaction?: string;

  /** The link is out of service, because a PDU that would bring it into service did not come. */
  isLinkDown: boolean;
  /** The types of the PDUs that the PCU sent wrongly, did not send, or did not accept. */
  pduTypes: readonly string[];
}

/** These fail a case whatever it was about. */
export function isFatal({ kind }: { kind?: FindingKind }): boolean {
  return kind === "crash" || kind === "hang" || kind === "flood";
}

export function isAboutRepeats({ kind }: { kind?: FindingKind }): boolean {
  return kind === "too-few" || kind === "too-many" || kind === "interval";
}

/** Lists how a situation differs from the simplest one: a fresh PCU, in service, that receives an ordinary PDU. */
export function conditionsOf({ state, stimulus, after }: Situation): string[] {
  const ofEvents = after.flatMap(({ type, variation, includes }) => [type, variation ?? [], includes ?? []].flat());
  const ofStimulus = stimulus?.variation ? [stimulus.variation, stimulus.type] : [];
  return [...new Set([...ofEvents, ...ofStimulus, ...(state.family === "in-service" ? [] : [state.family])])];
}

/** Whether two findings report the same thing, so that only one of them needs to be kept. */
export function isSameFinding(one: Finding<unknown>, other: Finding<unknown>): boolean {
  const areEqual = (["watcher", "rule", "weight", "symptom"] as const).every((field) => one[field] === other[field]);
  return areEqual && one.stimulus?.variation === other.stimulus?.variation;
}

/** Whether `finding` adds nothing to `simpler`: it reports the same thing, and has all the conditions of `simpler`. */
export function isCoveredBy(simpler: Finding<unknown>, finding: Finding<unknown>): boolean {
  if (!isSameFinding(simpler, finding)) return false;
  const conditions = conditionsOf(finding);
  return conditionsOf(simpler).every((condition) => conditions.includes(condition));
}
