import type { Entity } from "../../protocol/ns/state/entity.js";
import type { Series } from "../../protocol/ns/state/series.js";
import { ownActionTimeout } from "../../protocol/ns/watchers/conditions.js";
import type { Link } from "../../sgsn/link.js";
import type { CaseContext } from "../catalogue/context.js";
import type { Arrangements } from "./arrangements.js";

/** This many periods after the last retry show whether the PCU stops repeating. */
const PAST_THE_END = 2;
/** A procedure can lead to two more: a reset to its unblocking, and that to a test. */
const PROCEDURES_IN_A_ROW = 3;
/** Five pauses have to fit in before the second repeat of a request. */
const PAUSES_IN_A_TIMER = 2.7;

const limitOf = ({ schedule }: Series): number => (schedule.most === Infinity ? PAST_THE_END : schedule.most) + PAST_THE_END;
const lengthOf = (series: Series): number =>
  limitOf(series) * (series.schedule.every + series.schedule.allowance) + series.schedule.longestGap;
const longestOf = (all: readonly Series[]): number => Math.max(0, ...all.map(lengthOf));

/** The ways in which a history lets time pass. Each ends by a deadline, whatever the PCU does. */
export class Waits {
  readonly #context: CaseContext;
  readonly #links: readonly Link[];
  readonly #arrangements: Arrangements;

  constructor(context: CaseContext, links: readonly Link[], arrangements: Arrangements) {
    this.#context = context;
    this.#links = links;
    this.#arrangements = arrangements;
  }

  get #entity(): Entity {
    return this.#context.sgsn.wire.entity;
  }

  until(isDone: () => boolean, timeout: number): Promise<boolean> {
    return this.#context.sgsn.until(isDone, timeout);
  }

  /** Like `until`, for a state that may come about through the PCU's silence: it is looked at again after each deadline. */
  async untilState(isDone: () => boolean, timeout: number): Promise<void> {
    const { sgsn } = this.#context;
    for (const end = sgsn.now + timeout; sgsn.now < end && !isDone();)
      await this.until(isDone, Math.max(1, Math.min(end, this.#entity.deadlines.next + 1) - sgsn.now));
  }

  /** Whether the PCU is repeating a request in vain, so that its tries must not be wasted. */
  get isAnyStalled(): boolean {
    return this.#stalled().length > 0;
  }

  /** Keeps what one step sets off apart from the next. It is shorter where a pending request would else run out of tries. */
  async pause(): Promise<void> {
    const brief = this.#stalled().map(({ schedule }) => schedule.every / PAUSES_IN_A_TIMER);
    await this.until(() => false, Math.min(1.1 * this.#context.pcu.responseTimeout, ...brief));
  }

  /** Waits for what the watchers still expect. */
  async forWatchers(): Promise<void> {
    const { watchers } = this.#context.sgsn.answerer.exchange;
    await this.untilState(() => !watchers.isWaiting, ownActionTimeout(this.#entity.settings));
  }

  async forNextTest(link: Link): Promise<void> {
    const lastTest = (): unknown => link.state?.series.get("NS-ALIVE")?.last;
    const before = lastTest();
    await this.until(() => lastTest() !== before, ownActionTimeout(this.#entity.settings));
  }

  async forFirstData(): Promise<void> {
    const { sgsn, pcu } = this.#context;
    if (pcu.bssgp) await this.until(() => sgsn.received("NS-UNITDATA").length > 0, ownActionTimeout(this.#entity.settings));
  }

  /** Until the requests that get no answer have been given up, or have gone on for too long. */
  async forRetriesToRunOut(): Promise<void> {
    const { pcu } = this.#context;
    const willBegin = (link: Link): boolean =>
      this.#arrangements.withheldOn(link).includes(link.state?.isDead ? "NS-RESET" : "NS-ALIVE");
    // The request may have to wait for its timer, or for a procedure whose first answers are lost.
    const patience = this.#links.some(willBegin)
      ? Math.max(ownActionTimeout(this.#entity.settings), pcu.reconnectTimeout)
      : longestOf(this.#pending());
    await this.until(() => this.#stalled().length > 0, patience);

    const stalled = this.#stalled();
    const isOver = (series: Series): boolean => !this.#stalled().includes(series) || series.count >= limitOf(series);
    await this.untilState(() => stalled.every(isOver), longestOf(stalled));
  }

  /** At the end of a history: a request that gets no answer shows its count only when it is given up. */
  async forAllThatIsOpen(): Promise<void> {
    if (this.#stalled().length > 0) await this.forRetriesToRunOut();
    await this.forWatchers();
  }

  /** Answers again, and waits until the PCU has nothing pending and the watchers have seen that it stays so. */
  async forCompletion(): Promise<void> {
    const isIp = this.#context.pcu.dialect !== "reset-block";
    const failed = this.#links.filter(
      (link) => isIp && link.state?.wasLost && this.#arrangements.withheldOn(link).includes("NS-ALIVE"),
    );
    this.#arrangements.stopWithholding();
    await Promise.all(failed.map((link) => this.forNextTest(link)));
    for (let round = 0; round === 0 || (round < PROCEDURES_IN_A_ROW && this.#pending().length > 0); round++) {
      const pending = this.#pending();
      await this.untilState(() => pending.every(({ isPending }) => !isPending), longestOf(pending));
      await this.forWatchers();
    }
  }

  #pending(): Series[] {
    const tables = [this.#entity.sns.series, ...this.#links.flatMap(({ state }) => state?.series ?? [])];
    return tables.flatMap((table) => [...table.values()]).filter(({ isPending }) => isPending);
  }

  /** The requests that the PCU is repeating in vain. */
  #stalled(): Series[] {
    const { sns } = this.#entity;
    return this.#links
      .flatMap((link) =>
        this.#arrangements.withheldOn(link).flatMap((type) => link.state?.series.get(type) ?? sns.series.get(type) ?? []),
      )
      .filter(({ isPending }) => isPending);
  }
}
