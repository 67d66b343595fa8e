import { endpointLists, sameAddress, type Endpoint } from "../platform/address.js";
import type { OutgoingFields } from "../protocol/ns/codec/encode.js";
import type { PduType } from "../protocol/ns/codec/layouts.js";
import type { Message } from "../protocol/ns/message.js";
import { matchesAny, type FullPattern } from "../protocol/ns/patterns.js";
import { isChange, isRequest, PROCEDURES, requestsIn } from "../protocol/ns/procedures.js";
import { reconnectTimeout, timeToDie } from "../settings/settings.js";
import { bssgpAnswer } from "./bssgp-answers.js";
import type { Channel } from "./channel.js";
import { Exchange, type ExchangeOptions } from "./exchange.js";
import type { Entry } from "./trace.js";

/** Gives the SGSN's automatic answers. Each follows from the state of the links, unless a script has overridden it. */
export class Answerer {
  readonly exchange: Exchange;
  /** What the script lets the PCU send without being expected. */
  readonly allowed: FullPattern[] = [];
  /** The endpoints for the SGSN's own SNS-CONFIG, if the script chose them. */
  offer?: Endpoint[];
  /** True if the script needs the PCU to start over, and false if any state will do. Undefined until its first step shows which. */
  startsOver?: boolean;
  /** False if the bring-up must not send BVC-RESET to check that data flows. */
  mayProbe = true;
  /** Gives the operator command that makes a running PCU send its opening PDU at once, if there is such a command. */
  requestOpening?: () => Promise<void>;
  /** Nothing is answered until the PCU sends its opening PDU. */
  #isSilentUntilOpening: boolean;
  /**
   * The PCU wrongly answers ordinary data with an NS PDU. Flow control then goes unanswered,
   * so that a case does not mistake that PDU for the reaction to its own.
   */
  #reactsToData = false;

  /** Listens for each NS-VC; those beyond `linksUsed` stay dormant. */
  static async open(options: ExchangeOptions, linksUsed = options.nsvcs.length): Promise<Answerer> {
    const answerer = new Answerer(options);
    try {
      for (const [index, nsvc] of options.nsvcs.entries()) await answerer.listen({ ...nsvc, isDormant: index >= linksUsed });
    } catch (error) {
      await answerer.exchange.close();
      throw error;
    }
    return answerer;
  }

  private constructor(options: ExchangeOptions) {
    this.exchange = new Exchange(options);
    this.#isSilentUntilOpening = options.arrival === "restarted";
  }

