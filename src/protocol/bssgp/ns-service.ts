// Whether NS can carry BSSGP, as far as the wire shows.
import type { Entity } from "../ns/state/entity.js";
import type { LinkState } from "../ns/state/link-state.js";
import { takesData } from "../ns/watchers/conditions.js";

export class NsService {
  /** A fault was found in NS, and the PCU has sent no data since. */
  isSuspect = false;
  readonly #entity: Entity;
  /** The links on which the PCU has sent data since they came into service. */
  readonly #used = new WeakSet<LinkState>();

  constructor(entity: Entity) {
    this.#entity = entity;
  }

  /** `isUp` and `isDown` are both false while the state is uncertain. */
  get isUp(): boolean {
    const { links, sns } = this.#entity;
    return links.some((link) => this.carries(link) && sns.endpointAt(link.sgsn)?.signalling !== 0);
  }

  get isDown(): boolean {
    const inUse = this.#entity.links.filter((link) => link.isInUse || link.standing !== "dead");
    return this.#isConfiguring || (inUse.length > 0 && inUse.every((link) => link.isDead || link.isBlocked));
  }

  get #isConfiguring(): boolean {
    const { size, isComplete } = this.#entity.sns;
    return size !== undefined && !isComplete;
  }

  /** Whether data on this link certainly reaches BSSGP. */
  carries(link: LinkState): boolean {
    const entity = this.#entity;
    if (this.isSuspect || this.#isConfiguring || !link.isInService) return false;
    return this.#used.has(link) || takesData({ entity, settings: entity.settings }, link);
  }

  /** Called after a PDU has changed the state of NS. If the PDU was data from the PCU, `dataLink` is its link. */
  update(dataLink?: LinkState): void {
    if (dataLink) {
      this.#used.add(dataLink);
      this.isSuspect = false;
    }
    for (const link of this.#entity.links) if (!link.isInService || this.#isConfiguring) this.#used.delete(link);
  }
}
