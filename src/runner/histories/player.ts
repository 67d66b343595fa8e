import type { CaseContext } from "../catalogue/context.js";
import { endpointLists } from "../../platform/address.js";
import { Link } from "../../sgsn/link.js";
import { eventually } from "../../protocol/ns/watchers/conditions.js";
import { changed, hasBothWeights } from "../../protocol/ns/state/configuration.js";
import { Entity } from "../../protocol/ns/state/entity.js";
import { Series } from "../../protocol/ns/state/series.js";
import { Arrangements, endpointIn } from "./arrangements.js";
import type { HistoryStep } from "./steps.js";
import { MALFORMED, UNEXPECTED } from "./unusual-pdus.js";

/** The SGSN's endpoints that an IP-SNS history can use. */
export const ENDPOINTS = [1, 2, 3];

const CHANGE_TYPES = { add: "SNS-ADD", delete: "SNS-DELETE", reweight: "SNS-CHANGEWEIGHT" } as const;
/** So many PDUs past its last retry show how a series goes on. */
const PAST_THE_END = 2;

type Change = Extract<HistoryStep, { endpoint: number }>;

/** Carries out the steps of a history. It judges nothing, and looks at the state of the links only to see what makes sense. */
export class Player {
  readonly #context: CaseContext;
  readonly #links: readonly Link[];
  readonly #arrangements: Arrangements;
  /** Whether a watcher still waits for something to show. */
  readonly #isWatched: () => boolean;
  #isBlockedByOperator = false;
  #hasAddedEndpoint = false;

  static async open(context: CaseContext, isWatched: () => boolean): Promise<Player> {
    const { sgsn, pcu } = context;
    const links = sgsn.nsvcs;
    while (pcu.dialect === "sns" && links.length < ENDPOINTS.length) links.push(await sgsn.openLink());
    return new Player(context, links, isWatched);
  }

  private constructor(context: CaseContext, links: readonly Link[], isWatched: () => boolean) {
    this.#context = context;
    this.#links = links;
    this.#isWatched = isWatched;
    this.#arrangements = new Arrangements(context, links);
  }

