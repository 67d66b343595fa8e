// One NS entity in a capture, under watch.
import type { GivenCommand } from "../../protocol/exported-pdu.js";
import type { Finding } from "../../protocol/ns/findings.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import { StateTracker } from "../../protocol/ns/state/tracker.js";
import { WatcherSet } from "../../protocol/ns/watcher-set.js";
import type { Watcher } from "../../protocol/ns/watcher.js";
import { STAYS_UP, WATCHERS } from "../../protocol/ns/watchers/index.js";
import type { DialectName, Settings } from "../../settings/settings.js";
import { allowForLoss, allowForUnknownTimers } from "./allowances.js";
import type { Declaration } from "./declaration.js";
import type { Frame, Place } from "./frame.js";
import { type Link } from "./link.js";
import { PendingFindings } from "./pending-findings.js";
import { askingAgain, confirmationOf } from "./proofs.js";
import { answers, type Asking } from "./requests.js";
import type { Source } from "./source.js";
import { Timers } from "./timers.js";

const TRACE_FRAMES = 12;
/** While a link's state may be changing, one PDU of data is read in this time. */
const DATA_INTERVAL = 100;

export class WatchedPcu {
  readonly links = new Map<string, Link>();
  readonly findings = new PendingFindings();
  readonly timers = new Timers();
  readonly source: Source;
  nsei?: number;
  /** Undefined while the wire has shown only tests and data, which are then read by the rules of the static dialect. */
  dialect?: DialectName;
  readonly #declaration: Declaration;
  /** Those of the operator that are still to come. */
  readonly #commands: GivenCommand[];
  #wire?: StateTracker;
  #recent: Frame[] = [];
  #changedAt = -Infinity;

  constructor(declaration: Declaration, source: Source) {
    this.#declaration = declaration;
    this.dialect = declaration.dialect;
    this.source = { ...source };
    this.#commands = [...(source.record?.commands ?? [])];
  }

  get isWhole(): boolean {
    return this.source.isWhole;
  }

  get settings(): Settings {
    const { settings } = this.#declaration;
    return { ...settings, timers: this.source.record?.timers ?? settings.timers, dialect: this.dialect ?? "static" };
  }

  get isHeldToTimers(): boolean {
    return !this.source.hasOtherTimers && this.#declaration.holds(this.nsei);
  }

  /** Until `end`. */
  get wire(): StateTracker | undefined {
    return this.#wire;
  }

