// Counts each path's uplink data over time, with its state and its weight, in bounded memory.
import type { Message } from "../../protocol/ns/message.js";
import type { Entity, StateEvent } from "../../protocol/ns/state/entity.js";
import type { LinkState } from "../../protocol/ns/state/link-state.js";
import { tlliOf } from "../../protocol/ns/state/mobiles.js";
import type { Observer, StateTracker } from "../../protocol/ns/state/tracker.js";
import type { PathState, Traffic, TrafficPath } from "./traffic-schema.js";

const MAX_PATHS = 16;
const MAX_STATES = 200;
const MAX_PERIODS = 40;
const MAX_MOBILES = 20_000;
/** Beyond this many intervals, neighbouring pairs are merged, which doubles their length. */
const MAX_INTERVALS = 160;
const FIRST_INTERVAL = 250;

type StateAndWeight = Omit<TrafficPath["states"][number], "fromMs">;

interface PathLog {
  frames: number[];
  states: TrafficPath["states"];
  /** The frames of the current period: in total, and for each TLLI. */
  period: { frames: number; mobiles: Map<number, number> };
}

function stateOf({ settings, sns }: Entity, link: LinkState | undefined): PathState {
  const isUnlisted = settings.dialect === "sns" && sns.size && (!sns.isComplete || !link || !sns.endpointAt(link.sgsn));
  if (isUnlisted || !link) return settings.dialect === "sns" ? "not listed" : "dead";
  if (link.alive.value === false) return "dead";
  const test = link.series.get("NS-ALIVE");
  // In a capture it may never become certain that the PCU has given the path up.
  const isUnanswered = test && test.count > 1 && (test.isPending || (test.ending === "lapsed" && !link.alive.isSure));
  if (isUnanswered) return "unanswered";
  return link.blocked.value === true ? "blocked" : "in service";
}

/** A mobile that has moved within the period counts where most of its frames went. */
function mobilesByPath(logs: readonly PathLog[]): Map<PathLog, number> {
  const mainPaths = new Map<number, PathLog>();
  for (const log of logs) {
    for (const [tlli, frames] of log.period.mobiles)
      if (frames > (mainPaths.get(tlli)?.period.mobiles.get(tlli) ?? 0)) mainPaths.set(tlli, log);
  }
  const counts = new Map<PathLog, number>();
  for (const log of mainPaths.values()) counts.set(log, (counts.get(log) ?? 0) + 1);
  return counts;
}

export class TrafficLog implements Observer {
  readonly #paths = new Map<string, PathLog>();
  readonly #periods: Traffic["periods"] = [];
  readonly #pathsLeftOut = new Set<string>();
  #periodsLeftOut = 0;
  #entity?: Entity;
  #from?: number;
  #interval = FIRST_INTERVAL;
  #period?: { from: number; to: number };

  /** A capture may show another dialect after a while, which needs a new tracker. */
  follow(tracker: StateTracker): void {
    this.#entity = tracker.entity;
    tracker.addObserver(this);
  }

  pdu(message: Message, link: LinkState): void {
    this.#from ??= message.at;
    const tlli = tlliOf(message);
    // A link counts as a path only once the PCU has sent on it.
    if (message.direction === "received" && !this.#paths.has(link.name)) this.#addPath(link.name);
    if (tlli !== undefined) this.count(link.name, tlli, message.at);
  }

  event({ kind }: StateEvent): void {
    if (kind === "paths-changed" || kind === "repeated") this.#noteStates();
  }

  settled(): void {}

  count(path: string, tlli: number, at: number): void {
    const log = this.#paths.get(path);
    if (!log) return;
    const index = this.#indexOf(at);
    log.frames[index] = (log.frames[index] ?? 0) + 1;
    log.period.frames++;
    const { mobiles } = log.period;
    if (mobiles.size < MAX_MOBILES) mobiles.set(tlli, (mobiles.get(tlli) ?? 0) + 1);
    this.#period ??= { from: at, to: at };
    this.#period.to = at;
  }

  /** Undefined if no mobile sent anything. Times are given from `origin`. */
  result(end: number, origin = 0): Traffic | undefined {
    this.#endPeriod();
    if (this.#periods.length === 0) return undefined;
    const length = this.#indexOf(end) + 1;
    const since = (time: number): number => Math.round(time - origin);
    const isWhole = this.#pathsLeftOut.size + this.#periodsLeftOut === 0;
    return {
      fromMs: since(this.#from ?? 0),
      intervalMs: this.#interval,
      paths: [...this.#paths].map(([name, { frames, states }]) => ({
        name,
        frames: Array.from({ length }, (_, index) => frames[index] ?? 0),
        states: states.map((state) => ({ ...state, fromMs: since(state.fromMs) })),
      })),
      periods: this.#periods.map(({ fromMs, toMs, shares }) => ({ fromMs: since(fromMs), toMs: since(toMs), shares })),
      leftOut: isWhole ? undefined : { paths: this.#pathsLeftOut.size, periods: this.#periodsLeftOut },
    };
  }

  #addPath(name: string): void {
    if (this.#paths.size >= MAX_PATHS) return void this.#pathsLeftOut.add(name);
    this.#paths.set(name, { frames: [], states: [], period: { frames: 0, mobiles: new Map() } });
    this.#noteStates();
  }

  #indexOf(at: number): number {
    const elapsed = Math.max(0, at - (this.#from ?? at));
    while (elapsed >= MAX_INTERVALS * this.#interval) {
      this.#interval *= 2;
      for (const log of this.#paths.values()) {
        const { frames } = log;
        const pairs = Math.ceil(frames.length / 2);
        log.frames = Array.from({ length: pairs }, (_, pair) => (frames[2 * pair] ?? 0) + (frames[2 * pair + 1] ?? 0));
      }
    }
    return Math.floor(elapsed / this.#interval);
  }

  #noteStates(): void {
    const entity = this.#entity;
    if (!entity) return;
    const { links, sns, now } = entity;
    for (const [name, { states }] of this.#paths) {
      const link = links.find((other) => other.name === name);
      const current: StateAndWeight = { state: stateOf(entity, link), weight: link && sns.endpointAt(link.sgsn)?.data };
      const last = states.at(-1);
      if (last?.state === current.state && last.weight === current.weight) continue;
      this.#endPeriod();
      // The previous state is replaced if it lasted no time, or if the list is full.
      if (last?.fromMs === now || states.length >= MAX_STATES) states.pop();
      states.push({ fromMs: now, ...current });
    }
  }

  #endPeriod(): void {
    if (!this.#period) return;
    const counts = mobilesByPath([...this.#paths.values()]);
    const shares = [...this.#paths].flatMap(([path, log]) => {
      const { frames } = log.period;
      const last = log.states.at(-1);
      log.period = { frames: 0, mobiles: new Map() };
      return last ? [{ path, state: last.state, weight: last.weight, mobiles: counts.get(log) ?? 0, frames }] : [];
    });
    if (this.#periods.length < MAX_PERIODS) this.#periods.push({ fromMs: this.#period.from, toMs: this.#period.to, shares });
    else this.#periodsLeftOut++;
    this.#period = undefined;
  }
}
