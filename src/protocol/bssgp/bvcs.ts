// The BVCs of one NS entity, and the bookkeeping that their procedures share.
import { RequestSeries, type Ending } from "../../monitor/series.js";
import type { Message } from "../ns/message.js";
import type { Entity } from "../ns/state/entity.js";
import { Bvc, type BvcSeries } from "./bvc.js";
import { isCell, SIGNALLING_BVCI } from "./codec.js";
import { NsService } from "./ns-service.js";
import { BVC_PROCEDURES, scheduleOf, type BvcRequest, type BvcTimer } from "./procedures.js";

/** The most BVCs that are tracked. */
const MAX_BVCS = 1024;

/** The events that are derived from the BSSGP PDUs. */
export type BvcEvent =
  | { kind: "repeated"; series: BvcSeries; bvc: Bvc }
  | { kind: "ended"; series: BvcSeries; bvc: Bvc }
  | { kind: "reset"; bvc: Bvc; isOwn: boolean }
  /** NS can carry data, which it could not before. `reset` is the PCU's BVC-RESET, if that was the first sign of it. */
  | { kind: "ns-up"; reset?: Message };

export class Bvcs {
  readonly entity: Entity;
  readonly ns: NsService;
  readonly signalling: Bvc;
  /** NS has not been down since the PCU's start. */
  isFirstService: boolean;
  /** The number of times that NS may have stopped carrying data. */
  interruptions = 0;
  /** The SGSN's latest PDU that was not routine. */
  lastStimulus?: Message;
  /** The SGSN's latest PDU that the PCU might answer with STATUS. */
  lastUnusual?: Message;
  /** Called for each event after the watchers have judged it. */
  afterWatchers?: (event: BvcEvent) => void;
  readonly #all = new Map<number, Bvc>();
  readonly #listeners: ((event: BvcEvent) => void)[] = [];
  /** For each timer that the settings do not give, the first interval that was measured. */
  readonly #measured: Partial<Record<BvcTimer, number>> = {};

  constructor(entity: Entity) {
    const { declared, isFromStart = false, isRestarted = false } = entity.assumptions;
    this.entity = entity;
    this.ns = new NsService(entity);
    this.isFirstService = isFromStart || isRestarted;
    this.signalling = this.named(SIGNALLING_BVCI);
    for (const bvci of [SIGNALLING_BVCI, ...(declared?.bvcis ?? [])]) this.named(bvci).isOwn = true;
  }

  get all(): Bvc[] {
    return [...this.#all.values()];
  }

  /** The cells that the PCU certainly has. */
  get cells(): Bvc[] {
    return this.all.filter(({ bvci, isOwn }) => isCell(bvci) && isOwn);
  }

  get pendingSeries(): BvcSeries[] {
    return this.all.flatMap(({ pendingSeries }) => pendingSeries);
  }

  /** A request from the PCU has been unanswered for longer than `responseTimeout`. Its other procedures may be waiting for it. */
  get isStalled(): boolean {
    const { now, roundTrip } = this.entity;
    return this.pendingSeries.some(({ first }) => now - first.at > roundTrip);
  }

  /** The SGSN's last stimulus and the operator's last command are too old to cause a reaction now. */
  get hasNoRecentStimulus(): boolean {
    const { now, roundTrip, operatorUntil } = this.entity;
    return now - (this.lastStimulus?.at ?? -Infinity) > roundTrip && now > operatorUntil;
  }

  named(bvci: number): Bvc {
    const known = this.#all.get(bvci);
    if (known) return known;
    const bvc = new Bvc(bvci);
    if (this.#all.size < MAX_BVCS) this.#all.set(bvci, bvc);
    return bvc;
  }

  /** Whether the PCU certainly has no such cell. That can be known only if its BVCIs are declared. */
  lacks(bvci: number | undefined): boolean {
    return isCell(bvci) && this.entity.assumptions.declared !== undefined && this.#all.get(bvci)?.isOwn !== true;
  }

  /** The value of the request's timer: from the settings, or else as measured. */
  timerOf(type: BvcRequest): number | undefined {
    const { timer } = BVC_PROCEDURES[type];
    return this.entity.settings.bssgpTimers[timer] ?? this.#measured[timer];
  }

  on<Kind extends BvcEvent["kind"]>(kind: Kind, handler: (event: Extract<BvcEvent, { kind: Kind }>) => void): void {
    this.#listeners.push((event) => event.kind === kind && handler(event as Extract<BvcEvent, { kind: Kind }>));
  }

  emit(event: BvcEvent): void {
    for (const listener of this.#listeners) listener(event);
    this.afterWatchers?.(event);
  }

  /** Counts a request from the PCU, as a repeat or as the first of a series. */
  count(bvc: Bvc, type: BvcRequest, message: Message): BvcSeries {
    const { settings, assumptions, deadlines } = this.entity;
    const former = bvc.pending(type);
    const series = former ?? new RequestSeries(type, message, scheduleOf(type, settings, this.timerOf(type)));
    bvc.series.set(type, series);
    // A repeat at the wrong time, right after a PDU from the SGSN, may be a reaction to that PDU.
    series.isUncertain ||= !this.ns.isUp || (former !== undefined && !former.isDueAt(message.at) && !this.hasNoRecentStimulus);
    if (former) this.#repeat(bvc, series, message);
    else series.isPartial = !assumptions.isFromStart && !bvc.isReset && !bvc.needsReset;

    // Wait for a required repeat as long as the timer's whole range allows, so that it is reported as late and not as missing.
    const anyValue = series.hasMinimumAttempts || series.isUncertain ? 0 : scheduleOf(type, settings, undefined).longestGap;
    series.cancelLapse?.();
    series.cancelLapse = deadlines.add(message.at + Math.max(series.schedule.longestGap, anyValue), () =>
      this.end(bvc, series, "lapsed"),
    );
    return series;
  }

  end(bvc: Bvc, series: BvcSeries | undefined, ending: Ending): void {
    if (!series?.isPending) return;
    series.cancelLapse?.();
    series.ending = ending;
    series.endedAt = this.entity.now;
    this.emit({ kind: "ended", series, bvc });
  }

  /** Cancels the BVC's procedures, and makes its state uncertain until the next reset. */
  invalidate(bvc: Bvc): void {
    for (const series of bvc.pendingSeries) this.end(bvc, series, "cancelled");
    bvc.isReset = false;
    bvc.openReset = bvc.flowControl = undefined;
    bvc.blocked.doubt(this.entity.afterRoundTrip);
  }

  /** Call this when the PCU may have ended or restarted any procedure without sending a PDU. */
  markUncertain(): void {
    for (const series of this.pendingSeries) series.isUncertain = true;
  }

  #repeat(bvc: Bvc, series: BvcSeries, message: Message): void {
    const { type, last } = series;
    series.add(message);
    this.emit({ kind: "repeated", series, bvc });
    const isConclusive = !series.isUncertain && series.wrongIntervals === 0 && !this.entity.assumptions.mayMissPdus;
    if (isConclusive && this.timerOf(type) === undefined) this.#measured[BVC_PROCEDURES[type].timer] = message.at - last.at;
    series.schedule = scheduleOf(type, this.entity.settings, this.timerOf(type));
  }
}
