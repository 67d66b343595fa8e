// One bug, one finding: says which findings show the same bug, and which only follow from another.
// docs/reading-a-failure.md gives the method.
import { conditionsOf, type Finding } from "./finding.js";
import type { PassedSituations } from "./trials.js";

/** A finding that comes later than this after another is not taken for its consequence. */
const LONGEST_AFTERMATH = 120_000;

/** A finding in one execution: a script, a history, or one PCU of a capture. */
export interface Sighting {
  finding: Finding<unknown>;
  /** The requirement that it cites. */
  rule?: string;
  execution: string;
  /** It came on the way to a script's starting state. */
  inSetup?: boolean;
  /** The watchers whose findings can cause this one. */
  dependsOn?: readonly string[];
}

export interface Group<Member> {
  /** Those that show the bug itself, the simplest first. */
  members: Member[];
  consequences: Member[];
}

const isWithin = (some: readonly string[], all: readonly string[]): boolean => some.every((item) => all.includes(item));

/** Whether a script and a watcher have both found one wrong PDU, or one missing answer. */
function isSameOccurrence(own: Sighting, watched: Sighting): boolean {
  const [one, two] = [own.finding, watched.finding];
  if (one.watcher || !two.watcher || (two.kind === "malformed" && one.symptom !== two.symptom)) return false;
  if (one.symptom === two.symptom || own.rule === watched.rule) return true;
  if (one.offending && two.offending) return one.offending === two.offending;
  return one.stimulus !== undefined && two.stimulus !== undefined && one.prompt === two.prompt;
}

class Grouping<Member extends Sighting> {
  /** The simplest first. */
  readonly #all: Member[];
  readonly #passed: PassedSituations;
  readonly #conditions = new Map<Member, string[]>();
  /** Each in the order of time. */
  readonly #byExecution = new Map<string, Member[]>();
  readonly #groupOf = new Map<Member, Group<Member>>();

  constructor(sightings: readonly Member[], passed: PassedSituations) {
    this.#passed = passed;
    for (const sighting of sightings) this.#conditions.set(sighting, conditionsOf(sighting.finding));
    this.#all = sightings.toSorted((one, other) => this.#conditionsOf(one).length - this.#conditionsOf(other).length);
    for (const sighting of sightings.toSorted((one, other) => one.finding.at - other.finding.at))
      this.#byExecution.set(sighting.execution, [...(this.#byExecution.get(sighting.execution) ?? []), sighting]);
  }

  groups(): Group<Member>[] {
    const causes = new Map(this.#all.map((sighting) => [sighting, this.#earlierCauseOf(sighting)]));
    const firsts = this.#all.filter((sighting) => !causes.get(sighting));
    for (const sighting of firsts)
      this.#join(sighting, this.#groupWithSameBug(sighting) ?? { members: [], consequences: [] }, "members");
    for (const sighting of firsts) this.#merge(this.#twinOf(sighting), sighting, "members");
    for (const group of this.#distinctGroups()) this.#placeUnderSimpler(group);
    for (const sighting of [...this.#byExecution.values()].flat()) {
      const cause = causes.get(sighting);
      if (!cause) continue;
      const same = this.#groupWithSameBug(sighting);
      const group = same ?? this.#groupOf.get(cause) ?? { members: [], consequences: [] };
      this.#join(sighting, group, same || !this.#groupOf.has(cause) ? "members" : "consequences");
    }
    const inOrder = (members: Member[]): Member[] => this.#all.filter((sighting) => members.includes(sighting));
    return this.#distinctGroups().map((group) => ({
      members: inOrder(group.members),
      consequences: inOrder(group.consequences),
    }));
  }

