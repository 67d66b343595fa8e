// How long the cases of a run take, and how much of that is left.
import type { Settings } from "../../settings/settings.js";
import type { Target } from "../../targets/target.js";
import type { Case } from "../catalogue/cases.js";
import type { Rehearsal } from "./rehearsal.js";

export interface Conditions {
  /** Each case meets the PCU as the last one left it. */
  isCarriedOver: boolean;
  startsByOperator: boolean;
  settings: Settings;
}

/** From an answered NS-ALIVE until the PCU gives the link up. */
export function outageTime({ timers, retries }: Settings): number {
  return timers.test + (retries.alive + 1) * timers.alive;
}

export const isCarriedOver = (target: Target): boolean => target.lacks("restart") !== undefined;

/** It waits for an outage even where the operator's reset would do, so that the repeats after an outage are judged too. */
export const keepsOutage = ({ id }: Case): boolean => id === "reset/retry-interval";

/** In milliseconds. A case that was not rehearsed is taken to wait for one outage. */
export function timeOf(rehearsal: Rehearsal, conditions: Conditions, nextStartsOver = false): number {
  const { subject, outcome, isSkipped, startsOver, changesEndpoints } = rehearsal;
  const outage = outageTime(conditions.settings);
  if (!outcome) return outage;
  if (rehearsal.shownBy) return 0;
  if (isSkipped || !conditions.isCarriedOver) return outcome.protocolTime;
  const isByOperator = conditions.startsByOperator && !keepsOutage(subject);
  const outages = Number(startsOver && !isByOperator) + Number(changesEndpoints && !nextStartsOver);
  return outcome.protocolTime + outages * outage;
}

export class Timetable {
  /** The cases that are yet to be played, with the one that the PCU gets next. */
  readonly #open = new Map<Case, { rehearsal: Rehearsal; next?: Rehearsal }>();

  constructor(ordered: readonly Rehearsal[]) {
    const played = ordered.filter(({ isSkipped }) => !isSkipped);
    for (const [index, rehearsal] of played.entries()) this.#open.set(rehearsal.subject, { rehearsal, next: played[index + 1] });
  }

  /** How many of the cases that are left begin with the PCU's start. */
  get startCount(): number {
    return [...this.#open.values()].filter(({ rehearsal }) => rehearsal.startsOver).length;
  }

  nextStartsOver(subject: Case): boolean {
    const next = this.#open.get(subject)?.next;
    return next !== undefined && next.startsOver && this.#open.has(next.subject);
  }

  shownBy(subject: Case): Case | undefined {
    return this.#open.get(subject)?.rehearsal.shownBy;
  }

  tickOff(subject: Case): void {
    this.#open.delete(subject);
  }

  /** In milliseconds, if `width` cases run in parallel. */
  timeLeft(conditions: Conditions, width: number): number {
    const times = [...this.#open].map(([subject, { rehearsal }]) => timeOf(rehearsal, conditions, this.nextStartsOver(subject)));
    return Math.max(times.reduce((sum, time) => sum + time, 0) / width, ...times);
  }
}
