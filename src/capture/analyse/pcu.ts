// One NS entity in a capture, with the watchers that judge it.
import { uplinkTlli } from "../../protocol/bssgp/uplink.js";
import type { GivenCommand, GivenUplink } from "../../protocol/exported-pdu.js";
import { ALL_WATCHERS } from "../../protocol/layers.js";
import type { Finding } from "../../protocol/ns/findings.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import type { Assumptions } from "../../protocol/ns/state/entity.js";
import { StateTracker } from "../../protocol/ns/state/tracker.js";
import { WatcherSet } from "../../protocol/ns/watcher-set.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP } from "../../protocol/ns/watchers/index.js";
import { TrafficLog } from "../../report/model/traffic-log.js";
import type { DialectName, Settings } from "../../settings/settings.js";
import type { IcmpError } from "../read/read.js";
import { LONGEST_COPY_DELAY } from "./copies.js";
import type { Declaration } from "./declaration.js";
import { isOpening, opposite, type Frame, type Place } from "./frame.js";
import { isAboutSize } from "./icmp-errors.js";
import { LineQuality } from "./line-quality.js";
import type { Link } from "./link.js";
import { MissingRequests } from "./missing-requests.js";
import { PendingFindings } from "./pending-findings.js";
import { SDU_OFFSET } from "./recognise.js";
import { belongsTo, type RequestSeries } from "./requests.js";
import type { Source } from "./source.js";
import { Timers } from "./timers.js";
import { allowForLoss, allowForLostConfiguration, allowForUnknownTimers } from "./uncertainty.js";

const TRACE_FRAMES = 12;
/** While the state of a link may be changing, one data PDU is decoded in each interval of this length. */
const DATA_INTERVAL = 100;

export class WatchedPcu {
  readonly links = new Map<string, Link>();
  readonly line = new LineQuality();
  readonly findings = new PendingFindings(this.line);
  readonly timers: Timers = new Timers(this);
  readonly missingRequests: MissingRequests = new MissingRequests(this);
  readonly traffic = new TrafficLog();
  readonly source: Source;
  endedAt = 0;
  nsei?: number;
  /** Undefined while only tests and data have been seen. Those are judged by the rules of the static dialect. */
  dialect?: DialectName;
  readonly #declaration: Declaration;
  /** The recorded operator commands and uplink frames that the tracker has not yet been told of. */
  readonly #commands: GivenCommand[];
  readonly #uplink: GivenUplink[];
  #tracker?: StateTracker;
  #watchers?: WatcherSet;
  #settings?: Settings;
  #recent: Frame[] = [];
  #hasSentData = false;
  #changedAt = -Infinity;

  constructor(declaration: Declaration, source: Source) {
    this.#declaration = declaration;
    this.dialect = declaration.dialect;
    this.source = { ...source };
    this.#commands = [...(source.record?.commands ?? [])];
    this.#uplink = [...(source.record?.uplink ?? [])];
  }

  get isComplete(): boolean {
    return this.source.isComplete;
  }