  #conditionsOf(sighting: Member): string[] {
    return this.#conditions.get(sighting) ?? [];
  }

  #distinctGroups(): Group<Member>[] {
    return [...new Set(this.#groupOf.values())];
  }

  #join(sighting: Member, group: Group<Member>, as: keyof Group<Member>): void {
    group[as].push(sighting);
    this.#groupOf.set(sighting, group);
  }

  #merge(into: Member | undefined, from: Member, as: keyof Group<Member>): void {
    const [kept, gone] = [into && this.#groupOf.get(into), this.#groupOf.get(from)];
    if (!kept || !gone || kept === gone) return;
    for (const sighting of gone.members) this.#join(sighting, kept, as);
    for (const sighting of gone.consequences) this.#join(sighting, kept, "consequences");
  }

  #twinOf(sighting: Member): Member | undefined {
    return this.#byExecution.get(sighting.execution)?.find((other) => isSameOccurrence(sighting, other));
  }

  /** The finding of the watcher that saw it, which is the script's own finding only if no watcher did. */
  #watched(sighting: Member): Finding<unknown> {
    return (this.#twinOf(sighting) ?? sighting).finding;
  }

  /** The first finding of the same execution that explains this one. */
  #earlierCauseOf(later: Member): Member | undefined {
    const all = this.#byExecution.get(later.execution) ?? [];
    const two = later.finding;
    const watched = this.#watched(later);
    // A PCU that never keeps a rule needs no other explanation for breaking it.
    const mayDepend = two.dependsOnState && (!watched.watcher || this.#passed.hasAny(watched));
    return all.slice(0, all.indexOf(later)).find((earlier) => {
      const one = earlier.finding;
      if (!one.watcher || two.at - one.at > LONGEST_AFTERMATH || isSameOccurrence(later, earlier)) return false;
      if (later.dependsOn?.includes(one.watcher) || later.rule === undefined) return true;
      return one.showsWrongState === true && mayDepend && (watched.watcher !== undefined || !earlier.inSetup);
    });
  }

  #groupWithSameBug(sighting: Member): Group<Member> | undefined {
    const isSame = (member: Member): boolean => this.#isSameBug(member, sighting);
    return this.#distinctGroups().find(({ members }) => members.some(isSame));
  }

  #isSameBug(simpler: Member, other: Member): boolean {
    const [one, two] = [simpler.finding, other.finding];
    if (one.unacceptedCoding && one.unacceptedCoding === two.unacceptedCoding) return true;
    if (one.symptom !== two.symptom) return false;
    const [some, others] = [this.#conditionsOf(simpler), this.#conditionsOf(other)];
    if (one.isUnconditional || isWithin(some, others)) return true;
    // The two need two explanations if the PCU did right in a situation that had just what they have in common.
    const shared = some.filter((condition) => others.includes(condition));
    const checks = [this.#watched(simpler), this.#watched(other)].filter(({ watcher }) => watcher);
    if (checks.length === 0)
      return one.stimulus?.variation === two.stimulus?.variation && (shared.length > 0 || simpler.rule === other.rule);
    return !checks.some((check) => this.#passed.has(check, shared));
  }

  /** A PCU that is in the wrong state after some event shows nothing new when more is added to that. */
  #placeUnderSimpler({ members }: Group<Member>): void {
    const [first] = members;
    const others = this.#all.filter((one) => this.#groupOf.get(one)?.members.includes(one) && !members.includes(one));
    const causeOf = (sighting: Member): Member | undefined => others.find((simpler) => this.#explains(simpler, sighting));
    if (first && members.every(causeOf)) this.#merge(causeOf(first), first, "consequences");
  }

  #explains(simpler: Member, other: Member): boolean {
    const [one, two] = [simpler.finding, other.finding];
    if (other.dependsOn?.includes(one.watcher ?? "") && !this.#passed.hasAny(one)) return true;
    const [event, another] = one.after;
    if (!one.showsWrongState || !event) return false;
    const isOrdinary = !another && !event.variation;
    if (isOrdinary && (two.stimulus ?? two.after.at(-1))?.type === event.type && two.dependsOnState) return true;
    return two.showsWrongState === true && isWithin(this.#conditionsOf(simpler), this.#conditionsOf(other));
  }
}

export function groupFindings<Member extends Sighting>(sightings: readonly Member[], passed: PassedSituations): Group<Member>[] {
  return new Grouping(sightings, passed).groups();
}