  get #entity(): Entity {
    return this.#context.sgsn.wire.entity;
  }

  /** Says whether the step only arranged something, and so needs no pause. */
  arrange(step: HistoryStep): boolean {
    return this.#arrangements.apply(step);
  }

  /** Keeps what one step sets off apart from the next. */
  async pause(): Promise<void> {
    await this.#context.sgsn.until(() => false, 1.1 * this.#context.pcu.responseTimeout);
  }

  /** Waits for what the watchers still expect. */
  async seeOut(): Promise<void> {
    await this.#until(() => !this.#isWatched(), eventually(this.#entity.settings));
  }

  async perform(step: HistoryStep): Promise<unknown> {
    const { pcu } = this.#context;
    const link = this.#linkFor(step);
    switch (step.do) {
      case "start":
        return this.#start();
      case "wait":
        return this.#until(() => false, step.seconds * 1000);
      case "alive":
        return link.send("NS-ALIVE");
      case "data":
        return link.send("NS-UNITDATA");
      case "malformed":
        return link.send(MALFORMED[step.pdu](link));
      case "stray":
        return link.send(UNEXPECTED[step.pdu](link, pcu, this.#entity.sns.sgsnEndpoints));
      case "outage":
        return this.#outage();
      case "wait-out":
        return this.#waitOut();
      case "come-up":
        return this.#comeUp();
    }
    if ("by" in step && pcu.dialect === "reset-block")
      return step.by === "operator"
        ? this.#operate(step.do)
        : link.send(({ reset: "NS-RESET", block: "NS-BLOCK", unblock: "NS-UNBLOCK" } as const)[step.do]);
    if ("endpoint" in step && pcu.dialect === "sns") return this.#change(step, link);
    if (step.do === "own-change" && pcu.dialect === "sns") return this.#ownChange(step.command);
    throw new RangeError(`the dialect ${pcu.dialect} has no step ${JSON.stringify(step)}`);
  }

  /** The link that the step names, or else the first that can carry signalling. */
  #linkFor(step: HistoryStep): Link {
    const named = "link" in step && step.link !== undefined ? this.#links[step.link - 1] : undefined;
    const leaving = step.do === "delete" ? this.#links[step.endpoint - 1] : undefined;
    const signalling = this.#links.filter(
      (link) => link !== leaving && (this.#entity.sns.endpointAt(link.address)?.signalling ?? 0) > 0,
    );
    return named ?? signalling.find(({ state }) => state?.isAlive !== false) ?? signalling[0] ?? this.#context.sgsn;
  }

  #until(isDone: () => boolean, timeout: number): Promise<boolean> {
    return this.#context.sgsn.until(isDone, timeout);
  }

  async #start(): Promise<void> {
    const { sgsn, pcu } = this.#context;
    if (pcu.passive && pcu.dialect === "reset-block") return sgsn.bringUp();
    if (pcu.dialect !== "static") return void (await sgsn.expectStart());
    await sgsn.given("hear the PCU", () =>
      sgsn.expect("NS-ALIVE", { within: pcu.startTimeout + eventually(this.#entity.settings) }),
    );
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

  async #waitOut(): Promise<void> {
    const { pcu } = this.#context;
    const willBegin = (link: Link): boolean => {
      const withheld = this.#arrangements.withheldOn(link);
      return withheld.includes(link.state?.isDead ? "NS-RESET" : "NS-ALIVE");
    };
    if (this.#links.some(willBegin))
      await this.#until(() => this.#stalled().length > 0, Math.max(eventually(this.#entity.settings), pcu.reconnectTimeout));
    const stalled = this.#stalled();
    const limitOf = ({ pace }: Series): number => (pace.most === Infinity ? PAST_THE_END : pace.most) + PAST_THE_END;
    const lengthOf = (series: Series): number =>
      limitOf(series) * (series.pace.every + series.pace.allowance) + series.pace.longestGap;
    const isOver = (series: Series): boolean => !this.#stalled().includes(series) || series.count >= limitOf(series);
    await this.#untilState(() => stalled.every(isOver), Math.max(0, ...stalled.map(lengthOf)), stalled);
  }

  /** Like `#until`, for a state that may come about through the PCU's silence: it is looked at again whenever a series may have lapsed. */
  async #untilState(isDone: () => boolean, timeout: number, series: readonly Series[]): Promise<void> {
    const { sgsn } = this.#context;
    for (const end = sgsn.now + timeout; sgsn.now < end && !isDone();) {
      const lapses = series.filter(({ isPending }) => isPending).map(({ last, pace }) => last.at + pace.longestGap + 1);
      await this.#until(isDone, Math.max(1, Math.min(end, ...lapses) - sgsn.now));
    }
  }

  async #outage(): Promise<void> {
    const { sgsn, pcu } = this.#context;
    const opening = pcu.dialect === "sns" ? "SNS-SIZE" : "NS-RESET";
    this.#arrangements.clear();
    if (pcu.dialect === "reset-block" && sgsn.state?.standing === "dead" && !sgsn.state.pending("NS-RESET")) return;
    this.#arrangements.withhold("NS-ALIVE");
    if (pcu.dialect === "static") return this.#staticOutage();
    const since = sgsn.received(opening).length;
    for (const link of this.#links) {
      link.replace(opening, () => {
        this.#arrangements.clear(pcu.dialect === "sns" ? this.#links : [link]);
        link.send(`${opening}-ACK`);
      });
    }
    if (pcu.passive) return this.#waitOut().then(() => this.#comeUp());
    await this.#until(() => sgsn.received(opening).length > since, pcu.timeToDie + pcu.reconnectTimeout);
    await this.seeOut();
    this.#arrangements.clear();
  }

  /** The PCU need not test a failed path. If it does, that path is to carry data again. */
  async #staticOutage(): Promise<void> {
    const { sgsn } = this.#context;
    await this.#waitOut();
    sgsn.send("NS-UNITDATA");
    await this.pause();
    this.#arrangements.clear();
    await sgsn.receive("NS-ALIVE", { within: eventually(this.#entity.settings) });
  }

  async #comeUp(): Promise<void> {
    const { pcu } = this.#context;
    const { settings, sns } = this.#entity;
    const nextRepeat = (timer: number): number => timer + pcu.allowance(timer) + pcu.responseTimeout;
    this.#arrangements.clear();
    if (pcu.dialect === "sns")
      await this.#until(() => sns.isComplete, (settings.retries.sns + 2) * nextRepeat(settings.timers.snsProv));
    if (pcu.dialect !== "reset-block") return;
    if (this.#isBlockedByOperator) await this.#operate("unblock");
    for (const link of this.#links) {
      for (const [standing, type, timer] of [
        ["dead", "NS-RESET", pcu.timers.reset],
        ["blocked", "NS-UNBLOCK", pcu.timers.block],
      ] as const) {
        const hasMovedOn = (): boolean => link.state !== undefined && link.state.standing !== standing;
        if (await this.#until(hasMovedOn, link.state?.pending(type) ? nextRepeat(timer) : pcu.responseTimeout)) continue;
        link.send(type);
        await this.#until(hasMovedOn, pcu.responseTimeout);
      }
    }
  }

  /** A PCU may well refuse a command that does not fit its state, and we would not know. */
  async #operate(command: "reset" | "block" | "unblock"): Promise<void> {
    const { sgsn, pcu } = this.#context;
    if (!sgsn.state?.isAlive || (command !== "reset" && this.#isBlockedByOperator !== (command === "unblock"))) return;
    // One that is blocked already may take the command in silence, and stay blocked for no reason that the wire shows.
    if (command === "block" && !sgsn.state.isInService) return;
    await pcu.operate(command);
    if (command === "block") this.#isBlockedByOperator = true;
    // Only its NS-UNBLOCK shows that it took the command.
    if (command === "unblock" && (await sgsn.receive("NS-UNBLOCK"))) this.#isBlockedByOperator = false;
  }

  async #ownChange(command: "add" | "delete" | "changeWeight"): Promise<void> {
    const fits = command === "changeWeight" || this.#hasAddedEndpoint === (command === "delete");
    if (!fits || !this.#entity.sns.isInForce) return;
    if (command !== "changeWeight") this.#hasAddedEndpoint = command === "add";
    await this.#context.pcu.operate(command);
  }

  #change(step: Change, from: Link): void {
    const { sns } = this.#entity;
    const link = this.#links[step.endpoint - 1];
    if (!link) throw new RangeError(`the endpoints are ${ENDPOINTS.join(", ")}, not ${step.endpoint}`);
    const known = sns.endpointAt(link.address);
    if (!sns.isComplete || !sns.endpointAt(from.address)?.signalling || (known === undefined) !== (step.do === "add")) return;
    const type = CHANGE_TYPES[step.do];
    const lists = endpointLists(step.do === "delete" ? (known ? [known] : []) : endpointIn(step.role, link));
    if (hasBothWeights(changed(sns.sgsnEndpoints, { type, ...lists }))) from.send(type, lists);
  }
}
