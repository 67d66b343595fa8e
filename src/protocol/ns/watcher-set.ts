import { formatPdu } from "./codec/notation.js";
import type { StateEvent } from "./state/entity.js";
import { LinkState } from "./state/link-state.js";
import type { Message } from "./message.js";
import { StateTracker, type Observer } from "./state/tracker.js";
import { Watch, type Complaint, type Handler } from "./watch.js";
import type { Watcher } from "./watcher.js";

export interface Breach extends Complaint {
  watcher: Watcher;
  at: number;
}

export interface WatcherListener {
  onBreach(breach: Breach): void;
  onTrial?(watcher: Watcher): void;
}

/** Sets watchers on a wire. */
export class WatcherSet implements Observer {
  readonly #watches: Watch[] = [];
  readonly #handlers = { sent: new Map<string, Handler[]>(), received: new Map<string, Handler[]>() };
  readonly #listeners: ((event: StateEvent) => void)[] = [];

  constructor(wire: StateTracker, watchers: readonly Watcher[], listener: WatcherListener) {
    const { entity } = wire;
    const { dialect, bssgp } = entity.settings;
    for (const watcher of watchers) {
      if (!watcher.dialects.includes(dialect) || (watcher.needsBssgp && !bssgp)) continue;
      const watch = new Watch({
        entity,
        subscribe: (direction, types, handler) => {
          const table = this.#handlers[direction];
          for (const type of [types].flat()) table.set(type, [...(table.get(type) ?? []), handler]);
        },
        listen: (eventListener) => void this.#listeners.push(eventListener),
        tried: () => listener.onTrial?.(watcher),
        breached: (complaint) =>
          listener.onBreach({
            actual: complaint.offending && formatPdu(complaint.offending),
            ...complaint,
            watcher,
            at: entity.now,
          }),
      });
      watcher.define(watch);
      this.#watches.push(watch);
    }
    wire.addObserver(this);
  }

  /** Whether something has yet to show. */
  get isWaiting(): boolean {
    return this.#watches.some((watch) => watch.isWaiting);
  }

  pdu(message: Message, link: LinkState): void {
    if (message.direction === "received") for (const watch of this.#watches) watch.offer(message, link);
    for (const handler of this.#handlers[message.direction].get(message.type) ?? []) handler(message, link);
  }

  event(event: StateEvent): void {
    for (const listener of this.#listeners) listener(event);
  }

  settled(): void {
    for (const watch of this.#watches) watch.dropVoid();
  }
}
