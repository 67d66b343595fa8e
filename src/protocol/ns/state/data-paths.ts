// Tracks which paths can carry the cells' data, and when they last changed.
import type { Endpoint } from "../../../platform/address.js";
import { SIGNALLING_BVCI } from "../../bssgp/codec.js";
import type { Message } from "../message.js";
import type { Configuration } from "./configuration.js";
import type { LinkState } from "./link-state.js";

/** The most BVCs that are tracked. */
const MAX_CELLS = 1024;

/** What is needed here of the NS entity. */
interface EntityView {
  readonly settings: { readonly dialect: string };
  readonly sns: Configuration;
  readonly links: readonly LinkState[];
  readonly now: number;
  readonly roundTrip: number;
  readonly operatorUntil: number;
}

/** `waiting` is a BVC that the PCU is resetting, or that it has blocked. */
type BvcState = "up" | "waiting" | "unknown";

export class DataPaths {
  /** The last time at which anything happened that allows a PCU to move its mobiles, or to lose their data. */
  changedAt = -Infinity;
  /** When the set of usable paths last changed, and when their weights did. */
  pathsChangedAt = -Infinity;
  weightsChangedAt = -Infinity;
  /** When the SGSN last acknowledged a BVC-RESET. */
  cellsResetAt = -Infinity;
  /** The paths that the PCU can certainly use for its cells' data. */
  usable: readonly LinkState[] = [];
  /** The SGSN's endpoints, now and before their last change. */
  endpoints: readonly Endpoint[] = [];
  formerEndpoints: readonly Endpoint[] = [];
  readonly #entity: EntityView;
  readonly #onChange: () => void;
  readonly #bvcs = new Map<number, BvcState>();
  #states = "";

  constructor(entity: EntityView, onChange: () => void) {
    this.#entity = entity;
    this.#onChange = onChange;
  }

  /** From this time on, the PCU's PDUs show the state as it is now. */
  get settledAt(): number {
    return Math.max(this.changedAt + this.#entity.roundTrip, this.#entity.operatorUntil);
  }

  /** Nothing has changed recently, and no path is about to fail. */
  get isSettled(): boolean {
    const { now, links, sns, settings } = this.#entity;
    const isConfigured = settings.dialect !== "sns" || (sns.isComplete && !sns.openRequest);
    return now > this.settledAt && isConfigured && !links.some((link) => this.#isFailing(link));
  }

  /** Every link is certainly dead or blocked, and the PCU has had time to notice that. */
  get hasNoPath(): boolean {
    return this.isSettled && this.#entity.links.every((link) => link.isDead || link.isBlocked);
  }

  /** A PCU may take a path that has failed back into use whenever it likes. */
  get mayRegainPath(): boolean {
    return this.#entity.links.some((link) => link.wasLost && !link.isDead);
  }

  /** No BVC is being reset, and none is blocked. */
  get areBvcsIdle(): boolean {
    return ![...this.#bvcs.values()].includes("waiting");
  }

  /** No BVC procedure is running, and each cell has been reset or has sent data since NS or BVCI 0 was last set up. */
  get areCellsUp(): boolean {
    const cells = [...this.#bvcs].filter(([bvci]) => bvci !== SIGNALLING_BVCI);
    return this.areBvcsIdle && cells.length > 0 && cells.every(([, state]) => state === "up");
  }

  /** Called after the PDU has changed the state of the links. */
  read(message: Message): void {
    const { type, direction, bvci = SIGNALLING_BVCI, bssgp } = message;
    this.update();
    if (type !== "NS-UNITDATA" || bssgp?.type === "STATUS") return;
    if (bssgp?.type.startsWith("BVC-")) {
      this.#readProcedure(message);
      this.changedAt = this.#entity.now;
      this.#onChange();
    } else if (bvci !== SIGNALLING_BVCI && direction === "received" && this.#bvcs.get(bvci) !== "waiting") {
      this.#setBvc(bvci, "up");
    }
  }

  update(): void {
    const { links, sns, now, settings } = this.#entity;
    const states = `${sns.isInForce} ${sns.openRequest?.index} ${links.map((link) => this.#stateOf(link)).join()}`;
    const isReweighted = sns.sgsnEndpoints !== this.endpoints && sns.sgsnEndpoints.length === this.endpoints.length;
    if (states === this.#states && sns.sgsnEndpoints === this.endpoints) return;
    if (sns.sgsnEndpoints !== this.endpoints) this.formerEndpoints = this.endpoints;
    this.#states = states;
    this.endpoints = sns.sgsnEndpoints;
    this.changedAt = now;

    // An IP path need not be in use before its first test.
    const isProven = (link: LinkState): boolean => settings.dialect === "reset-block" || (link.isTested && !link.wasLost);
    const usable = links.filter((link) => link.isInService && isProven(link) && sns.endpointAt(link.sgsn)?.data !== 0);
    const isSame = usable.length === this.usable.length && usable.every((link) => this.usable.includes(link));
    if (isReweighted && sns.isComplete) this.weightsChangedAt = now;
    else if (!isSame) this.pathsChangedAt = now;
    if (usable.length === 0 && !isSame) this.#doubtBvcs();
    this.usable = usable;
    this.#onChange();
  }

  #isFailing(link: LinkState): boolean {
    const test = link.pending("NS-ALIVE");
    return !link.isDead && test !== undefined && (test.count > 1 || this.#entity.now - test.first.at > this.#entity.roundTrip);
  }

  /** A summary of the link's state, used to detect changes. The PCU's attempts on a dead link do not count as changes. */
  #stateOf(link: LinkState): string {
    const { name, alive, blocked, isTested, wasLost, openRequests } = link;
    if (link.isDead) return `${name} dead`;
    const facts = [alive.value, alive.isSure, blocked.value, blocked.isSure, isTested, wasLost, this.#isFailing(link)];
    return `${name} ${facts.map(Number).join("")} ${openRequests.length}`;
  }

  #readProcedure({ bssgp, direction }: Message): void {
    const isFromPcu = direction === "received";
    const { type, bvci } = bssgp ?? {};
    if (bvci === undefined) return;
    if (type === "BVC-RESET" && bvci === SIGNALLING_BVCI) this.#doubtBvcs();
    if (isFromPcu && (type === "BVC-RESET" || type === "BVC-BLOCK" || type === "BVC-UNBLOCK"))
      return this.#setBvc(bvci, "waiting");
    // The SGSN may name a BVC that the PCU does not have.
    if (!isFromPcu && !this.#bvcs.has(bvci)) return;
    if (type === "BVC-RESET") this.#setBvc(bvci, "unknown");
    if (type === "BVC-RESET-ACK" || type === "BVC-UNBLOCK-ACK") this.#setBvc(bvci, "up");
    if (type === "BVC-RESET-ACK" && !isFromPcu) this.cellsResetAt = this.#entity.now;
  }

  #setBvc(bvci: number, state: BvcState): void {
    if (this.#bvcs.size < MAX_CELLS || this.#bvcs.has(bvci)) this.#bvcs.set(bvci, state);
  }

  #doubtBvcs(): void {
    for (const bvci of this.#bvcs.keys()) this.#bvcs.set(bvci, "unknown");
  }
}
