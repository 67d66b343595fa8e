// Counts the PDUs and IEs of BVC management that the PCU sent, and those that it was seen to accept.
import type { LayerTally, TallyRow } from "../layer.js";
import type { Message } from "../ns/message.js";
import type { Bssgp } from "./codec.js";
import { ieSubject } from "./complete-finding.js";
import { isUnusable } from "./form.js";
import { BSSGP_IE_NAMES, BSSGP_IES } from "./ies.js";
import { BSSGP_LAYOUTS, isManagementType, MANAGEMENT_TYPES } from "./layouts.js";
import { hasBssgp, subjectOf, type BssgpMessage } from "./read.js";

const MAX_OPEN = 1024;

type Counts = Pick<TallyRow, "sent" | "malformed" | "accepted">;

const subjectsOf = (pdu: Bssgp): string[] => [pdu.type, ...BSSGP_IE_NAMES.filter((name) => name in pdu).map(ieSubject)];

export class BssgpTally implements LayerTally {
  readonly #counts = new Map<string, Counts>();
  /** For each BVC of each link: the PCU's last PDU, and the well-formed PDU from the SGSN that followed it. */
  readonly #open = new Map<string, { own?: Bssgp; reply?: Bssgp }>();
  /** For each link, the SGSN's last STATUS, unless the PCU has sent a STATUS since. */
  readonly #statuses = new Map<string, Bssgp>();

  add(message: Message): void {
    if (!hasBssgp(message) || !isManagementType(message.bssgp.type) || message.isTruncated) return;
    if (this.#open.size + this.#statuses.size >= MAX_OPEN) this.startOver();
    if (message.direction === "sent") this.#fromSgsn(message);
    else this.#fromPcu(message);
  }

  startOver(): void {
    this.#open.clear();
    this.#statuses.clear();
  }

  rows(): { messages: TallyRow[]; ies: TallyRow[] } {
    const row = (subject: string, name: string, clause: string, code: number): TallyRow => ({
      subject,
      name,
      clause,
      code,
      ...this.#of(subject),
    });
    return {
      messages: MANAGEMENT_TYPES.map((type) => row(type, type, BSSGP_LAYOUTS[type].clause, BSSGP_LAYOUTS[type].code)),
      ies: BSSGP_IE_NAMES.map((name) => row(ieSubject(name), BSSGP_IES[name].label, BSSGP_IES[name].clause, BSSGP_IES[name].tag)),
    };
  }

  #fromSgsn(message: BssgpMessage): void {
    const { bssgp, link } = message;
    if (bssgp.problems) return;
    if (bssgp.type === "STATUS") return void this.#statuses.set(link, bssgp);
    const key = `${link} ${subjectOf(message)}`;
    const { own } = this.#open.get(key) ?? {};
    const isCalledFor = bssgp.type === "BVC-RESET" || bssgp.type === `${own?.type}-ACK`;
    if (isCalledFor) this.#open.set(key, { own, reply: bssgp });
  }

  #fromPcu(message: BssgpMessage): void {
    const { bssgp, link } = message;
    for (const subject of subjectsOf(bssgp)) this.#of(subject).sent++;
    const faults = bssgp.problems?.filter(isUnusable) ?? [];
    if (faults.length > 0) this.#of(bssgp.type).malformed++;
    for (const { ie } of faults) if (ie) this.#of(ieSubject(ie)).malformed++;
    if (bssgp.type === "STATUS") return this.startOver();

    const key = `${link} ${subjectOf(message)}`;
    const { own, reply } = this.#open.get(key) ?? {};
    this.#open.set(key, { own: bssgp });
    // Flow control goes on whether or not it was acknowledged. A new tag shows that the PCU has moved on.
    const hasGoneOn = bssgp.type !== own?.type || bssgp.tag !== own.tag;
    const isTaken = reply?.type === "BVC-RESET" ? bssgp.type === "BVC-RESET-ACK" : hasGoneOn;
    if (!reply || !isTaken) return;
    const status = reply.type === "BVC-RESET" ? this.#statuses.get(link) : undefined;
    if (status) this.#statuses.delete(link);
    for (const subject of [reply, status ?? []].flat().flatMap(subjectsOf)) this.#of(subject).accepted++;
  }

  #of(subject: string): Counts {
    const counts = this.#counts.get(subject) ?? { sent: 0, malformed: 0, accepted: 0 };
    this.#counts.set(subject, counts);
    return counts;
  }
}