  get #offeredEndpoints(): Endpoint[] {
    return this.offer ?? this.exchange.channels.slice(0, 1).map(({ port }) => ({ ...port.address, signalling: 1, data: 1 }));
  }

  /** The first link that the PCU can use for BVCI 0. */
  get signallingChannel(): Channel {
    const endpoint = this.#offeredEndpoints.find(({ signalling }) => signalling > 0);
    const channel = this.exchange.channels.find(({ port }) => endpoint && sameAddress(port.address, endpoint));
    if (!channel) throw new Error("no open link is offered with a signalling weight");
    return channel;
  }

  listen(place: Parameters<Exchange["open"]>[0]): Promise<Channel> {
    return this.exchange.open(place, (channel, message) => this.#receive(channel, message));
  }

  /**
   * Makes the PCU start over, and returns its opening PDU. It first tries `request`, if that is given,
   * and then answers nothing until the PCU gives the link up.
   */
  async forceStartOver(request?: () => Promise<void>): Promise<Message | undefined> {
    const { exchange } = this;
    const { trace, settings, dialect } = exchange;
    const unread = trace.unread();
    const opening = (): Entry | undefined =>
      unread().find(({ message, isBackground }) => message.type === dialect.opening && !isBackground);
    if (request && !opening()) {
      await request();
      await exchange.until(() => opening() !== undefined, settings.responseTimeout);
    }
    this.#isSilentUntilOpening = !opening();
    await exchange.until(() => opening() !== undefined, timeToDie(settings) + reconnectTimeout(settings));
    this.#isSilentUntilOpening = false;
    const entry = opening();
    return entry && trace.claim(entry);
  }

  answerNormally(channel: Channel, message: Message): void {
    const { exchange } = this;
    const { type, nsvci, end, transaction } = message;
    const send = (answer: PduType, fields?: OutgoingFields): void => void exchange.send(channel, answer, fields);
    const bssgp = exchange.settings.bssgp && this.#carriesData(channel) && bssgpAnswer(message);
    if (bssgp && !(this.#reactsToData && message.bssgp?.type === "FLOW-CONTROL-BVC")) send("NS-UNITDATA", bssgp);
    if (!isRequest(type) || !requestsIn(exchange.settings.dialect, "pcu").includes(type)) return;
    let echoed: OutgoingFields = {};
    if (type === "NS-BLOCK") echoed = { nsvci: nsvci ?? channel.nsvci };
    else if (isChange(type)) echoed = { transaction };
    send(PROCEDURES[type].answer, echoed);
    if (type === "SNS-CONFIG" && end) send("SNS-CONFIG", endpointLists(this.#offeredEndpoints));
  }

  #carriesData(channel: Channel): boolean {
    const { settings, state } = this.exchange;
    if (settings.dialect !== "reset-block") return !state.sns.size || state.sns.isSgsnConfigSent;
    const link = this.exchange.stateOf(channel);
    // Once we have asked to block or reset it, our data would arrive on a blocked NS-VC.
    return link?.standing === "unblocked" && link.openRequests.every(({ message }) => message.type === "NS-UNBLOCK");
  }

  #receive(channel: Channel, message: Message): void {
    const { exchange } = this;
    const kind = kindOf(exchange, channel, message);
    const isHidden = isAboutAnotherPath(exchange, channel, message);
    if (message.type === exchange.dialect.opening && !channel.isDormant) this.#isSilentUntilOpening = false;
    const isUnanswered = channel.isDormant || this.#isSilentUntilOpening;
    const rule = isUnanswered ? undefined : channel.answers.take(message);
    exchange.record(channel, message, "pcu", {
      isClaimed: isHidden,
      isBackground: isHidden || kind === "background",
      isTolerated: kind !== "notable" || rule !== undefined || matchesAny(message, this.allowed),
      treatment: rule?.treatment,
    });
    if (exchange.journal.isSettingUp) this.#reactsToData ||= isReactionToData(exchange, message);
    if (!isUnanswered) exchange.inAnswerTo(message, () => (rule ? rule.apply(message) : this.answerNormally(channel, message)));
  }
}

/** Whether the PCU has called one of its own BVCIs unknown, or has sent an NS-ALIVE-ACK that no NS-ALIVE asked for. */
function isReactionToData({ trace, settings }: Exchange, { type, cause, bvci = 0 }: Message): boolean {
  if (type === "NS-STATUS") return cause === "bvci-unknown" && settings.bvci.includes(bvci);
  const count = (direction: Message["direction"], counted: PduType): number =>
    trace.entries.filter(({ message }) => message.direction === direction && message.type === counted).length;
  return type === "NS-ALIVE-ACK" && count("received", type) > count("sent", "NS-ALIVE");
}

/**
 * Two kinds of PDU are hidden from expectations: NS-ALIVE from the PCU's further endpoints, which would look like repeats,
 * and its NS-STATUS about a path that the case leaves dead.
 */
function isAboutAnotherPath(exchange: Exchange, channel: Channel, { type, cause, from }: Message): boolean {
  const { dialect } = exchange.settings;
  if (dialect === "sns") return type === "NS-ALIVE" && !sameAddress(from, exchange.remoteOf(channel) ?? from);
  return (
    dialect === "static" &&
    type === "NS-STATUS" &&
    cause === "ip-test-failed" &&
    exchange.channels.some(({ isDormant }) => isDormant)
  );
}

/**
 * - `background`: the PCU sends it whatever the case does.
 * - `tolerated`: it is normal in this state, so the script need not expect it.
 * - `notable`: it causes a warning unless the script expects or allows it.
 */
type PduKind = "background" | "tolerated" | "notable";

function kindOf(exchange: Exchange, channel: Channel, { type, cause, nsvci }: Message): PduKind {
  if (channel.isDormant || type === "NS-ALIVE" || type === "NS-UNITDATA") return "background";
  if (exchange.settings.dialect === "static") return "notable";
  if (exchange.settings.dialect === "sns") {
    const { size, isSgsnConfigSent, isComplete } = exchange.state.sns;
    const isStartUp =
      type === "SNS-SIZE" || type === "SNS-CONFIG" || (type === "SNS-CONFIG-ACK" && cause === undefined && isSgsnConfigSent);
    return isStartUp && !(isComplete && size) ? "tolerated" : "notable";
  }
  if (type === "NS-BLOCK" && exchange.channels.some((named) => named.isDormant && named.nsvci === nsvci)) return "background";
  const standing = exchange.stateOf(channel)?.standing ?? "dead";
  // Data that we sent may have been on its way when the NS-VC was blocked.
  const isAboutOurData = type === "NS-STATUS" && cause === "nsvc-blocked" && standing !== "unblocked";
  // A PCU that was still starting answers each reset that it finds waiting.
  if (type === "NS-RESET-ACK" && exchange.isPassive && standing !== "unblocked") return "tolerated";
  return type === "NS-UNBLOCK" || (type === "NS-RESET" && standing === "dead") || isAboutOurData ? "tolerated" : "notable";
}
