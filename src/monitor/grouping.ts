// Decides which findings show the same bug, and which are only consequences of another bug.
// The section "One bug, one finding" of docs/architecture.md gives an overview of the rules.
import { distinct, groupBy } from "../lists.js";
import { conditionsOf, isFatal, type Finding } from "./finding.js";
import type { PassedSituations } from "./trials.js";

/** A finding can be the consequence of an earlier one for at most this many milliseconds. */
const MAX_CONSEQUENCE_DELAY = 120_000;

/** A sequence of this many events is so specific that two different bugs are unlikely to need the same one. */
const LONG_SEQUENCE = 4;

/** A finding in one execution: a script, a history, or one PCU of a capture. */
export interface Occurrence {
  finding: Finding<unknown>;
  /** The requirement that it cites. */
  rule?: string;
  execution: string;
  /** The finding came while a script was still setting up its starting state. */
  inSetup?: boolean;
  /** The watchers whose findings can cause this one. */
  dependsOn?: readonly string[];
}

export interface Group<Member> {
  /** The findings that show the bug itself, the simplest first. */
  members: Member[];
  consequences: Member[];
}

/** The ways in which two findings can match, the most reliable first. */
const MATCH_KINDS = ["symptom", "unusual-pdu", "situation"] as const;
type MatchKind = (typeof MATCH_KINDS)[number];

const isSubset = (some: readonly string[], all: readonly string[]): boolean => some.every((item) => all.includes(item));

const newGroup = <Member>(): Group<Member> => ({ members: [], consequences: [] });

const symptomOf = ({ finding: { symptom, differsByRule }, rule }: Occurrence): string =>
  differsByRule ? `${symptom} ${rule}` : symptom;

const haveSameRule = (one: Occurrence, other: Occurrence): boolean => one.rule !== undefined && one.rule === other.rule;

const haveSameTrigger = (one: Finding<unknown>, other: Finding<unknown>): boolean => one.trigger?.text === other.trigger?.text;

/** Whether the PDU behind the first finding has only one unusual feature, and the PDU behind the second has it too. */
function shareUnusualFeature(
  { unusualFeatures: some = [] }: Finding<unknown>,
  { unusualFeatures: others = [] }: Finding<unknown>,
): boolean {
  return some.length === 1 && isSubset(some, others);
}

/** A PCU that does not answer an ordinary PDU after some event will not answer its variants either. */
function isSilenceOnVariant(one: Finding<unknown>, other: Finding<unknown>): boolean {
  const isVariant =
    one.stimulus?.type === other.stimulus?.type && !one.stimulus?.variation && other.stimulus?.variation !== undefined;
  const sharesEvent = one.after.some(({ type }) => other.after.some((event) => event.type === type));
  return isVariant && sharesEvent && [one, other].every(({ kind, offending }) => kind === "missing" && !offending);
}

/** Whether both have the same symptom and rule, and each follows a single event, of the same type. */
function followVariantsOfOnePdu(first: Occurrence, second: Occurrence): boolean {
  const [one, two] = [first.finding, second.finding];
  const isAlike = haveSameRule(first, second) && one.symptom === two.symptom && !isFatal(one);
  const followSingleEvent = [one, two].every(({ stimulus, after }) => !stimulus && after.length === 1);
  return isAlike && followSingleEvent && one.after[0]?.type === two.after[0]?.type;
}

/** Whether a script and a watcher have both found the same wrong PDU, or the same missing answer. */
function isSameOccurrence(byScript: Occurrence, byWatcher: Occurrence): boolean {
  const [one, two] = [byScript.finding, byWatcher.finding];
  if (one.watcher || !two.watcher) return false;
  if (one.symptom === two.symptom) return true;
  // A PDU can be both malformed and wrong in another way, which makes two bugs.
  if (two.kind === "malformed") return false;
  if (byScript.rule === byWatcher.rule) return true;
  if (one.offending && two.offending) return one.offending === two.offending;
  return one.stimulus !== undefined && two.stimulus !== undefined && one.prompt === two.prompt;
}

/**
 * Whether `one` shows that an ordinary event puts the PCU in a wrong state, and `two` follows an event of the same type.
 * A PCU that mishandles the ordinary event will mishandle its variants too.
 */
function followsMishandledEvent(one: Finding<unknown>, two: Finding<unknown>, wrongState: string): boolean {
  if (!one.trigger || one.trigger.variation || one.trigger.type !== two.trigger?.type) return false;
  const hasFewOrdinaryEvents = one.after.length <= 2 && one.after.every(({ variation }) => !variation);
  const sharesAllEvents = one.after.every(({ text }) => two.after.some((event) => event.text === text));
  const fitsItsWrongState = one.explainedBy?.length === 0 || one.explainedBy?.includes(wrongState) === true;
  return (hasFewOrdinaryEvents || sharesAllEvents) && fitsItsWrongState;
}

