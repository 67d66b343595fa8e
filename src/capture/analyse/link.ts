// One pair of endpoints in a capture.
import { formatAddress, sameAddress } from "../../platform/address.js";
import { dialectShownBy, OPENINGS } from "../../protocol/ns/procedures.js";
import { opposite, senderName, type Frame, type Path } from "./frame.js";
import { isAnswer, Requests } from "./requests.js";
import { Story } from "./story.js";

export class Link {
  readonly path: Path;
  readonly requests = new Requests();
  readonly story: Story;
  /** False while it is only a guess which end is the PCU. */
  areSidesSure: boolean;
  /** An ICMP error has come back, so the capture shows both directions. */
  hasBounced = false;
  /** Its NS-VC has moved to other endpoints, or these to another NS entity. */
  isReleased = false;
  /** How often each side has sent each type of PDU, but for the data that was passed over. */
  readonly #types = { sent: new Map<Frame["type"], number>(), received: new Map<Frame["type"], number>() };
  /** Until when further data in each direction tells nothing new. */
  readonly quietUntil = { sent: -Infinity, received: -Infinity };

  constructor(path: Path, areSidesSure: boolean) {
    this.path = path;
    this.story = new Story(path);
    this.areSidesSure = areSidesSure;
  }

  get isHeardBothWays(): boolean {
    const { sent, received } = this.story.heardAt;
    return this.hasBounced || (sent !== undefined && received !== undefined);
  }

  count({ direction, type }: Frame): void {
    this.#types[direction].set(type, (this.#types[direction].get(type) ?? 0) + 1);
  }

  /** The usual mistakes in setting a link up, or in capturing it. */
  diagnose(): string | undefined {
    const { pcu, sgsn } = this.path;
    const { sent, received } = this.#types;
    if (sameAddress(pcu, sgsn)) return "The PCU is aimed at itself: it sends to its own address and port. Give it the SGSN's.";
    if (sent.size > 0 && received.size > 0) return this.#mismatch("received") ?? this.#mismatch("sent");
    const [heard, silent, address] = received.size > 0 ? [received, "SGSN", sgsn] : [sent, "PCU", pcu];
    const remedy = `Check that address and port, and that the ${silent} runs.`;
    if (this.hasBounced) return `Nobody is listening at ${formatAddress(address)}: ICMP errors come back. ${remedy}`;
    if ([...heard.keys()].some((type) => type === "NS-UNITDATA" || isAnswer(type)))
      return `The capture shows this link one way only: nothing from the ${silent} is in it. Capture both directions.`;
    return `Nothing answers from ${formatAddress(address)}: nobody is listening, or the capture shows one way only. ${remedy}`;
  }

  /** One side opens its dialect again and again, and the other is there but never takes part. */
  #mismatch(direction: Frame["direction"]): string | undefined {
    const [own, others] = [this.#types[direction], this.#types[opposite(direction)]];
    const [asker, other] = [senderName(direction), senderName(opposite(direction))];
    for (const type of Object.values(OPENINGS)) {
      const dialect = dialectShownBy(type);
      const takesPart = [...others.keys()].some((answer) => dialectShownBy(answer) === dialect);
      if (!dialect || (own.get(type) ?? 0) < 2 || takesPart) continue;
      const instead = [...others.keys()].join(", ");
      return `The two sides speak different dialects: the ${asker} opens with ${type} (${dialect}), and the ${other} sends only ${instead}. Set both to the same one.`;
    }
    return undefined;
  }
}
