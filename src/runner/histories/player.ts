import { endpointLists } from "../../platform/address.js";
import { layerStepOf } from "../../protocol/layers.js";
import { ENDPOINTS, fitsDialect, type HistoryStep } from "../../protocol/ns/histories/steps.js";
import { MALFORMED, statusWith, UNEXPECTED } from "../../protocol/ns/histories/unusual-pdus.js";
import { applyChange, hasBothWeights } from "../../protocol/ns/state/configuration.js";
import { Entity } from "../../protocol/ns/state/entity.js";
import { ownActionTimeout } from "../../protocol/ns/watchers/conditions.js";
import { Link } from "../../sgsn/link.js";
import type { CaseContext } from "../catalogue/context.js";
import { Arrangements, endpointIn } from "./arrangements.js";
import { performLayerStep } from "./layer-steps.js";
import { Waits } from "./waits.js";

const CHANGE_TYPES = { add: "SNS-ADD", delete: "SNS-DELETE", reweight: "SNS-CHANGEWEIGHT" } as const;
const REQUESTS = { reset: "NS-RESET", block: "NS-BLOCK", unblock: "NS-UNBLOCK" } as const;

/** Few, as they send after every step. */
const MOBILES = 4;

type Change = Extract<HistoryStep, { endpoint: number }>;

/** Carries out the steps of a history. It judges nothing, and looks at the state of the links only to see what makes sense. */
export class Player {
  readonly #context: CaseContext;
  readonly #links: readonly Link[];
  readonly #arrangements: Arrangements;
  readonly waits: Waits;
  #isBlockedByOperator = false;
  #hasAddedEndpoint = false;
  #mobiles?: number[];

  static async open(context: CaseContext): Promise<Player> {
    const { sgsn, pcu } = context;
    const links = sgsn.nsvcs;
    while (pcu.dialect === "sns" && links.length < ENDPOINTS) links.push(await sgsn.openLink());
    return new Player(context, links);
  }

  private constructor(context: CaseContext, links: readonly Link[]) {
    this.#context = context;
    this.#links = links;

    this.#arrangements = new Arrangements(context, links);
    this.waits = new Waits(context, links, this.#arrangements);
  }

  get #entity(): Entity {
    return this.#context.sgsn.wire.entity;
  }

  /** Whether an episode can begin. Where the wire leaves the state in doubt, nothing would be judged. */
  get isInService(): boolean {
    const { dialect } = this.#context.pcu;
    if (dialect !== "reset-block") return dialect === "static" || this.#entity.sns.isInForce;
    return !this.#isBlockedByOperator && this.#links.every(({ state }) => state?.isInService);
  }

  /** Says whether the step only arranged something, and so needs no pause. */
  arrange(step: HistoryStep): boolean {
    return this.#arrangements.apply(step);
  }