class Grouping<Member extends Occurrence> {
  /** All findings, the simplest first. */
  readonly #all: Member[];
  readonly #passed: PassedSituations;
  readonly #conditions = new Map<Member, string[]>();
  /** The findings of each execution, in the order of time. */
  readonly #byExecution: ReadonlyMap<string, Member[]>;
  /** For each finding, the earlier one of the same execution that explains it. */
  readonly #causes = new Map<Member, Member | undefined>();
  /** The kind of match by which a finding joined its group. A match by situation is not recorded. */
  readonly #joinedBy = new Map<Member, MatchKind>();
  readonly #groupOf = new Map<Member, Group<Member>>();

  constructor(occurrences: readonly Member[], passed: PassedSituations) {
    this.#passed = passed;
    for (const occurrence of occurrences) this.#conditions.set(occurrence, conditionsOf(occurrence.finding));
    const complexityOf = (occurrence: Member): number =>
      this.#conditionsOf(occurrence).length + Math.max(1, occurrence.finding.unusualFeatures?.length ?? 0);
    this.#all = occurrences.toSorted((one, other) => complexityOf(one) - complexityOf(other));
    const inTime = occurrences.toSorted((one, other) => one.finding.at - other.finding.at);
    this.#byExecution = new Map(groupBy(inTime, ({ execution }) => execution));
  }

