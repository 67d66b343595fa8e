// Tells the PCUs of a capture apart, and gives each link to one.
import { formatAddress, sameAddress } from "../../platform/address.js";
import { isAmong } from "../../protocol/ns/state/configuration.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import { formOf } from "../../protocol/ns/form.js";
import type { Declaration } from "./declaration.js";
import { isOpening, type Frame, type Path } from "./frame.js";
import type { HostActivity } from "./host-activity.js";
import { Link } from "./link.js";
import { NseiConflicts } from "./nsei-conflicts.js";
import { WatchedPcu } from "./pcu.js";
import { belongsTo } from "./requests.js";
import type { Source } from "./source.js";

/** Further links are not read. */
export const MAX_LINKS = 2048;

export interface PcuLink {
  pcu: WatchedPcu;
  link: Link;
}

/** What is known about a pair of endpoints before its PDUs are read. */
export interface FlowOrigin extends Source {
  path: Path;
  /** The PCU's host. */
  host: HostActivity;
  areSidesSure: boolean;
}

/** The NSEI that the PCU gives in this PDU. What the SGSN sends does not count, as the SGSN may be wrong. */
function nseiOf(frame: Frame): number | undefined {
  const hasNsei = belongsTo(frame.type, "NS-RESET") || dialectShownBy(frame.type) === "sns";
  return frame.direction === "received" && hasNsei && formOf(frame) !== "faulty" ? frame.nsei : undefined;
}

export class PcuRegistry {
  readonly pcus: WatchedPcu[] = [];
  isFull = false;
  readonly #declaration: Declaration;
  /** The PCUs of the capture that is being read. */
  #present: WatchedPcu[] = [];
  #linkCount = 0;
  readonly #nseiConflicts = new NseiConflicts();

  constructor(declaration: Declaration) {
    this.#declaration = declaration;
  }

  /** The PCU and the link of this PDU. They stay as before, unless the PDU names another NS entity or NS-VC. */
  linkFor(frame: Frame, origin: FlowOrigin, former?: PcuLink): PcuLink | undefined {
    const nsei = nseiOf(frame);
    if (former && !former.link.isReleased && !this.#isAnother(frame, nsei, former)) {
      if (nsei === undefined || former.pcu.nsei !== undefined) return former;
      const known = this.#findPcu(frame, nsei, origin);
      if (!known) {
        former.pcu.nsei = nsei;
        return former;
      }
      former.pcu.links.delete(former.link.path.name);
      return this.#attach(known, former.link, frame);
    }
    if (this.#linkCount >= MAX_LINKS) {
      this.isFull = true;
      return undefined;
    }
    if (former && !former.link.isReleased) {
      former.link.timeline.addEvent(
        frame,
        "change",
        `these endpoints came back as NSEI ${nsei}, NS-VCI ${frame.nsvci ?? "none"}`,
      );
      former.pcu.release(former.link, frame.at);
    }
    this.#linkCount++;
    const pcu = this.#findPcu(frame, nsei, origin) ?? this.#addPcu(nsei, origin);
    return this.#attach(pcu, new Link(origin.path, origin.host, origin.areSidesSure), frame);
  }

  /** Passes the frame to its PCU. Returns false for a copy, which is left out. */
  see(frame: Frame, { pcu, link }: PcuLink): boolean {
    if (pcu.isCopy(frame, link)) return false;
    pcu.see(frame, link);
    if (frame.direction === "sent" || pcu.source.isOwn) return true;
    if (isOpening(frame)) link.host.openedAt = frame.at;
    if (frame.type === "NS-ALIVE") link.host.testedAt = frame.at;
    this.#nseiConflicts.see(frame, link);
    return true;
  }

  /** Forgets a link on which the wrong end was taken for the PCU, and that PCU too if it has no other link. */
  remove({ pcu, link }: PcuLink): void {
    pcu.links.delete(link.path.name);
    if ([...pcu.links.values()].some(({ path }) => path.name !== link.path.name)) return;
    const index = this.pcus.indexOf(pcu);
    if (index >= 0) this.pcus.splice(index, 1);
    this.#present = this.#present.filter((other) => other !== pcu);
  }

