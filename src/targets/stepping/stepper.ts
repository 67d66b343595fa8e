import { attempt } from "../../platform/attempt.js";
import { formatDuration } from "../../platform/clock/clock.js";
import type { Follower } from "../../platform/clock/stepped.js";
import { timestamp, wallTime, yieldProcessor } from "../../platform/clock/wall.js";
import { MIB } from "../../platform/files/read-text.js";
import { fatalViolation } from "../../sgsn/outcomes.js";
import type { Child } from "../child.js";
import { awaitBell } from "./bell.js";
import { Board, type Sleeper } from "./board.js";
import { Guard } from "./guard.js";
import { HeldNetwork } from "./held-network.js";
import { preloading } from "./preloading.js";
import { ProcessTree } from "./process-tree.js";
import { NotStepped } from "./refusals.js";

/** In real milliseconds: how soon to look at the PCU again, as a thread that sleeps in a call without a time limit sends no signal. */
const LOOK_AGAIN = { first: 1, atMost: 8 };
/** A thread signals just before it sleeps, and the signal may give its processor to the tester. */
const LOOKS_AFTER_BELL = 3;
/** In real milliseconds: for one wait, and for all in a case, which is below the case's own limit. Tests lower them. */
export const PATIENCE = { atLeast: 10_000, inAll: 90_000 };
/** Time stands still while the PCU prints, so beyond this it is taken never to stop. */
const MAX_LOG = 64 * MIB;
const ANY_THREAD = -1;

export interface StepperOptions {
  library: string;
  /** How long the PCU may run without ever waiting, in real milliseconds. */
  patience: number;
  log: { readonly length: number };
  /** Is told of a guard that does not work. */
  note?: (text: string) => void;
}

/** Keeps a process, and all that it starts, in step with the clock. */
export class Stepper implements Follower {
  readonly network = new HeldNetwork();
  readonly #options: StepperOptions;
  readonly #board = new Board(Date.parse(timestamp()));
  readonly #guard: Guard;
  /** The real time that has gone into stepping. */
  #spent = 0;
  #pcu?: { tree: ProcessTree; ended: Promise<Error> };
  #now = 0;
  #sleepers: Sleeper[] = [];
  #pokes = 0;
  #restedAfter?: number;
  /** Datagrams that came without the library having seen them leave. */
  #unseen = 0;
  #counted = { sent: 0, received: 0 };

  constructor(options: StepperOptions) {
    this.#options = options;
    this.#guard = new Guard(this.#board, options.library, options.note ?? (() => {}));
  }

  /** What the PCU is to be started with. */
  get env(): NodeJS.ProcessEnv {
    return { ...preloading(this.#options.library), GBSPEC_BOARD: this.#board.path };
  }

  /** `ended` resolves with what the end of the process means for the case. */
  follow({ pid, supervisor }: Child, ended: Promise<Error>): void {
    if (supervisor === undefined) throw new Error("only a supervised process can be stepped");
    this.#pcu = { tree: new ProcessTree(pid, supervisor), ended };
    this.poke();
  }

  /** The PCU has been given something to do, other than by a datagram. */
  poke(): void {
    this.#pokes++;
  }

  /** Lets a PCU that has been told to end move the clock itself, by at most `time`, in case it sleeps while it shuts down. */
  letGo(time: number): void {
    this.#board.set("runner", ANY_THREAD);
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
      const [woken, isFree] = [this.#now, this.#allowRunningAhead(horizon)];
      await this.#finishInstant();
      if (isFree) this.#board.set("horizon", 0);
      if (this.#unseen > 0 && this.#now > woken)
        throw new NotStepped("it sent a datagram in a way that gbspec does not replace, so the time of that is not known");
    }
    return (this.network.isHolding ? this.#now : horizon) - start;
  }

  /** Lets the PCU move the time itself. Only a lone thread can know that nothing else is due, and it has to stop when it sends. */
  #allowRunningAhead(horizon: number): boolean {
    const threads = this.#pcu?.tree.threads ?? [];
    const [lone, another] = threads.filter(({ servesTimers }) => !servesTimers);
    if (!lone || another || this.#unseen > 0) return false;
    const others = this.#sleepers.filter(({ thread }) => thread !== lone.id);
    const limit = Math.min(horizon, ...others.map(({ deadline }) => deadline));
    if (limit <= this.#now) return false;
    if (this.#board.get("runner") !== lone.id) this.#board.set("runner", lone.id);
    if (this.#board.get("threads") !== threads.length) this.#board.set("threads", threads.length);
    this.#board.set("horizon", limit);
    return true;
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
      if (isResting && !due) return this.#countUnseen();
      this.#board.set("wantsBell", 1);
      if (isResting && due) this.#wake(due);
      const began = wallTime();
      await this.#awaitRest(isResting);
      this.#restedAfter = activity;
      await this.network.udp.drain();
      this.#spent += wallTime() - began;
    }
  }

  #countUnseen(): void {
    const [before, sent, received] = [this.#counted, this.#board.get("sent"), this.network.udp.received];
    this.#unseen += Math.max(0, received - before.received - (sent - before.sent));
    this.#counted = { sent, received };
  }

  /** Some PCUs follow the clock, but so slowly that the case would never end. */
  #checkProgress(): void {
    if (this.#options.log.length > MAX_LOG) throw new NotStepped(`it printed more than ${MAX_LOG / MIB} MiB in one case`);
    if (this.#spent > PATIENCE.inAll)
      throw new NotStepped(`stepping it through one case took more than ${formatDuration(PATIENCE.inAll)} of real time`);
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
      this.#checkProgress();
      for (; looks > 0; looks--) {
        if (this.#pcu.tree.isAtRest()) return this.#readBoard();
        if (looks > 1) yieldProcessor();
      }
      if (wallTime() - began > Math.max(this.#options.patience, PATIENCE.atLeast))
        throw await this.#errorForBusyPcu(wallTime() - began);
      const isRung = hasRung() || (await awaitBell(hasRung, pause));
      if (isRung) this.#board.set("wantsBell", 1);
      looks = isRung ? LOOKS_AFTER_BELL : 1;
    }
  }

  /** Notes the time and the deadlines of a PCU at rest. */
  async #readBoard(): Promise<void> {
    if (!this.#pcu) return;
    const { tree, ended } = this.#pcu;
    if (tree.hasRootEnded) {
      await this.network.udp.drain();
      this.network.release();
      throw await ended;
    }
    const board = this.#board.refresh();
    const { sleepers } = board;
    this.#guard.check(tree.threads, sleepers);
    // A thread that has ended loses its slot, so that no signal goes to another process with its id.
    const isAlive = ({ thread }: Sleeper): boolean => tree.find(thread) !== undefined;
    for (const sleeper of sleepers) if (!isAlive(sleeper)) board.vacate(sleeper);
    // A timer that is due has expired before any wait ends, as it was set before the wait began.
    const rank = ({ thread }: Sleeper): number => (tree.find(thread)?.servesTimers ? 0 : 1);
    this.#sleepers = sleepers.filter(isAlive).sort((one, other) => rank(one) - rank(other));
    this.#now = board.get("now");
  }

  async #errorForBusyPcu(waited: number): Promise<Error> {
    this.#board.set("wasRead", 0);
    await awaitBell(() => false, 100);
    this.network.release();
    const time = formatDuration(Math.round(waited / 1000) * 1000);
    if (!this.#board.refresh().get("wasRead"))
      return fatalViolation(`the PCU hung: for ${time} of real time it never got as far as waiting`, "hang");
    return new NotStepped(`it read the clock for ${time} of real time without ever waiting`);
  }
}