  groups(): Group<Member>[] {
    for (const occurrence of this.#all) this.#causes.set(occurrence, this.#earlierCauseOf(occurrence));
    this.#groupIndependentFindings();
    // The most complex groups go first, so that a chain of consequences ends in the simplest group.
    for (const group of this.#distinctGroups().reverse()) this.#moveUnderSimplerGroup(group);
    this.#addCausedFindings();
    const inOrder = (members: Member[]): Member[] => this.#all.filter((occurrence) => members.includes(occurrence));
    return this.#distinctGroups().map((group) => ({
      members: inOrder(group.members),
      consequences: inOrder(group.consequences),
    }));
  }

  /** Groups the findings that no earlier finding of their execution explains. */
  #groupIndependentFindings(): void {
    const independent = this.#all.filter((occurrence) => !this.#causes.get(occurrence));
    for (const occurrence of independent) this.#join(occurrence, this.#groupWithSameBug(occurrence) ?? newGroup(), "members");
    for (const occurrence of independent) this.#merge(this.#watcherDuplicateOf(occurrence), occurrence, "members");
    for (const occurrence of independent) {
      const variant = independent.find((other) => followVariantsOfOnePdu(other, occurrence));
      this.#merge(variant, occurrence, "members");
    }
  }

  /** A finding with an earlier cause joins a group that shows the same bug, or else is a consequence in the group of its cause. */
  #addCausedFindings(): void {
    for (const occurrence of [...this.#byExecution.values()].flat()) {
      const cause = this.#causes.get(occurrence);
      if (!cause) continue;
      const sameBug = this.#groupWithSameBug(occurrence);
      const groupOfCause = this.#groupOf.get(cause);
      if (sameBug) this.#join(occurrence, sameBug, "members");
      else if (groupOfCause) this.#join(occurrence, groupOfCause, "consequences");
      else this.#join(occurrence, newGroup(), "members");
    }
  }

  #conditionsOf(occurrence: Member): string[] {
    return this.#conditions.get(occurrence) ?? [];
  }

  #distinctGroups(): Group<Member>[] {
    return distinct([...this.#groupOf.values()]);
  }

  #join(occurrence: Member, group: Group<Member>, as: keyof Group<Member>): void {
    group[as].push(occurrence);
    this.#groupOf.set(occurrence, group);
  }

  /** Moves the whole group of `from` into the group of `into`. */
  #merge(into: Member | undefined, from: Member, as: keyof Group<Member>): void {
    const target = into && this.#groupOf.get(into);
    const source = this.#groupOf.get(from);
    if (!target || !source || target === source) return;
    for (const occurrence of source.members) this.#join(occurrence, target, as);
    for (const occurrence of source.consequences) this.#join(occurrence, target, "consequences");
  }

  /** For a script's finding: a watcher's finding about the same PDU or the same silence. */
  #watcherDuplicateOf(occurrence: Member): Member | undefined {
    return this.#byExecution.get(occurrence.execution)?.find((other) => isSameOccurrence(occurrence, other));
  }

  /** The watcher's version of a finding if there is one, because only watchers have dependencies and passed situations. */
  #preferWatcher(occurrence: Member): Member {
    return this.#watcherDuplicateOf(occurrence) ?? occurrence;
  }

  /** The first finding of the same execution that explains this one. */
  #earlierCauseOf(later: Member): Member | undefined {
    const all = this.#byExecution.get(later.execution) ?? [];
    const two = later.finding;

    // If a PDU should not have come at all, a fault in its coding is secondary.
    if (two.kind === "malformed") {
      const unexpected = all.find(
        ({ finding }) => finding.kind === "unexpected" && finding.watcher && finding.offending === two.offending,
      );
      if (unexpected) return unexpected;
    }

    const { finding: watched, dependsOn = [] } = this.#preferWatcher(later);
    // If the PCU never keeps a rule, a wrong state is not the reason why it broke the rule here.
    const mayDependOnState = two.explainedBy !== undefined && (!watched.watcher || this.#passed.hasAny(watched));
    return all.slice(0, all.indexOf(later)).find((earlier) => {
      const one = earlier.finding;
      const isDuplicate = this.#watcherDuplicateOf(earlier) !== undefined || isSameOccurrence(later, earlier);
      if (isDuplicate || two.at - one.at > MAX_CONSEQUENCE_DELAY) return false;
      if (dependsOn.includes(one.watcher ?? "") || later.rule === undefined) return true;
      return one.wrongState !== undefined && mayDependOnState && (watched.watcher !== undefined || !earlier.inSetup);
    });
  }

  /**
   * Tries the most reliable kind of match first. A member that joined by its symptom or by an unusual PDU attracts others
   * only by the same kind of match. Otherwise a chain of different matches could join unrelated bugs.
   */
  #groupWithSameBug(occurrence: Member): Group<Member> | undefined {
    const members = this.#distinctGroups().flatMap((group) => group.members);
    for (const kind of MATCH_KINDS) {
      const match = members.find(
        (member) => (this.#joinedBy.get(member) ?? kind) === kind && this.#matches(kind, member, occurrence),
      );
      if (!match) continue;
      if (kind !== "situation") this.#joinedBy.set(occurrence, kind);
      return this.#groupOf.get(match);
    }
    return undefined;
  }

  #matches(kind: MatchKind, simpler: Member, other: Member): boolean {
    if (kind === "symptom") return this.#hasSameSymptom(simpler, other);
    if (kind === "unusual-pdu") return shareUnusualFeature(simpler.finding, other.finding);
    return symptomOf(simpler) === symptomOf(other)
      ? this.#isOneBugInTwoSituations(simpler, other)
      : this.#isOneBugWithTwoSymptoms(simpler, other);
  }

  #hasAllConditionsOf(simpler: Member, other: Member): boolean {
    return isSubset(this.#conditionsOf(simpler), this.#conditionsOf(other));
  }

  #hasSameSymptom(simpler: Member, other: Member): boolean {
    const { isUnconditional = false } = simpler.finding;
    return symptomOf(simpler) === symptomOf(other) && (isUnconditional || this.#hasAllConditionsOf(simpler, other));
  }

  /** For two findings whose symptoms differ. */
  #isOneBugWithTwoSymptoms(simpler: Member, other: Member): boolean {
    const [one, two] = [simpler.finding, other.finding];
    if (one.part !== two.part) return false;
    const hasAllConditions = this.#hasAllConditionsOf(simpler, other);
    const hasSameConditions = hasAllConditions && this.#hasAllConditionsOf(other, simpler);

    // Two bugs are unlikely to need the same long sequence of events, and both to show as silence.
    const areLateSilences = [one, two].every(({ kind, after }) => kind === "missing" && after.length >= LONG_SEQUENCE);
    if (hasSameConditions && areLateSilences) return true;

    // Two rules can require the same PDU, which the PCU stops sending after one event.
    const haveSameFirstEvent = one.after.length > 0 && one.after[0]?.type === two.after[0]?.type;
    if (one.symptom === two.symptom && haveSameFirstEvent) return true;

    // One rule that is broken in one situation is one bug. A wrong timer or a wrong coding is a separate bug, though.
    const isSameSituation = haveSameTrigger(one, two) && (hasSameConditions || (one.after.length > 0 && hasAllConditions));
    const isAboutTimerOrCoding = [one, two].some(({ kind }) => kind === "interval" || kind === "malformed");
    return haveSameRule(simpler, other) && isSameSituation && !isAboutTimerOrCoding;
  }

  /** For two findings with the same symptom, whose conditions differ. */
  #isOneBugInTwoSituations(simpler: Member, other: Member): boolean {
    const [one, two] = [simpler.finding, other.finding];
    const isSameRule = haveSameRule(simpler, other);
    const isSameTrigger = haveSameTrigger(one, two);

    // The same trigger makes them one bug, unless each also needs an earlier event, which may tell them apart.
    const isAfterSameEvent = one.stimulus !== undefined && one.after.at(-1)?.text === two.after.at(-1)?.text;
    const needEarlierEvents = !isAfterSameEvent && [one, two].every(({ watcher, after }) => watcher && after.length > 1);
    if (isSameTrigger && !needEarlierEvents) return true;

    // A fresh PCU reacts wrongly to two PDUs of the same type.
    const isSameStimulusType = one.stimulus !== undefined && one.stimulus.type === two.stimulus?.type;
    if (isSameRule && isSameStimulusType && one.after.length === 0 && two.after.length === 0) return true;

    // Different unusual PDUs that break different rules point to different bugs.
    if (one.unusualFeatures && two.unusualFeatures && !isSameRule && !isSameTrigger) return false;
    return this.#mayBeCausedBySharedConditions(simpler, other);
  }

  /** Whether the conditions that two findings share can explain both. They cannot if a trial passed under just those conditions. */
  #mayBeCausedBySharedConditions(simpler: Member, other: Member): boolean {
    const [one, two] = [simpler.finding, other.finding];
    const isSameRule = haveSameRule(simpler, other);
    const shared = this.#conditionsOf(simpler).filter(
      (condition) => this.#conditionsOf(other).includes(condition) && condition !== one.stimulus?.type,
    );
    const watched = [simpler, other]
      .map((occurrence) => this.#preferWatcher(occurrence).finding)
      .filter(({ watcher }) => watcher);
    const watcherCount = new Set(watched.map(({ watcher }) => watcher)).size;

    // Scripts record no passed situations, so there is no trial to compare with.
    if (watcherCount === 0) return one.stimulus?.variation === two.stimulus?.variation && (shared.length > 0 || isSameRule);
    if (watcherCount === 2 && isSameRule) return true;
    const isSameWatcher = watched.length === 2 && watcherCount === 1;
    const areRelated = isSameRule || isSameWatcher || shared.length > 0;
    return areRelated && !watched.some((finding) => this.#passed.has(finding, shared));
  }

  /** Turns a group into consequences of another, if each of its members is explained by a member of some other group. */
  #moveUnderSimplerGroup({ members }: Group<Member>): void {
    const [first] = members;
    const others = this.#all.filter((one) => this.#groupOf.get(one)?.members.includes(one) && !members.includes(one));
    const causeOf = (occurrence: Member): Member | undefined => others.find((simpler) => this.#explains(simpler, occurrence));
    if (first && members.every(causeOf)) this.#merge(causeOf(first), first, "consequences");
  }

  /** Whether `other` is a consequence of the bug that `simpler` shows. The two may come from different executions. */
  #explains(simpler: Member, other: Member): boolean {
    return (
      this.#dependsOnRuleNeverKept(simpler, other) ||
      this.#showsMoreOfSameBug(simpler, other) ||
      isSilenceOnVariant(simpler.finding, other.finding) ||
      this.#explainsByWrongState(simpler, other)
    );
  }

  /** Whether the watcher of `other` depends on that of `simpler`, which never saw the PCU keep its rule. */
  #dependsOnRuleNeverKept({ finding }: Member, other: Member): boolean {
    const { dependsOn = [] } = this.#preferWatcher(other);
    return dependsOn.includes(finding.watcher ?? "") && !this.#passed.hasAny(finding);
  }

  /** Whether `other` has all the events of `simpler`, and led to its symptom, so that it only shows more of the same bug. */
  #showsMoreOfSameBug(simpler: Member, other: Member): boolean {
    const leadsToSymptom = [...this.#causes].some(([later, cause]) => cause === other && this.#hasSameSymptom(simpler, later));
    return leadsToSymptom && simpler.finding.after.length > 1 && this.#hasAllConditionsOf(simpler, other);
  }

  /** Whether `simpler` shows that some events put the PCU in a wrong state, and `other` is what such a PCU does after them. */
  #explainsByWrongState(simpler: Member, other: Member): boolean {
    const [one, two] = [simpler.finding, other.finding];
    if (!one.wrongState || !two.explainedBy?.length) return false;
    // A wrong state that no event brought about could explain anything, so it may only explain a finding without a rule.
    const [simplest] = this.#groupOf.get(simpler)?.members ?? [];
    if (!simplest?.finding.trigger && other.rule !== undefined) return false;
    if (followsMishandledEvent(one, two, one.wrongState)) return true;

    if (!two.explainedBy.includes(one.wrongState)) return false;
    if (one.after.length === 0 && other.rule !== undefined) return false;
    return isSubset(this.#conditionsOf(simpler), [...this.#conditionsOf(other), two.stimulus?.type ?? ""]);
  }
}

export function groupFindings<Member extends Occurrence>(
  occurrences: readonly Member[],
  passed: PassedSituations,
): Group<Member>[] {
  return new Grouping(occurrences, passed).groups();
}
