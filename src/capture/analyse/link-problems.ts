// The problems that a link has had since it was last in service. The diagnosis is made from them.
import { LAYOUTS } from "../../protocol/ns/codec/layouts.js";
import { dialectShownBy } from "../../protocol/ns/procedures.js";
import type { IcmpError } from "../read/read.js";
import { isOpening, opposite, type Frame } from "./frame.js";
import { isAboutSize } from "./icmp-errors.js";
import { differingIdentifiers } from "./procedure-state.js";
import type { RequestSeries, Requests } from "./requests.js";

type Direction = Frame["direction"];

/** Fewer attempts than this may be ordinary packet loss. */
export const SIGNIFICANT_ATTEMPTS = 3;
/** The requests that bring a link up, in their order. */
const STEPS = ["NS-RESET", "SNS-SIZE", "SNS-CONFIG", "NS-UNBLOCK", "NS-ALIVE"] as const;

/** A request that has not been repeated for this long has been given up. */
export const LONGEST_STUCK = 90_000;

const stepOf = ({ type }: Frame): number => STEPS.findIndex((step) => step === type);

export class LinkProblems {
  /** Two PDUs, one from each side, whose identifiers differ. */
  mismatch?: [Frame, Frame];
  refusal?: { request: Frame; answer: Frame };
  /** The latest ICMP error. `to` names the side that was not reached, by the direction of its own PDUs. */
  icmpError?: { error: IcmpError; to: Direction };
  tooBig?: { error: IcmpError; to: Direction };
  /** An ICMP error has come back, so the capture shows both directions. */
  hasHadIcmpError = false;
  /** The latest request that was repeated several times without success. */
  stuck?: RequestSeries;
  /** Each side's latest SNS-CONFIG. */
  readonly configs: Partial<Record<Direction, Frame>> = {};

  /** Call this before `requests.see`, while the request that the frame answers is still open. */
  see(frame: Frame, requests: Requests): void {
    const { type, direction } = frame;
    if (this.icmpError?.to === direction) this.icmpError = undefined;
    if (type === "NS-UNITDATA") return;
    if (type === "SNS-CONFIG") this.configs[direction] = frame;
    const openOf = (step: Frame["type"]): Frame | undefined => requests.open(opposite(direction), step)?.last;
    const answered = requests.answeredBy(frame)?.last;
    // The PDU of the other side that should have the same identifiers.
    let counterpart = answered;
    if (isOpening(frame)) counterpart ??= openOf(type);
    if (type === "SNS-CONFIG") counterpart ??= this.configs[opposite(direction)];
    if (counterpart && frame.nsei !== undefined)
      this.mismatch = differingIdentifiers(counterpart, frame).length > 0 ? [counterpart, frame] : undefined;

    let refused = dialectShownBy(type) === "sns" && frame.cause !== undefined ? answered : undefined;
    if (type === "NS-BLOCK") refused = openOf("NS-UNBLOCK");
    if (type === "NS-STATUS" && frame.cause !== "bvci-unknown" && frame.cause !== "nsvc-blocked") {
      // If it quotes no PDU, it may be about any open request.
      const quotedCode = frame.pdu?.[0];
      const candidates = STEPS.filter((step) => quotedCode === undefined || LAYOUTS[step].code === quotedCode);
      refused = candidates.map(openOf).find(Boolean);
    }
    if (refused) this.refusal = { request: refused, answer: frame };
    else if (answered && answered.type === this.refusal?.request.type && answered.direction === this.refusal.request.direction)
      this.refusal = undefined;
  }

  seeRequest(series: RequestSeries): void {
    const { first, attempts, count, answer } = series;
    const former = this.stuck?.first;
    const isSameSide = former?.direction === first.direction;
    if (answer) {
      if (isSameSide && former.type === first.type && count === attempts) this.stuck = undefined;
      return;
    }
    if (stepOf(first) < 0) return;
    // Tests fail as long as an earlier step does, so they do not replace that step.
    const isFormerRecent = series.last.at - (this.stuck?.last.at ?? 0) < LONGEST_STUCK;
    if (former && first.type === "NS-ALIVE" && former.type !== "NS-ALIVE" && isFormerRecent) return;
    // A later step shows that the earlier ones are done.
    if (isSameSide && stepOf(first) > stepOf(former)) this.stuck = undefined;
    if (attempts >= SIGNIFICANT_ATTEMPTS) this.stuck = series;
  }

  seeError(error: IcmpError, to: Direction): void {
    if (isAboutSize(error)) this.tooBig = { error, to };
    else {
      this.icmpError = { error, to };
      this.hasHadIcmpError = true;
    }
  }

  clear(): void {
    this.mismatch = this.refusal = this.icmpError = this.stuck = undefined;
  }
}
