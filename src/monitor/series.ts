import type { Cancel } from "../platform/clock/clock.js";

/**
 * Why a series ended. `crossed`: the SGSN sent the same request. `cancelled`: another procedure began. `lapsed`: the PCU stopped
 * repeating it.
 */
export type Ending = "answered" | "crossed" | "refused" | "cancelled" | "lapsed";

/** How a request has to be repeated: the timer, its tolerance, and the limits on the number of transmissions. */
export interface RepeatSchedule {
  every: number;
  allowance: number;
  /** "N retries" passes as N or as N + 1 transmissions. */
  fewest: number;
  most: number;
  /** The series is over if no repeat comes for longer than this. */
  longestGap: number;
}

/** One request from the PCU, together with its repeats. */
export class RequestSeries<Type extends string, Pdu extends { at: number }> {
  readonly type: Type;
  schedule: RepeatSchedule;
  readonly first: Pdu;
  last: Pdu;
  previous?: Pdu;
  count = 1;
  /** The number of intervals that did not match the timer. */
  wrongIntervals = 0;
  /** The PCU may have ended or restarted the series without a PDU, so its count and its intervals prove nothing. */
  isUncertain = false;
  /** The series may have begun before tracking did, so `count` may be too low. */
  isPartial = false;
  ending?: Ending;
  endedAt = Infinity;
  cancelLapse?: Cancel;

  constructor(type: Type, first: Pdu, schedule: RepeatSchedule) {
    this.type = type;
    this.schedule = schedule;
    this.first = this.last = first;
  }

  get isPending(): boolean {
    return this.ending === undefined;
  }

  /** The PCU has made the minimum number of attempts, and so may give up. */
  get hasMinimumAttempts(): boolean {
    return this.count >= this.schedule.fewest;
  }

  add(repeat: Pdu): void {
    if (!this.isDueAt(repeat.at)) this.wrongIntervals++;
    this.previous = this.last;
    this.last = repeat;
    this.count++;
  }

  /** Whether the PCU's timer expires at this time. */
  isDueAt(at: number, margin = this.schedule.allowance): boolean {
    return Math.abs(at - this.last.at - this.schedule.every) <= margin;
  }

  /** Whether the PCU may still be repeating the request, although the series has ended. */
  mayStillRun(at: number): boolean {
    return (this.isUncertain || this.ending === "refused") && at <= this.last.at + this.schedule.longestGap;
  }

  /** Whether the PCU may have given up by the time that a PDU reaches it, if the SGSN sends that at `at`. */
  mayBeOver(at: number, roundTrip: number): boolean {
    const { every, allowance, most } = this.schedule;
    const mayBeLastAttempt = this.hasMinimumAttempts || this.isUncertain || this.isPartial;
    const certainlyWaitsFor = mayBeLastAttempt ? every - allowance - Math.min(roundTrip, every / 2) : every + allowance;
    return !this.isPending || this.count > most || at > this.last.at + certainlyWaitsFor;
  }
}
