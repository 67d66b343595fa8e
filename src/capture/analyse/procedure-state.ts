// Tracks whether the two ends of a link can exchange data. The watchers' state cannot serve for this: it is that of the PCU
// alone, and does not allow for lost PDUs.
import { SIGNALLING_BVCI } from "../../protocol/bssgp/codec.js";
import type { LinkServiceState } from "../../report/model/capture-schema.js";
import type { DialectName } from "../../settings/settings.js";
import type { Frame } from "./frame.js";
import { LONGEST_DELAY } from "./line-quality.js";
import type { RequestSeries } from "./requests.js";

/** The identifiers that both PDUs have, but with different values. */
export function differingIdentifiers(request: Frame, answer: Frame): ("nsei" | "nsvci")[] {
  const differs = (name: "nsei" | "nsvci"): boolean =>
    request[name] !== undefined && answer[name] !== undefined && request[name] !== answer[name];
  return (["nsei", "nsvci"] as const).filter(differs);
}

export class ProcedureState {
  /** The PCU has blocked the NS-VC itself, and has sent no NS-UNBLOCK since. */
  isBlockedByPcu = false;
  #state: "unknown" | "down" | "blocked" | "open" = "unknown";
  /** A request and its answer have got through since the link opened. */
  #isProven = false;
  /** After an NS-BLOCK, data from the PCU is not taken as a sign of an NS-UNBLOCK that the capture lost. */
  #wasBlockedOnPurpose = false;
  #openedAt = -Infinity;
  /** Until this time, PDUs that were sent while the link was open may still arrive. */
  #staleUntil = -Infinity;
  /** Data from one side proves nothing unless the other side has been heard after this time. */
  #doubtedSince = -Infinity;

  /** Undefined while an open link has not been seen to work. */
  get standing(): LinkServiceState | undefined {
    if (this.#state !== "open") return this.#state;
    return this.#isProven ? "in service" : undefined;
  }

  get worksInUnknownState(): boolean {
    return this.#state === "unknown" && this.#isProven;
  }

  /** The NS-VC is blocked only because nobody has unblocked it after a reset. */
  get awaitsUnblocking(): boolean {
    return this.#state === "blocked" && !this.#wasBlockedOnPurpose;
  }

  doubt(since = Infinity): void {
    this.#isProven = false;
    this.#doubtedSince = since;
  }

  /** Handles the PDUs that are about the link that carries them. `otherHeardAt` is when the receiver last sent anything. */
  see(frame: Frame, series: RequestSeries | undefined, dialect: DialectName, otherHeardAt: number | undefined): void {
    const { type, direction, at } = frame;
    if (type === "NS-UNITDATA") return this.#seeData(frame, otherHeardAt);
    if (type === "NS-ALIVE-ACK") return this.#seeAnsweredTest(frame, dialect);
    if (type === "NS-RESET" && (dialect === "reset-block" || direction === "received" || this.#state !== "open"))
      return this.#close("down", at);
    if (type === "NS-RESET-ACK") return this.#seeResetAck(frame, series);
    if (type === "NS-UNBLOCK") this.#staleUntil = -Infinity;
    if (type === "NS-UNBLOCK" && direction === "received") this.isBlockedByPcu = false;
    if (type === "NS-UNBLOCK-ACK" && (series || at > this.#staleUntil)) this.#open(at, true);
  }

  /** Handles the PDUs about this link that may come on any link of the NS entity. */
  seeFromEntity(frame: Frame): void {
    const { type, direction, cause, at } = frame;
    if (type === "SNS-SIZE") return this.#close("down", at);
    if (type === "SNS-CONFIG-ACK" && cause === undefined && this.#state !== "open") return this.#open(at, false);
    if (type === "NS-BLOCK" && direction === "received" && cause !== "transit-network-failure") this.isBlockedByPcu = true;
    const isFreshReport = type === "NS-STATUS" && cause === "nsvc-blocked" && at > this.#openedAt + LONGEST_DELAY;
    if (this.#state === "down" || !(isFreshReport || type === "NS-BLOCK" || type === "NS-BLOCK-ACK")) return;
    this.#close("blocked", at);
    this.#wasBlockedOnPurpose = true;
  }

  #seeResetAck(frame: Frame, series: RequestSeries | undefined): void {
    if (series && differingIdentifiers(series.last, frame).length > 0) return;
    // The second acknowledgement of two resets that crossed may come after the unblocking.
    if (this.#state !== "open" || frame.at > this.#openedAt + LONGEST_DELAY) this.#close("blocked", frame.at);
  }

  #seeAnsweredTest({ direction, at }: Frame, dialect: DialectName): void {
    if (at <= this.#staleUntil) return;
    // A PCU may answer a test while it is not configured, but sends none.
    const isConfigured = dialect === "sns" && (this.#state !== "down" || direction === "sent");
    if (dialect === "static" || isConfigured) this.#open(at, true);
    else if (this.#state === "open" || this.#state === "unknown") this.#isProven = true;
  }

  #seeData({ direction, bvci, bssgp, at }: Frame, otherHeardAt: number | undefined): void {
    if (at <= this.#staleUntil || (direction === "received" && this.#wasBlockedOnPurpose)) return;
    // A cell has data only after BSSGP has been answered.
    const showsAnswer = bvci !== SIGNALLING_BVCI || bssgp?.type.endsWith("-ACK") === true;
    const isRecent = this.#state === "open" ? otherHeardAt === undefined || otherHeardAt > this.#doubtedSince : true;
    this.#open(at, showsAnswer && isRecent);
  }

  #open(at: number, isProof: boolean): void {
    if (this.#state !== "open") this.#openedAt = at;
    this.#state = "open";
    this.#isProven ||= isProof;
    this.#wasBlockedOnPurpose = false;
    this.#staleUntil = -Infinity;
  }

  #close(state: "down" | "blocked", at: number): void {
    if (this.#state === "open") this.#staleUntil = at + LONGEST_DELAY;
    this.#state = state;
    this.#isProven = this.#wasBlockedOnPurpose = false;
    this.#doubtedSince = -Infinity;
  }
}
