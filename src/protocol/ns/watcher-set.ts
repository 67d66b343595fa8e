import type { Choice } from "../../monitor/choices.js";
import type { Trial } from "../../monitor/trials.js";
import type { LayerReading } from "../layer.js";
import { UPPER_LAYERS } from "../layers.js";
import { completeFinding } from "./complete-finding.js";
import type { Finding } from "./findings.js";
import type { Message } from "./message.js";
import { stateAwaiting } from "./situations.js";
import type { StateEvent } from "./state/entity.js";
import type { LinkState } from "./state/link-state.js";
import type { Observer, StateTracker } from "./state/tracker.js";
import { diagnoseChoice } from "./symptoms.js";
import { Watch, type Handler } from "./watch.js";
import type { Watcher } from "./watcher.js";

export interface WatcherListener {
  onFinding(finding: Finding, watcher: Watcher): void;
  /** Called for failed trials too. */
  onTrial?(trial: Trial<Message>, watcher: Watcher): void;
  onChoice?(choice: Choice<Message>): void;
}

/** Runs watchers on all the PDUs and events of one tracker. */
export class WatcherSet implements Observer {
  /** The state of each layer above NS that is being tested, by the layer's name. */
  readonly readings = new Map<string | undefined, LayerReading>();
  readonly #watches: Watch[] = [];
  readonly #handlers = { sent: new Map<string, Handler[]>(), received: new Map<string, Handler[]>() };
  readonly #listeners: ((event: StateEvent) => void)[] = [];

  constructor(tracker: StateTracker, watchers: readonly Watcher[], listener: WatcherListener) {
    const { dialect, bssgp, layers } = tracker.entity.settings;
    for (const layer of UPPER_LAYERS) if (layers.includes(layer.name)) this.readings.set(layer.name, layer.readingOf(tracker));
    for (const watcher of watchers) {
      if (!watcher.dialects.includes(dialect) || (watcher.needsBssgp && !bssgp)) continue;
      if (watcher.layer && !this.readings.has(watcher.layer)) continue;
      const watch = this.#watchFor(watcher, tracker, listener);
      watcher.define(watch);
      this.#watches.push(watch);
    }
    tracker.addObserver(this);
  }

  /** Whether any watcher still has an open expectation that is not routine. */
  get isWaiting(): boolean {
    return this.#watches.some(({ open }) => open.isWaiting);
  }

  pdu(message: Message, link: LinkState): void {
    const arrival = { message, link };
    if (message.direction === "received") for (const { open } of this.#watches) open.offer(arrival);
    for (const handler of this.#handlers[message.direction].get(message.type) ?? []) handler(message, link);
  }

  event(event: StateEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  settled(): void {
    for (const { open } of this.#watches) open.closeFinished();
  }

  #watchFor(watcher: Watcher, tracker: StateTracker, listener: WatcherListener): Watch {
    const { entity, situations } = tracker;
    const { name } = watcher;
    const reading = this.readings.get(watcher.layer);
    return new Watch({
      entity,
      subscribe: (direction, types, handler) => {
        const table = this.#handlers[direction];
        for (const type of [types].flat()) table.set(type, [...(table.get(type) ?? []), handler]);
      },
      listen: (eventListener) => void this.#listeners.push(eventListener),
      passed: (rule, pdu, prompt) => {
        const occasion = prompt ?? pdu;
        const situation = occasion && (reading ? reading.situationOf(occasion) : situations.of(occasion));
        listener.onTrial?.({ watcher: name, rule, hasPassed: true, pdu, situation }, watcher);
      },
      chose: ({ event, counted, ...choice }) => {
        const { name: what, pdu } = choice;
        const after = [...situations.current.after, ...(event ? [event] : [])];
        const situation = { state: counted ? stateAwaiting(counted) : situations.of(pdu).state, after };
        listener.onChoice?.({
          ...choice,
          pduType: pdu.type,
          at: entity.now,
          situation,
          diagnosis: diagnoseChoice(what, counted),
        });
      },
      failed: (input, named) => {
        const pdu = named ?? (input.kind === "malformed" ? situations.lastSent : undefined);
        const prompt = pdu && { at: pdu.at, situation: situations.of(pdu), pdu };
        listener.onTrial?.({ watcher: name, rule: input.rule, hasPassed: false }, watcher);
        if (reading) return listener.onFinding(reading.completeFinding(input, named, name), watcher);
        const finding = completeFinding(input, prompt, tracker, name);
        listener.onFinding(finding, watcher);
        for (const above of this.readings.values()) above.noteLowerLayerFault(finding);
      },
    });
  }
}