  see(frame: Frame, link: Link): void {
    const { type, direction, at } = frame;
    const wire = this.#wireFor(frame);
    this.#giveCommands(frame.frame, at);
    wire.advance(at);
    if (!this.isHeldToTimers) allowForUnknownTimers(frame, link, wire);
    const asking = link.requests.see(frame);
    link.count(frame);
    link.story.lapse(at, this.timers.longestSilence);
    link.story.see(frame, asking, asking !== undefined && this.timers.isRepeat(asking));
    link.story.heardAt[direction] = at;
    this.timers.see(frame, asking, link.requests, link.isHeardBothWays);
    if (this.#recent.push(frame) > TRACE_FRAMES) this.#recent.shift();
    this.findings.see(frame);
    if (!this.isWhole) allowForLoss(frame, asking, link, wire);
    wire.see(frame);
    if (type === "NS-UNITDATA" && direction === "received") link.story.lastDataAt = at;

    const isRoutine = type === "NS-UNITDATA" || type === "NS-ALIVE" || type === "NS-ALIVE-ACK";
    for (const each of isRoutine ? [link] : this.links.values()) this.#follow(frame, each, wire);
    if (type === "NS-UNITDATA") return this.#quieten(frame, link, wire);
    if (!isRoutine) this.#changedAt = at;
    for (const { quietUntil } of isRoutine ? [link] : this.links.values()) quietUntil.sent = quietUntil.received = -Infinity;
  }

  noteLoss(): void {
    this.source.isWhole = false;
    if (this.#wire) Object.assign(this.#wire.entity.assumptions, { mayLose: true, seesOperator: false, declared: undefined });
  }

  /** An ICMP error quoted a datagram in this direction. */
  bounce(place: Place, link: Link, direction: Frame["direction"], reason: string): void {
    link.hasBounced = true;
    link.story.bounce(place, direction, reason);
    link.quietUntil.sent = link.quietUntil.received = -Infinity;
    if (direction === "received" || !this.#wire?.entity.between(link.path.pcu, link.path.sgsn)) return;
    this.findings.dropUnanswered();
    this.#forget(link);
  }

  /** Its endpoints now belong to another NS entity. */
  release(link: Link, at: number): void {
    this.#forget(link);
    link.story.end(at);
    link.isReleased = true;
  }

  /** A capture shows nothing past its last frame. */
  end(at: number): void {
    this.#giveCommands(Infinity, at);
    this.#wire?.advance(at);
    for (const { story } of this.links.values()) {
      story.lapse(at, this.timers.longestSilence);
      story.end(at);
    }
    [this.#wire, this.#recent] = [undefined, []];
  }

  /** Tells the tracker of the operator's commands that came before this frame and this time. */
  #giveCommands(frame: number, time: number): void {
    for (let next; (next = this.#commands[0]) && next.after < frame; this.#commands.shift())
      this.#wire?.expectOperator(Math.min(next.at, time), next.command)(next.doneAt);
  }

  #forget({ path }: Link): void {
    const state = this.#wire?.entity.between(path.pcu, path.sgsn);
    this.#wire?.entity.forget((other) => other === state);
  }

  #follow(place: Place, { path, story, isReleased }: Link, { entity }: StateTracker): void {
    if (isReleased) return;
    const isConfiguring = entity.settings.dialect === "sns" && entity.sns.size !== undefined && !entity.sns.isComplete;
    const isInUse = story.lastDataAt > (entity.sns.size?.at ?? Infinity);
    story.follow(place, entity.between(path.pcu, path.sgsn), isConfiguring && !isInUse);
  }

  #quieten({ at, direction }: Frame, link: Link, { entity }: StateTracker): void {
    if (this.isWhole) return;
    const isSettled = at > this.#changedAt + 2 * entity.roundTrip && !link.requests.open("received", "NS-ALIVE");
    link.quietUntil[direction] = isSettled ? Infinity : at + DATA_INTERVAL;
  }

  /** The PCU's own opening shows its dialect, and so does its answer while nothing else has. */
  #wireFor(frame: Frame): StateTracker {
    const { type, direction, at } = frame;
    const isOpening = type === "NS-RESET" || type === "SNS-SIZE";
    const mayTell = direction === "received" && (this.dialect === undefined || (isOpening && !this.isWhole));
    const shown = (mayTell && dialectShownBy(type)) || this.dialect;
    if (this.#wire && shown === this.dialect) return this.#wire;
    this.dialect = shown;
    const wire = (this.#wire = this.#watch());
    // What the PCU is answering belongs to the new reading too.
    const asked = this.#recent.filter((earlier) => earlier.direction === "sent" && at - earlier.at <= wire.entity.roundTrip);
    for (const earlier of asked) wire.see(earlier);
    return wire;
  }

  #watch(): StateTracker {
    const { settings, isWhole } = this;
    // Elsewhere, what the PCU has beyond the settings may have gone by unseen.
    const declared = isWhole ? this.#declaration.identifiersOf(this.nsei, settings.dialect) : undefined;
    const isFromStart = isWhole && this.#recent.every(({ direction }) => direction === "sent");
    const wire = new StateTracker({
      settings,
      declared,
      isFromStart,
      mayLose: !isWhole,
      seesOperator: isWhole && !this.source.mayHaveOperator,
    });
    const watchers = WATCHERS.filter((watcher) => watcher !== STAYS_UP && (watcher.restsOn !== "timers" || this.isHeldToTimers));
    new WatcherSet(wire, watchers, {
      onTrial: (trial) => this.findings.trials.add(trial),
      onFinding: (finding, watcher) => this.#onFinding(finding, watcher),
    });
    return wire;
  }

  #onFinding(finding: Finding, watcher: Watcher): void {
    const { offending } = finding;
    const mayLackBssgp = !this.isHeldToTimers && [...this.links.values()].every(({ story }) => story.lastDataAt === -Infinity);
    if (mayLackBssgp && watcher.needsBssgp && offending?.type !== "NS-UNITDATA") return;
    const asking = this.#askingOf(finding);
    // A script asks again whether or not it was answered.
    const confirmation = asking
      ? askingAgain(asking, () => !this.source.isOwn && this.timers.showsLackOfAnswer(asking))
      : confirmationOf(finding, this.links.get(offending?.link ?? "")?.story.nsvci);
    this.findings.add({
      finding,
      watcher,
      trace: this.#traceOf(finding),
      isOfAnswer: asking !== undefined,
      confirmation,
    });
  }

  #traceOf({ due, prompt }: Finding): Frame[] {
    const frame = due && (prompt as Frame | undefined);
    return frame && !this.#recent.includes(frame) ? [frame, ...this.#recent] : [...this.#recent];
  }

  #askingOf({ prompt, due }: Finding): Asking | undefined {
    if (!prompt || !due?.types.some((type) => answers(type as Frame["type"], prompt.type))) return undefined;
    const asking = this.links.get(prompt.link)?.requests.open("sent", prompt.type);
    return asking?.last === prompt ? asking : undefined;
  }
}
