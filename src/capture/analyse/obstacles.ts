// What has stood in a link's way since it was last in service.
import { LAYOUTS } from "../../protocol/ns/codec/layouts.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import type { IcmpError } from "../read/read.js";
import { isOpening, opposite, type Frame } from "./frame.js";
import { isAboutSize } from "./icmp-errors.js";
import { differingIdentifiers } from "./procedure-state.js";
import type { Asking, Requests } from "./requests.js";

type Direction = Frame["direction"];

/** Fewer may be bad luck. */
export const TELLING_ATTEMPTS = 3;
/** In the order in which they bring a link up. */
const STEPS = ["NS-RESET", "SNS-SIZE", "SNS-CONFIG", "NS-UNBLOCK", "NS-ALIVE"] as const;

/** A request that has not come again for so long is no longer tried. */
export const LONGEST_STUCK = 90_000;

const stepOf = ({ type }: Frame): number => STEPS.findIndex((step) => step === type);

export class Obstacles {
  /** Two PDUs, one from each side, whose identifiers differ. */
  mismatch?: [Frame, Frame];
  refusal?: { request: Frame; answer: Frame };
  /** `to` is the side that was not reached. */
  bounce?: { error: IcmpError; to: Direction };
  tooBig?: { error: IcmpError; to: Direction };
  /** An ICMP error has come back, so the capture shows both directions. */
  hasBounced = false;
  /** The latest request that was tried again and again. */
  stuck?: Asking;
  /** Each side's latest SNS-CONFIG. */
  readonly offers: Partial<Record<Direction, Frame>> = {};

  /** Comes before `requests` is told of the frame. */
  see(frame: Frame, requests: Requests): void {
    const { type, direction } = frame;
    if (this.bounce?.to === direction) this.bounce = undefined;
    if (type === "NS-UNITDATA") return;
    if (type === "SNS-CONFIG") this.offers[direction] = frame;
    const openOf = (step: Frame["type"]): Frame | undefined => requests.open(opposite(direction), step)?.last;
    const answered = requests.answeredBy(frame)?.last;
    const counterpart =
      answered ?? (isOpening(frame) ? openOf(type) : type === "SNS-CONFIG" ? this.offers[opposite(direction)] : undefined);
    if (counterpart && frame.nsei !== undefined)
      this.mismatch = differingIdentifiers(counterpart, frame).length > 0 ? [counterpart, frame] : undefined;

    let refused = dialectShownBy(type) === "sns" && frame.cause !== undefined ? answered : undefined;
    if (type === "NS-BLOCK") refused = openOf("NS-UNBLOCK");
    if (type === "NS-STATUS" && frame.cause !== "bvci-unknown" && frame.cause !== "nsvc-blocked")
      refused = STEPS.filter((step) => LAYOUTS[step].code === (frame.pdu?.[0] ?? LAYOUTS[step].code))
        .map(openOf)
        .find(Boolean);
    if (refused) this.refusal = { request: refused, answer: frame };
    else if (answered && answered.type === this.refusal?.request.type && answered.direction === this.refusal.request.direction)
      this.refusal = undefined;
  }

  seeRequest(asking: Asking): void {
    const { first, attempts, count, answer } = asking;
    const former = this.stuck?.first;
    const isSameSide = former?.direction === first.direction;
    if (answer) {
      if (isSameSide && former.type === first.type && count === attempts) this.stuck = undefined;
      return;
    }
    if (stepOf(first) < 0) return;
    // Tests fail as long as an earlier step does, and any other step shows that those before it are done.
    if (
      former &&
      first.type === "NS-ALIVE" &&
      former.type !== "NS-ALIVE" &&
      asking.last.at - (this.stuck?.last.at ?? 0) < LONGEST_STUCK
    )
      return;
    if (isSameSide && stepOf(first) > stepOf(former)) this.stuck = undefined;
    if (attempts >= TELLING_ATTEMPTS) this.stuck = asking;
  }

  seeError(error: IcmpError, to: Direction): void {
    if (isAboutSize(error)) this.tooBig = { error, to };
    else [this.bounce, this.hasBounced] = [{ error, to }, true];
  }

  clear(): void {
    this.mismatch = this.refusal = this.bounce = this.stuck = undefined;
  }
}
