// Finds two PCUs that use one NSEI at the same time. One PCU that moves to another address falls silent at the old one.
import { endpointsOf, formatAddress, sameAddress, type Address } from "../../platform/address.js";
import { isAmong } from "../../protocol/ns/state/configuration.js";
import { isOpening, type Frame } from "./frame.js";
import { LONGEST_DELAY } from "./line-quality.js";
import type { Link } from "./link.js";

const MAX_CLAIMS = 4096;
const MAX_LISTED = 256;
/** A capture on a NAT router shows one PDU under both addresses within this time. */
const THROUGH_NAT = 100;

/** A PCU's use of an NSEI, by a reset or a configuration. */
interface Claim {
  link: Link;
  nsei: number;
  at: number;
  renewedAt: number;
  /** The endpoints that the PCU calls its own in IP-SNS. */
  listed: Address[];
}

export class NseiConflicts {
  /** The latest claim at each SGSN, for each NS-VC or, in IP-SNS, each NS entity. */
  readonly #claims = new Map<string, Claim>();
  /** By the name of a link whose claim another PCU has taken over: the old claim and the new one. */
  readonly #displaced = new Map<string, [lost: Claim, won: Claim]>();

  /** Call this only for PDUs from a PCU. */
  see(frame: Frame, link: Link): void {
    const { type, nsei, at } = frame;
    if (isOpening(frame)) this.#displaced.delete(link.path.name);
    if (nsei !== undefined && ["NS-RESET", "NS-RESET-ACK", "SNS-CONFIG"].includes(type)) return this.#claim(frame, nsei, link);
    const [lost, won] = this.#displaced.get(link.path.name) ?? [];
    if (!lost || !won || at <= won.at + LONGEST_DELAY || isAmong(won.listed, link.path.pcu)) return;
    const nseiConflict = { nsei: won.nsei, addresses: [link, won.link].map(({ path }) => formatAddress(path.pcu)).sort() };
    link.nseiConflict = lost.link.nseiConflict = won.link.nseiConflict = nseiConflict;
  }

  clear(): void {
    this.#claims.clear();
    this.#displaced.clear();
  }

  #claim(frame: Frame, nsei: number, link: Link): void {
    const { pcu, sgsn, name } = link.path;
    const key = `${nsei} ${frame.nsvci} ${sgsn.host}`;
    const former = this.#claims.get(key);
    this.#displaced.delete(name);
    if (former && sameAddress(former.link.path.pcu, pcu)) {
      former.link = link;
      former.renewedAt = frame.at;
      former.listed.push(...endpointsOf(frame).filter((endpoint) => !isAmong(former.listed, endpoint)));
      former.listed.length = Math.min(former.listed.length, MAX_LISTED);
      return;
    }
    const claim = { link, nsei, at: frame.at, renewedAt: frame.at, listed: endpointsOf(frame) };
    if (former || this.#claims.size < MAX_CLAIMS) this.#claims.set(key, claim);
    if (!former || frame.at - former.renewedAt <= THROUGH_NAT) return;
    if (isAmong(former.listed, pcu) || isAmong(claim.listed, former.link.path.pcu)) return;
    this.#displaced.set(former.link.path.name, [former, claim]);
    former.link.timeline.takenOverBy = { address: formatAddress(pcu), place: frame };
  }
}