  /** Called when a frame number is missing from one of gbspec's own captures. */
  noteLoss(): void {
    for (const pcu of this.#present) pcu.noteLoss();
  }

  /** Ends the current capture. Any further frames belong to new PCUs. */
  end(at: number): void {
    for (const pcu of this.#present.splice(0)) pcu.end(at);
    this.#nseiConflicts.clear();
  }

  /**
   * Whether the PDU shows that the endpoints now belong to another NS entity or NS-VC. That needs a request with new identifiers,
   * or an acknowledgement of one. In a complete capture of a case the PCU never changes.
   */
  #isAnother({ type, nsvci }: Frame, nsei: number | undefined, { pcu, link }: PcuLink): boolean {
    if (nsei === undefined || pcu.nsei === undefined || pcu.isComplete) return false;
    const asked = link.requests.open("sent", "NS-RESET")?.last;
    const isEcho = type === "NS-RESET-ACK" && asked?.nsei === nsei && asked.nsvci === nsvci;
    const isOtherNsvc = nsvci !== undefined && link.timeline.nsvci !== undefined && nsvci !== link.timeline.nsvci;
    const differs = nsei !== pcu.nsei || isOtherNsvc;
    return differs && (type === "NS-RESET" || type === "SNS-SIZE" || isEcho);
  }

  #findPcu({ nsvci }: Frame, nsei: number | undefined, { path, areSidesSure, isComplete }: FlowOrigin): WatchedPcu | undefined {
    // One of gbspec's own captures holds one PCU.
    if (isComplete) return this.#present[0];
    if (!areSidesSure) return undefined;
    const isSibling = ({ path: other, timeline }: Link): boolean => {
      const [isSameHost, isSameSgsn] = [other.pcu.host === path.pcu.host, sameAddress(other.sgsn, path.sgsn)];
      return nsvci !== undefined && timeline.nsvci !== nsvci ? isSameHost || isSameSgsn : isSameHost && isSameSgsn;
    };
    return this.#present.findLast((pcu) => {
      const links = [...pcu.links.values()].filter((link) => link.areSidesSure);
      if (nsei !== undefined) return pcu.nsei === nsei && links.some(isSibling);
      const { pcuEndpoints = [], sgsnEndpoints = [] } = pcu.tracker?.entity.sns ?? {};
      if (isAmong(sgsnEndpoints, path.sgsn) && isAmong(pcuEndpoints, path.pcu)) return true;
      // A PCU in a pool has one NS entity for each SGSN, on the same endpoint of its own.
      const isSameSgsn = (link: Link): boolean => link.path.sgsn.host === path.sgsn.host || isAmong(sgsnEndpoints, path.sgsn);
      return links.some((link) => !link.isReleased && sameAddress(link.path.pcu, path.pcu) && isSameSgsn(link));
    });
  }

  #addPcu(nsei: number | undefined, origin: FlowOrigin): WatchedPcu {
    const pcu = new WatchedPcu(this.#declaration, origin);
    pcu.nsei = nsei;
    this.pcus.push(pcu);
    this.#present.push(pcu);
    return pcu;
  }

  #attach(pcu: WatchedPcu, link: Link, frame: Frame): PcuLink {
    for (const other of pcu.links.values()) {
      if (other.isReleased || frame.nsvci === undefined || other.timeline.nsvci !== frame.nsvci || nseiOf(frame) === undefined)
        continue;
      other.timeline.addEvent(frame, "change", `the NS-VC moved to ${formatAddress(link.path.pcu)}`);
      pcu.release(other, frame.at);
    }
    const former = pcu.links.get(link.path.name);
    if (former) pcu.links.set(`${link.path.name} ${this.#linkCount}`, former);
    pcu.links.set(link.path.name, link);
    return { pcu, link };
  }
}