  /** Lets the step take effect. Mobiles that have begun to send then each send a frame, and the watchers see what becomes of it. */
  async pause(): Promise<void> {
    await this.waits.pause();
    if (!this.#mobiles || this.waits.isAnyStalled) return;
    const frames = await this.#context.uplink.send(this.#mobiles);
    // A frame is known to be lost only once its time is over.
    await this.#context.uplink.receive(frames, {
      within: this.#entity.dataPaths.usable.length > 0 ? 1.1 * this.#entity.roundTrip : 0,
    });
  }

  async perform(step: HistoryStep): Promise<unknown> {
    const { pcu } = this.#context;
    if (!fitsDialect(step, pcu.dialect)) throw new RangeError(`the dialect ${pcu.dialect} has no step ${JSON.stringify(step)}`);
    const link = this.#linkFor(step);
    const layerStep = layerStepOf(step);
    if (layerStep) return performLayerStep(layerStep, this.#context, this.#links, link, this.waits);
    switch (step.do) {
      case "start":
        return this.#start();
      case "wait":
        return this.waits.until(() => false, step.seconds * 1000);
      case "uplink":
        return this.#startMobiles();
      case "alive":
        return link.send("NS-ALIVE");
      case "data":
        return link.send("NS-UNITDATA");
      case "malformed":
        return link.send(MALFORMED[step.pdu](link));
      case "stray":
        return link.send(UNEXPECTED[step.pdu](link, pcu, this.#entity.sns.sgsnEndpoints));
      case "status":
        return link.send(statusWith(step.cause, link, pcu));
      case "outage":
        return this.#outage(step.keep);
      case "await":
        return step.pdu === "NS-ALIVE" ? this.waits.forNextTest(link) : this.waits.forFirstData();
      case "wait-out":
        return this.waits.forRetriesToRunOut();
      case "complete":
        return this.waits.forCompletion();
      case "come-up":
        return this.#comeUp();
      case "own-change":
        return this.#ownChange(step.command);
    }
    if ("by" in step) return step.by === "operator" ? this.#operate(step.do) : link.send(REQUESTS[step.do]);
    if ("endpoint" in step) return this.#change(step, link);
    throw new RangeError(`there is no step ${JSON.stringify(step)}`);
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

  #startMobiles(): void {
    const { sgsn, uplink } = this.#context;
    if (this.#mobiles) return;
    this.#mobiles = uplink.newMobiles(MOBILES);
    sgsn.wire.situations.add({ type: "uplink", text: "uplink data" });
  }

  async #start(): Promise<void> {
    const { sgsn, pcu } = this.#context;
    if (pcu.passive && pcu.dialect === "reset-block") return sgsn.bringUp();
    if (pcu.dialect !== "static") return void (await sgsn.expectStart());
    await sgsn.given("hear the PCU", () =>
      sgsn.expect("NS-ALIVE", { within: pcu.startTimeout + ownActionTimeout(this.#entity.settings) }),
    );
  }

  async #outage(keepsArrangements = false): Promise<void> {
    const { sgsn, pcu } = this.#context;
    if (!keepsArrangements) this.#arrangements.clear();
    if (pcu.dialect === "reset-block" && sgsn.state?.standing === "dead" && !sgsn.state.pending("NS-RESET")) return;
    if (pcu.dialect === "static") return this.#staticOutage();

    const lastOpening = (link: Link): unknown =>
      pcu.dialect === "sns" ? this.#entity.sns.size : link.state?.series.get("NS-RESET")?.last;
    const before = new Map(this.#links.map((link) => [link, lastOpening(link)]));
    const hasStartedOver = (link: Link): boolean => lastOpening(link) !== before.get(link);
    this.#arrangements.withhold("NS-ALIVE", undefined, (link) => !hasStartedOver(link));
    if (pcu.passive) return this.waits.forRetriesToRunOut().then(() => this.#comeUp());
    await this.waits.until(() => this.#links.every(hasStartedOver), pcu.timeToDie + pcu.reconnectTimeout);
    // Whether a PCU ever starts over is known only after the deadline of the watcher for that.
    if (!keepsArrangements || !this.#links.every(hasStartedOver)) await this.waits.forWatchers();
    this.#arrangements.stopWithholding("NS-ALIVE");
  }

  /** The PCU need not test a failed path. If it does, that path is to carry data again. */
  async #staticOutage(): Promise<void> {
    const { sgsn } = this.#context;
    this.#arrangements.withhold("NS-ALIVE");
    await this.waits.forRetriesToRunOut();
    sgsn.send("NS-UNITDATA");
    await this.waits.pause();
    this.#arrangements.clear();
    await sgsn.receive("NS-ALIVE", { within: ownActionTimeout(this.#entity.settings) });
  }

  async #comeUp(): Promise<void> {
    const { pcu } = this.#context;
    const { settings, sns } = this.#entity;
    const nextRepeat = (timer: number): number => timer + pcu.allowance(timer) + pcu.responseTimeout;
    this.#arrangements.clear();
    if (pcu.dialect === "sns")
      await this.waits.until(() => sns.isComplete, (settings.retries.sns + 2) * nextRepeat(settings.timers.snsProv));
    if (pcu.dialect !== "reset-block") return;
    if (this.#isBlockedByOperator) await this.#operate("unblock");
    for (const link of this.#links) {
      for (const [standing, type, timer] of [
        ["dead", "NS-RESET", pcu.timers.reset],
        ["blocked", "NS-UNBLOCK", pcu.timers.block],
      ] as const) {
        const hasMovedOn = (): boolean => link.state !== undefined && link.state.standing !== standing;
        if (await this.waits.until(hasMovedOn, link.state?.pending(type) ? nextRepeat(timer) : pcu.responseTimeout)) continue;
        link.send(type);
        await this.waits.until(hasMovedOn, pcu.responseTimeout);
      }
    }
  }

  /** A PCU may well refuse a command that does not fit its state, and we would not know. */
  async #operate(command: "reset" | "block" | "unblock"): Promise<void> {
    const { sgsn, pcu } = this.#context;
    const { state } = sgsn;
    const fits = {
      reset: state?.isAlive || state?.isRunning("NS-RESET"),
      // One that is blocked already may take the command in silence, and stay blocked for no reason that the wire shows.
      block: !this.#isBlockedByOperator && (state?.isInService || (state?.isAlive && state.isRunning("NS-UNBLOCK"))),
      unblock: this.#isBlockedByOperator && state?.isAlive,
    };
    if (!fits[command]) return;
    await pcu.operate(command);
    if (command === "block") this.#isBlockedByOperator = true;
    // Only its NS-UNBLOCK shows that it took the command, unless the SGSN has lifted the block.
    if (command === "unblock" && (state?.isInService || (await sgsn.receive("NS-UNBLOCK")))) this.#isBlockedByOperator = false;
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
    if (!link) throw new RangeError(`the endpoints are 1 to ${ENDPOINTS}, not ${step.endpoint}`);
    const known = sns.endpointAt(link.address);
    if (!sns.isComplete || !sns.endpointAt(from.address)?.signalling || (known === undefined) !== (step.do === "add")) return;
    const type = CHANGE_TYPES[step.do];
    const lists = endpointLists(step.do === "delete" ? (known ? [known] : []) : endpointIn(step.role, link, step.weight));
    if (hasBothWeights(applyChange(sns.sgsnEndpoints, { type, ...lists }))) from.send(type, lists);
  }
}
