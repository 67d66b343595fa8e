// One NS entity in a capture, with the watchers that judge it.
import { uplinkTlli } from "../../protocol/bssgp/uplink.js";
import type { GivenCommand, GivenUplink } from "../../protocol/exported-pdu.js";
import { ALL_WATCHERS } from "../../protocol/layers.js";
import type { Finding } from "../../protocol/ns/findings.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import { StateTracker } from "../../protocol/ns/state/tracker.js";
import { WatcherSet } from "../../protocol/ns/watcher-set.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP } from "../../protocol/ns/watchers/index.js";
import { TrafficLog } from "../../report/model/traffic-log.js";
import type { DialectName, Settings } from "../../settings/settings.js";
import type { IcmpError } from "../read/read.js";
import { allowForLoss, allowForLostConfiguration, allowForUnknownTimers } from "./allowances.js";
import { LONGEST_COPY_DELAY } from "./copies.js";
import type { Declaration } from "./declaration.js";
import { isOpening, opposite, type Frame, type Place } from "./frame.js";
import { isAboutSize } from "./icmp-errors.js";
import { Line } from "./line.js";
import type { Link } from "./link.js";
import { PendingFindings } from "./pending-findings.js";
import { SDU } from "./recognise.js";
import { belongsTo, type Asking } from "./requests.js";
import { Silences } from "./silences.js";
import type { Source } from "./source.js";
import { Timers } from "./timers.js";

const TRACE_FRAMES = 12;
/** While the state of a link may be changing, one data PDU is decoded in each interval of this length. */
const DATA_INTERVAL = 100;

export class WatchedPcu {
  readonly links = new Map<string, Link>();
  readonly line = new Line();
  readonly findings = new PendingFindings(this.line);
  readonly timers: Timers = new Timers(this);
  readonly silences: Silences = new Silences(this);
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
  #wire?: StateTracker;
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