  get settings(): Settings {
    const { settings } = this.#declaration;
    const dialect = this.dialect ?? "static";
    if (this.#settings?.dialect !== dialect)
      this.#settings = { ...settings, timers: this.source.record?.timers ?? settings.timers, dialect };
    return this.#settings;
  }

  get isJudgeable(): boolean {
    return [...this.links.values()].every(({ areSidesSure }) => areSidesSure);
  }

  get recent(): readonly Frame[] {
    return this.#recent;
  }

  get hasDeclaredTimers(): boolean {
    return !this.source.hasOtherTimers && this.#declaration.declaresNsTimers(this.nsei);
  }

  /** Whether the settings give what this watcher needs. */
  canBeJudgedBy({ restsOn, layer }: Watcher): boolean {
    return restsOn !== "timers" || (layer ? this.#declaration.declaresTimersOf(layer, this.nsei) : this.hasDeclaredTimers);
  }

  /** Undefined after `end`. */
  get tracker(): StateTracker | undefined {
    return this.#tracker;
  }

  /** gbspec's own captures have no copies. */
  isCopy(frame: Frame, link: Link): boolean {
    const within = Math.min(LONGEST_COPY_DELAY, Math.min(...Object.values(this.settings.timers)) / 2);
    return !this.source.isOwn && link.copies.isCopy(frame, link.requests, within);
  }

  see(frame: Frame, link: Link): void {
    const { type, direction, at } = frame;
    const tracker = this.#trackerFor(frame);
    if (frame.bssgp && this.#watchers?.readings.size) frame.isSduJudged = true;
    this.#replayRecord(frame.frame, at);
    tracker.advance(at);
    if (!this.hasDeclaredTimers) allowForUnknownTimers(frame, link, tracker);
    if (this.#recent.push(frame) > TRACE_FRAMES) this.#recent.shift();
    const series = this.#observe(frame, link);
    if (!this.isComplete) {
      allowForLoss(frame, series, link, tracker);
      allowForLostConfiguration(frame, tracker);
    }
    tracker.see(frame);
    this.#hasSentData ||= type === "NS-UNITDATA" && direction === "received";
    this.findings.see(frame, series);

    const isRoutine = type === "NS-UNITDATA" || type === "NS-ALIVE" || type === "NS-ALIVE-ACK";
    const concerned = isRoutine ? [link] : [...this.links.values()].filter(({ isReleased }) => !isReleased);
    for (const each of concerned) this.#updateLink(frame, each, each === link, tracker);
    if (type === "NS-UNITDATA") return this.#skipFurtherData(frame, link, tracker);
    if (!isRoutine && type !== "NS-STATUS") {
      this.#changedAt = at;
      this.findings.statistics.noteChange();
    }
    for (const { skipDataUntil } of concerned) skipDataUntil.sent = skipDataUntil.received = -Infinity;
  }

  /** Counts uplink data without decoding it. Returns false if it must be decoded, to learn more about its mobile. */
  countWithoutDecoding(payload: Uint8Array, link: Link, at: number): boolean {
    const tlli = uplinkTlli(payload, SDU_OFFSET);
    const entity = this.#tracker?.entity;
    if (tlli === undefined || !entity) return true;
    const bvci = 256 * (payload[SDU_OFFSET - 2] ?? 0) + (payload[SDU_OFFSET - 1] ?? 0);
    if (!entity.mobiles.countWithoutDecoding(link.path.name, bvci, tlli, at, entity.dataPaths.settledAt)) return false;
    this.traffic.count(link.path.name, tlli, at);
    return true;
  }

  noteLoss(): void {
    this.source.isComplete = false;
    if (this.#tracker)
      Object.assign(this.#tracker.entity.assumptions, {
        mayMissPdus: true,
        seesOperator: false,
        declared: undefined,
      } satisfies Partial<Assumptions>);
  }

  /** An ICMP error quoted a datagram in this direction. */
  seeIcmpError(place: Place, link: Link, direction: Frame["direction"], error: IcmpError): void {
    link.problems.seeError(error, opposite(direction));
    link.timeline.seeIcmpError(place, direction, error);
    link.skipDataUntil.sent = link.skipDataUntil.received = -Infinity;
    if (direction === "received" || isAboutSize(error)) return;
    this.findings.statistics.noteAbsence();
    this.#forget(link);
  }

  /** Ends a link whose NS-VC has moved, or whose endpoints now belong to another NS entity. */
  release(link: Link, at: number): void {
    this.#forget(link);
    link.timeline.end(at);
    link.isReleased = true;
  }

  /** Judges the deadlines up to the end of the capture, and none after it. */
  end(at: number): void {
    this.endedAt = at;
    this.#replayRecord(Infinity, at);
    this.#tracker?.advance(at);
    this.findings.statistics.end();
    this.missingRequests.end(at);
    for (const { timeline } of this.links.values()) {
      timeline.noteSilence(at, this.timers.longestSilence);
      timeline.end(at);
    }
    this.#tracker = undefined;
    this.#watchers = undefined;
    this.#recent = [];
  }

  /** Tells the tracker of the recorded operator commands and uplink frames that came before this frame. */
  #replayRecord(frame: number, time: number): void {
    for (let next; (next = this.#commands[0]) && next.after < frame; this.#commands.shift()) {
      const markDone = this.#tracker?.expectOperator(Math.min(next.at, time), next.command);
      markDone?.(next.doneAt);
    }
    for (let next; (next = this.#uplink[0]) && next.after < frame; this.#uplink.shift()) {
      const request = this.#tracker?.expectUplink(Math.min(next.at, time), next.tllis, next.octets);
      if (next.doneAt !== undefined) request?.given(next.doneAt);
    }
  }

  #forget(link: Link): void {
    const state = this.#tracker?.entity.between(link.path.pcu, link.path.sgsn);
    this.#tracker?.entity.forget((other) => other === state);
    this.missingRequests.forget(link);
  }

  /** Updates what is observed on the link, apart from the watchers. Returns the request that the frame makes or answers. */
  #observe(frame: Frame, link: Link): RequestSeries | undefined {
    const { requests, problems, timeline } = link;
    problems.see(frame, requests);
    const series = requests.see(frame, (...retry) => this.timers.isRetry(...retry));
    if (series) problems.seeRequest(series);
    link.count(frame);
    if (timeline.state.standing !== "down" || !belongsTo(frame.type, "NS-ALIVE")) this.line.see(frame, series);
    timeline.noteSilence(frame.at, this.timers.longestSilence);
    this.missingRequests.see(frame, series, link);
    timeline.see(frame, series, this.settings.dialect, this.timers.testPeriod);
    this.timers.see(frame, series, requests, link.hasBothSenders || problems.hasHadIcmpError);
    return series;
  }

  /** Updates the state of a link. `isCarrier` says whether the frame came on that link. */
  #updateLink(frame: Frame, { path, timeline, problems }: Link, isCarrier: boolean, { entity }: StateTracker): void {
    timeline.nsvci = entity.between(path.pcu, path.sgsn)?.nsvci ?? timeline.nsvci;
    const isNamed = timeline.nsvci === undefined ? isCarrier : timeline.nsvci === frame.nsvci;
    if (isNamed || dialectShownBy(frame.type) === "sns") timeline.state.seeFromEntity(frame);
    timeline.updateState(frame);
    if (timeline.isInService) problems.clear();
  }

  /** Decoding all data would be slow, so this sets how long further data on the link may be skipped. */
  #skipFurtherData({ at, direction }: Frame, link: Link, { entity }: StateTracker): void {
    if (this.isComplete) return;
    if ([...(this.#watchers?.readings.values() ?? [])].some(({ needsAllData }) => needsAllData)) {
      for (const { skipDataUntil } of this.links.values())
        skipDataUntil.received = Math.min(skipDataUntil.received, at + DATA_INTERVAL);
      link.skipDataUntil[direction] = at + DATA_INTERVAL;
      return;
    }
    const isSettled = at > this.#changedAt + 2 * entity.roundTrip && !link.requests.open("received", "NS-ALIVE");
    link.skipDataUntil[direction] = isSettled ? Infinity : at + DATA_INTERVAL;
  }

  /**
   * The state tracker, which is replaced when the PCU shows another dialect. Its NS-RESET or SNS-SIZE shows the dialect. While
   * none is known, any other PDU of that dialect does too.
   */
  #trackerFor(frame: Frame): StateTracker {
    const { type, direction, at } = frame;
    const mayTell = direction === "received" && (this.dialect === undefined || (isOpening(frame) && !this.isComplete));
    const shown = (mayTell && dialectShownBy(type)) || this.dialect;
    if (this.#tracker && shown === this.dialect) return this.#tracker;
    this.dialect = shown;
    const tracker = (this.#tracker = this.#createTracker());
    // The new tracker must also see the requests that the PCU may be answering.
    const asked = this.#recent.filter((earlier) => earlier.direction === "sent" && at - earlier.at <= tracker.entity.roundTrip);
    for (const earlier of asked) tracker.see(earlier);
    return tracker;
  }

  #createTracker(): StateTracker {
    const { settings, isComplete } = this;
    // In other captures, the PCU may have NS-VCs or cells beyond the settings that were set up unseen.
    const declared = isComplete ? this.#declaration.identifiersOf(this.nsei, settings.dialect) : undefined;
    const isFromStart = isComplete && this.#recent.every(({ direction }) => direction === "sent");
    const tracker = new StateTracker({
      settings,
      declared,
      isFromStart,
      mayMissPdus: !isComplete,
      seesOperator: isComplete && !this.source.mayHaveOperator,
    });
    this.traffic.follow(tracker);
    const watchers = ALL_WATCHERS.filter((watcher) => watcher !== STAYS_UP && this.canBeJudgedBy(watcher));
    this.#watchers = new WatcherSet(tracker, watchers, {
      onTrial: (trial) => this.findings.addTrial(trial),
      onFinding: (finding, watcher) => this.#onFinding(finding, watcher),
    });
    return tracker;
  }

  #onFinding(finding: Finding, watcher: Watcher): void {
    const { offending } = finding;
    if (watcher.needsBssgp && !this.hasDeclaredTimers && !this.#hasSentData && offending?.type !== "NS-UNITDATA") return;
    const nsvci = this.links.get(offending?.link ?? "")?.timeline.nsvci;
    this.findings.add({ finding, watcher, trace: this.#traceOf(finding) }, this.#changedAt, nsvci);
  }

  #traceOf({ due, prompt }: Finding): Frame[] {
    const frame = due && (prompt as Frame | undefined);
    return frame && !this.#recent.includes(frame) ? [frame, ...this.#recent] : [...this.#recent];
  }
}
