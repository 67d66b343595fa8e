import { attempt } from "../../platform/attempt.js";
import { formatDuration } from "../../platform/clock/clock.js";
import type { Follower } from "../../platform/clock/stepped.js";
import { timestamp, wallTime, yieldProcessor } from "../../platform/clock/wall.js";
import { breakdown } from "../../sgsn/outcomes.js";
import { awaitBell } from "./bell.js";
import { Board, type Sleeper } from "./board.js";
import { HeldNetwork } from "./held-network.js";
import { preloading } from "./preloading.js";
import { ProcessTree, Thread } from "./process-tree.js";
import { NotStepped, preloadProblemOf, realWaitOf } from "./refusals.js";

/** In real milliseconds: a thread that sleeps in a call without a time limit does not ring. */
const LOOK_AGAIN = { first: 1, atMost: 8 };
/** A thread rings just before it sleeps, and may lose the processor to us by that. */
const LOOKS_AFTER_BELL = 3;
/** Tests lower it. */
export const PATIENCE = { atLeast: 10_000 };

export interface StepperOptions {
  library: string;
  /** How long the PCU may run without ever waiting, in real milliseconds. */
  patience: number;
  log: { readonly length: number };
}

/** Keeps a process, and all that it starts, in step with the clock. */
export class Stepper implements Follower {
  readonly network = new HeldNetwork();
  readonly #options: StepperOptions;
  readonly #board = new Board(Date.parse(timestamp()));
  readonly #inspected = new WeakMap<Thread, string>();
  #pcu?: { tree: ProcessTree; ended: Promise<Error> };
  #now = 0;
  #sleepers: Sleeper[] = [];
  #pokes = 0;
  #restedAfter?: number;

  constructor(options: StepperOptions) {
    this.#options = options;
  }