  get isWhole(): boolean {
    return this.source.isWhole;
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

  get isHeldToTimers(): boolean {
    return !this.source.hasOtherTimers && this.#declaration.holds(this.nsei);
  }

  /** Whether the settings give what this watcher needs. */
  canBeJudgedBy({ restsOn, layer }: Watcher): boolean {
    return restsOn !== "timers" || (layer ? this.#declaration.declaresTimersOf(layer, this.nsei) : this.isHeldToTimers);
  }

  /** Undefined after `end`. */
  get wire(): StateTracker | undefined {
    return this.#wire;
  }

  /** gbspec's own captures have no copies. */
  isCopy(frame: Frame, link: Link): boolean {
    const within = Math.min(LONGEST_COPY_DELAY, Math.min(...Object.values(this.settings.timers)) / 2);
    return !this.source.isOwn && link.copies.isCopy(frame, link.requests, within);
  }

  see(frame: Frame, link: Link): void {
    const { type, direction, at } = frame;
    const wire = this.#wireFor(frame);
    if (frame.bssgp && this.#watchers?.readings.size) frame.isSduJudged = true;
    this.#giveCommands(frame.frame, at);
    wire.advance(at);
    if (!this.isHeldToTimers) allowForUnknownTimers(frame, link, wire);
    if (this.#recent.push(frame) > TRACE_FRAMES) this.#recent.shift();
    const asking = this.#readOnLink(frame, link);
    if (!this.isWhole) allowForLoss(frame, asking, link, wire);
    if (!this.isWhole) allowForLostConfiguration(frame, wire);
    wire.see(frame);
    this.#hasSentData ||= type === "NS-UNITDATA" && direction === "received";
    this.findings.see(frame, asking);

    const isRoutine = type === "NS-UNITDATA" || type === "NS-ALIVE" || type === "NS-ALIVE-ACK";
    const concerned = isRoutine ? [link] : [...this.links.values()].filter(({ isReleased }) => !isReleased);
    for (const each of concerned) this.#follow(frame, each, each === link, wire);
    if (type === "NS-UNITDATA") return this.#quieten(frame, link, wire);
    if (!isRoutine && type !== "NS-STATUS") {
      this.#changedAt = at;
      this.findings.records.noteChange();
    }
    for (const { quietUntil } of concerned) quietUntil.sent = quietUntil.received = -Infinity;
  }

  /**
   * Counts uplink data without decoding it. Returns false if it has to be decoded, because it may show something new about its
   * mobile.
   */
  skim(payload: Uint8Array, link: Link, at: number): boolean {
    const tlli = uplinkTlli(payload, SDU);
    const entity = this.#wire?.entity;
    if (tlli === undefined || !entity) return true;
    const bvci = 256 * (payload[SDU - 2] ?? 0) + (payload[SDU - 1] ?? 0);
    if (!entity.mobiles.skim(link.path.name, bvci, tlli, at, entity.dataPaths.settledAt)) return false;
    this.traffic.count(link.path.name, tlli, at);
    return true;
  }

  noteLoss(): void {
    this.source.isWhole = false;
    if (this.#wire) Object.assign(this.#wire.entity.assumptions, { mayLose: true, seesOperator: false, declared: undefined });
  }

  /** An ICMP error quoted a datagram in this direction. */
  bounce(place: Place, link: Link, direction: Frame["direction"], error: IcmpError): void {
    link.obstacles.seeError(error, opposite(direction));
    link.story.bounce(place, direction, error);
    link.quietUntil.sent = link.quietUntil.received = -Infinity;
    if (direction === "received" || isAboutSize(error)) return;
    this.findings.records.noteAbsence();
    this.#forget(link);
  }

  /** Ends a link whose NS-VC has moved, or whose endpoints now belong to another NS entity. */
  release(link: Link, at: number): void {
    this.#forget(link);
    link.story.end(at);
    link.isReleased = true;
  }

  /** Judges the deadlines up to the end of the capture, and none after it. */
  end(at: number): void {
    this.endedAt = at;
    this.#giveCommands(Infinity, at);
    this.#wire?.advance(at);
    this.findings.records.end();
    this.silences.end(at);
    for (const { story } of this.links.values()) {
      story.lapse(at, this.timers.longestSilence);
      story.end(at);
    }
    this.#wire = undefined;
    this.#watchers = undefined;
    this.#recent = [];
  }

  /** Tells the tracker of the recorded operator commands and uplink frames that came before this frame. */
  #giveCommands(frame: number, time: number): void {
    for (let next; (next = this.#commands[0]) && next.after < frame; this.#commands.shift())
      this.#wire?.expectOperator(Math.min(next.at, time), next.command)(next.doneAt);
    for (let next; (next = this.#uplink[0]) && next.after < frame; this.#uplink.shift()) {
      const request = this.#wire?.expectUplink(Math.min(next.at, time), next.tllis, next.octets);
      if (next.doneAt !== undefined) request?.given(next.doneAt);
    }
  }

  #forget(link: Link): void {
    const state = this.#wire?.entity.between(link.path.pcu, link.path.sgsn);
    this.#wire?.entity.forget((other) => other === state);
    this.silences.forget(link);
  }

  /** Updates what is observed on the link, apart from the watchers. Returns the request that the frame makes or answers. */
  #readOnLink(frame: Frame, link: Link): Asking | undefined {
    const { requests, obstacles, story } = link;
    obstacles.see(frame, requests);
    const asking = requests.see(frame, (...retry) => this.timers.isRetry(...retry));
    if (asking) obstacles.seeRequest(asking);
    link.count(frame);
    if (story.state.standing !== "down" || !belongsTo(frame.type, "NS-ALIVE")) this.line.see(frame, asking);
    story.lapse(frame.at, this.timers.longestSilence);
    this.silences.see(frame, asking, link);
    story.see(frame, asking, this.settings.dialect, this.timers.testPeriod);
    this.timers.see(frame, asking, requests, link.hasBothSenders || obstacles.hasBounced);
    return asking;
  }

  /** Updates the state of a link. `isCarrier` says whether the frame came on that link. */
  #follow(frame: Frame, { path, story, obstacles }: Link, isCarrier: boolean, { entity }: StateTracker): void {
    story.nsvci = entity.between(path.pcu, path.sgsn)?.nsvci ?? story.nsvci;
    const isNamed = story.nsvci === undefined ? isCarrier : story.nsvci === frame.nsvci;
    if (isNamed || dialectShownBy(frame.type) === "sns") story.state.seeAbout(frame);
    story.follow(frame);
    if (story.isInService) obstacles.clear();
  }

  /** Decoding all data would be slow, so this sets how long further data on the link may be skipped. */
  #quieten({ at, direction }: Frame, link: Link, { entity }: StateTracker): void {
    if (this.isWhole) return;
    if ([...(this.#watchers?.readings.values() ?? [])].some(({ needsAllData }) => needsAllData)) {
      for (const { quietUntil } of this.links.values()) quietUntil.received = Math.min(quietUntil.received, at + DATA_INTERVAL);
      link.quietUntil[direction] = at + DATA_INTERVAL;
      return;
    }
    const isSettled = at > this.#changedAt + 2 * entity.roundTrip && !link.requests.open("received", "NS-ALIVE");
    link.quietUntil[direction] = isSettled ? Infinity : at + DATA_INTERVAL;
  }

  /**
   * The state tracker, which is replaced when the PCU shows another dialect. Its NS-RESET or SNS-SIZE shows the dialect. While
   * none is known, any other PDU of that dialect does too.
   */
  #wireFor(frame: Frame): StateTracker {
    const { type, direction, at } = frame;
    const mayTell = direction === "received" && (this.dialect === undefined || (isOpening(frame) && !this.isWhole));
    const shown = (mayTell && dialectShownBy(type)) || this.dialect;
    if (this.#wire && shown === this.dialect) return this.#wire;
    this.dialect = shown;
    const wire = (this.#wire = this.#watch());
    // The new tracker must also see the requests that the PCU may be answering.
    const asked = this.#recent.filter((earlier) => earlier.direction === "sent" && at - earlier.at <= wire.entity.roundTrip);
    for (const earlier of asked) wire.see(earlier);
    return wire;
  }

  #watch(): StateTracker {
    const { settings, isWhole } = this;
    // In other captures, the PCU may have NS-VCs or cells beyond the settings that were set up unseen.
    const declared = isWhole ? this.#declaration.identifiersOf(this.nsei, settings.dialect) : undefined;
    const isFromStart = isWhole && this.#recent.every(({ direction }) => direction === "sent");
    const wire = new StateTracker({
      settings,
      declared,
      isFromStart,
      mayLose: !isWhole,
      seesOperator: isWhole && !this.source.mayHaveOperator,
    });
    this.traffic.follow(wire);
    const watchers = ALL_WATCHERS.filter((watcher) => watcher !== STAYS_UP && this.canBeJudgedBy(watcher));
    this.#watchers = new WatcherSet(wire, watchers, {
      onTrial: (trial) => this.findings.addTrial(trial),
      onFinding: (finding, watcher) => this.#onFinding(finding, watcher),
    });
    return wire;
  }

  #onFinding(finding: Finding, watcher: Watcher): void {
    const { offending } = finding;
    if (watcher.needsBssgp && !this.isHeldToTimers && !this.#hasSentData && offending?.type !== "NS-UNITDATA") return;
    const nsvci = this.links.get(offending?.link ?? "")?.story.nsvci;
    this.findings.add({ finding, watcher, trace: this.#traceOf(finding) }, this.#changedAt, nsvci);
  }

  #traceOf({ due, prompt }: Finding): Frame[] {
    const frame = due && (prompt as Frame | undefined);
    return frame && !this.#recent.includes(frame) ? [frame, ...this.#recent] : [...this.#recent];
  }
}