  /** What the PCU is to be started with. */
  get env(): NodeJS.ProcessEnv {
    return { ...preloading(this.#options.library), GBSPEC_BOARD: this.#board.path };
  }

  /** `ended` resolves with what the end of the process means for the case. */
  follow(pid: number, ended: Promise<Error>): void {
    this.#pcu = { tree: new ProcessTree(pid), ended };
    this.poke();
  }

  /** The PCU has been given something to do, other than by a datagram. */
  poke(): void {
    this.#pokes++;
  }

  /** Lets a PCU that is told to end sleep away what it has to. */
  letGo(time: number): void {
    this.#board.set("horizon", this.#now + time);
  }

  close(): void {
    this.#pcu?.tree.close();
    this.#pcu = undefined;
    this.#sleepers = [];
    this.#board.close();
  }

  moveTo(now: number): void {
    if (now !== this.#now) this.#board.set("now", now);
    this.#now = now;
  }

  async settle(): Promise<number> {
    do {
      this.network.release();
      await this.#finishInstant();
    } while (this.network.isHolding);
    return this.#nextDeadline - this.#now;
  }

  async runAhead(limit: number): Promise<number> {
    const [start, horizon] = [this.#now, this.#now + limit];
    while (this.#nextDeadline < horizon && !this.network.isHolding) {
      this.moveTo(this.#nextDeadline);
      const freeUntil = this.#runAheadLimit(horizon);
      if (freeUntil > this.#now) this.#board.set("horizon", freeUntil);
      await this.#finishInstant();
      if (freeUntil > start) this.#board.set("horizon", 0);
    }
    return (this.network.isHolding ? this.#now : horizon) - start;
  }

  /** Up to when the PCU may move the time itself. Only a lone thread can know that nothing else is due. */
  #runAheadLimit(horizon: number): number {
    const [lone, another] = this.#pcu?.tree.threads.filter(({ servesTimers }) => !servesTimers) ?? [];
    if (!lone || another) return 0;
    return Math.min(horizon, ...this.#sleepers.filter(({ thread }) => thread !== lone.id).map(({ deadline }) => deadline));
  }

  get #nextDeadline(): number {
    return Math.min(...this.#sleepers.map(({ deadline }) => deadline));
  }

  /** Changes whenever the PCU may have something to do. One that has filled the pipe of its log waits for us to read. */
  get #activity(): number {
    return this.network.udp.sent + this.#pokes + this.#options.log.length;
  }

  /** Lets the PCU do all that is due now, and takes in what it sends. Threads are woken one by one, so that a run repeats. */
  async #finishInstant(): Promise<void> {
    while (this.#pcu) {
      const activity = this.#activity;
      const due = this.#sleepers.find(({ deadline }) => deadline <= this.#now);
      const isResting = activity === this.#restedAfter;
      if (isResting && !due) return;
      this.#board.set("wantsBell", 1);
      if (isResting && due) this.#wake(due);
      await this.#awaitRest(isResting);
      this.#restedAfter = activity;
      await this.network.udp.drain();
    }
  }

  /** A signal to a thread's id goes to that thread, if it is ready for it. */
  #wake({ thread }: Sleeper): void {
    // It may have been killed from outside.
    attempt(() => process.kill(thread, this.#board.get("wakeSignal")));
  }

  async #awaitRest(isJustWoken: boolean): Promise<void> {
    const began = wallTime();
    const hasRung = (): boolean => this.#board.refresh().get("wantsBell") === 0;
    for (let pause = LOOK_AGAIN.first, looks = isJustWoken ? 0 : 1; this.#pcu; pause = Math.min(2 * pause, LOOK_AGAIN.atMost)) {
      for (; looks > 0; looks--) {
        if (this.#pcu.tree.isAtRest() && (await this.#readBoard())) return;
        if (!this.#pcu) return;
        if (looks > 1) yieldProcessor();
      }
      if (wallTime() - began > Math.max(this.#options.patience, PATIENCE.atLeast))
        throw await this.#errorForBusyPcu(wallTime() - began);
      const isRung = hasRung() || (await awaitBell(hasRung, pause));
      if (isRung) this.#board.set("wantsBell", 1);
      looks = isRung ? LOOKS_AFTER_BELL : 1;
    }
  }

  /** Notes the time and the deadlines of a PCU at rest. False if that shows a process which was not known. */
  async #readBoard(): Promise<boolean> {
    if (!this.#pcu) return true;
    const { tree, ended } = this.#pcu;
    if (tree.hasRootEnded) {
      await this.network.udp.drain();
      this.network.release();
      throw await ended;
    }
    const board = this.#board.refresh();
    for (const unknown of board.sleepers.filter(({ thread }) => !tree.has(thread))) {
      if (tree.adopt(unknown.thread)) return false;
      board.vacate(unknown);
    }
    [this.#now, this.#sleepers] = [board.get("now"), board.sleepers];
    if (board.get("wakeSignal") === 0)
      throw new NotStepped(this.#preloadProblemIn(tree.threads) ?? "it has not loaded gbspec's library");
    if (board.get("isOverfull")) throw new NotStepped("it has more than 256 waiting threads, or more than 1024 timers");
    for (const thread of tree.threads) this.#inspect(thread);
    return true;
  }

  #inspect(thread: Thread): void {
    if (
      thread.hasEnded ||
      this.#inspected.get(thread) === thread.switches ||
      this.#sleepers.some((sleeper) => sleeper.thread === thread.id)
    )
      return;
    this.#inspected.set(thread, thread.switches);
    const call = realWaitOf(thread, this.#board);
    if (call !== undefined)
      throw new NotStepped(
        this.#preloadProblemIn([thread]) ?? `it waits in a way that gbspec does not replace (system call ${call})`,
      );
  }

  #preloadProblemIn(threads: readonly Thread[]): string | undefined {
    return threads.map(({ pid }) => preloadProblemOf(pid, this.#options.library)).find(Boolean);
  }

  async #errorForBusyPcu(waited: number): Promise<Error> {
    this.#board.set("wasRead", 0);
    await awaitBell(() => false, 100);
    this.network.release();
    const time = formatDuration(Math.round(waited / 1000) * 1000);
    if (!this.#board.refresh().get("wasRead"))
      return breakdown(`the PCU hung: for ${time} of real time it never got as far as waiting`, "hang");
    return new NotStepped(`it read the clock for ${time} of real time without ever waiting`);
  }
}
