import type { Endpoint } from "../platform/address.js";
import { formatDuration } from "../platform/clock/clock.js";
import type { PduType } from "../protocol/ns/codec/layouts.js";
import type { Message } from "../protocol/ns/message.js";
import { matchesAny, toPatterns, type Pattern } from "../protocol/ns/patterns.js";
import type { StateTracker } from "../protocol/ns/state/tracker.js";
import type { Settings } from "../settings/settings.js";
import type { Answerer } from "./answerer.js";
import { establish } from "./establish.js";
import type { Exchange } from "./exchange.js";
import { contextOf } from "./expectations.js";
import { Link } from "./link.js";
import { Inconclusive, Skipped } from "./outcomes.js";
import { awaitQuiet, expectInService, type ProbeOptions } from "./probes.js";
import { judgeInterval } from "./timing.js";

/** By opening PDU, the case that fails a PCU which does not send it: at its start, and after its link has died. */
const CASE_FOR_START: Partial<Record<PduType, string>> = { "NS-RESET": "reset/initiated", "SNS-SIZE": "sns/size-first" };
const CASE_FOR_RECONNECT: Partial<Record<PduType, string>> = {
  "NS-RESET": "alive/reconnect",
  "SNS-SIZE": "sns/all-endpoints-lost",
};

/** Ends a case that needs the PCU's own reset. Only the OsmoPCU manual requires one, so under the profile `3gpp` it is skipped. */
function withoutOwnReset({ profile }: Settings): Error {
  const reason = "needs the PCU's own reset, but it only answers the SGSN's";
  return profile === "3gpp" ? new Skipped(reason, "passive") : new Inconclusive(reason, CASE_FOR_START["NS-RESET"]);
}

/** The SGSN that a case controls. It is also the first link. It answers the PCU automatically, unless the script overrides that. */
export class Sgsn extends Link {
  /** @internal For the runner. Scripts use only the methods, and so do gbspec's own. */
  readonly answerer: Answerer;
  readonly #exchange: Exchange;
  readonly #others: Link[];

  /** @internal */
  constructor(answerer: Answerer) {
    const [first, ...others] = answerer.exchange.configuredChannels.filter(({ isDormant }) => !isDormant);
    if (!first) throw new RangeError("the SGSN needs an NS-VC");
    super(answerer, first);
    this.answerer = answerer;
    this.#exchange = answerer.exchange;
    this.#others = others.map((channel) => new Link(answerer, channel));
  }

  /** The second NS-VC, in a case that has `needs: ["second-nsvc"]`. */
  get sibling(): Link {
    const [link] = this.#others;
    if (!link) throw new Error('sgsn.sibling is only there in a case with needs: ["second-nsvc"]');
    return link;
  }

  /** This NS-VC and, in a case that needs a second one, all others that are declared. */
  get nsvcs(): Link[] {
    return [this, ...this.#others];
  }

  /** @internal The state tracker, advanced to the present time. */
  get wire(): StateTracker {
    this.#exchange.wire.advance(this.now);
    return this.#exchange.wire;
  }

  /** Milliseconds since the case began. */
  get now(): number {
    return this.#exchange.clock.now();
  }

  /** Opens a UDP port that the PCU does not know, to act as an unknown sender or as a further IP-SNS endpoint. */
  openLink({ host = this.address.host }: { host?: string } = {}): Promise<Link> {
    return this.step("openLink", async () => new Link(this.answerer, await this.answerer.listen({ listen: { host, port: 0 } })));
  }

  /** Sets the endpoints that the SGSN's automatic SNS-CONFIG lists; by default it is this link alone. */
  offer(endpoints: readonly Endpoint[]): void {
    this.answerer.offer = [...endpoints];
  }

  /** The PCU may send these from now on without being expected. Anything else that is not routine causes a warning. */
  allow(...patterns: Pattern[]): void {
    this.answerer.allowed.push(...toPatterns(patterns));
  }

  /**
   * Runs steps that lead to the case's starting state. If one fails, the case is inconclusive: "could not <goal>".
   * `blockedBy` is the id of the case that fails a PCU with this fault.
   */
  given<Result>(goal: string, steps: () => Promise<Result>, { blockedBy }: { blockedBy?: string } = {}): Promise<Result> {
    return this.step("given", () => {
      this.#exchange.remark(`set-up: ${goal}`);
      return this.#exchange.journal.setUp(goal, steps, blockedBy);
    });
  }

  /**
   * Starts the PCU and brings the link into service by any conforming path. If that fails, the case is inconclusive.
   * The SGSN then resets BVCI 0 to see that data flows, unless `probe` is false.
   */
  bringUp({ probe = true }: { probe?: boolean } = {}): Promise<void> {
    const hasSeveralNsvcs = this.#others.length > 0 && this.#exchange.settings.dialect !== "sns";
    const blockedBy = hasSeveralNsvcs ? "sharing/both-carry-data" : "unitdata/both-directions";
    const isAlreadyRunning = this.#exchange.isCarriedOver && !this.#exchange.isStarted;
    return this.step("bringUp", async () => {
      this.answerer.mayProbe = probe;
      await this.#exchange.journal
        .setUp("bring the PCU into service", () => this.#comeUp(), blockedBy)
        .finally(() => (this.answerer.mayProbe = true));
      // The PDUs that were sent to learn the state of a running PCU must not count as conditions of a finding.
      if (!isAlreadyRunning) return;
      this.wire.situations.forgetEvents();
      for (const reading of this.#exchange.watchers.readings.values()) reading.forgetEvents();
    });
  }

  /** The link must come into service by some conforming path. Unlike `bringUp`, a failure counts against the PCU. */
  expectUp(): Promise<void> {
    return this.step("expectUp", () => this.#comeUp());
  }

  /** Returns the PCU's first NS-RESET or SNS-SIZE, which is answered as the script has arranged. Without one, the case is inconclusive. */
  expectStart(): Promise<Message> {
    const exchange = this.#exchange;
    const { opening } = exchange.dialect;
    return this.step("expectStart", async () => {
      if (exchange.isPassive) throw withoutOwnReset(exchange.settings);
      this.answerer.startsOver ??= true;
      const message = await exchange.journal.setUp(
        `get the PCU to send ${opening}`,
        async () => {
          if (!exchange.isCarriedOver)
            return this.expect(opening, { within: exchange.firstPduTimeout, settings: ["startTimeout"] });
          const openingPdu = await this.answerer.forceStartOver(this.answerer.requestOpening);
          if (openingPdu) return openingPdu;
          throw exchange.journal.violation({
            kind: "missing",
            detail: "it did not start over when the link died; the restart setting would give each case a fresh PCU",
          });
        },
        exchange.isCarriedOver ? CASE_FOR_RECONNECT[opening] : CASE_FOR_START[opening],
      );
      exchange.trace.rewindTo(message);
      return message;
    });
  }

  /** Lets time pass, answering as arranged. What arrives meanwhile does not count for a later expectation. */
  wait(duration: number): Promise<void> {
    return this.step("wait", async () => {
      this.#exchange.remark(`waiting ${formatDuration(duration)}`);
      await this.#exchange.until(() => false, duration);
      this.#exchange.trace.mark();
    });
  }

  /** The time from one message to another must be `target`, give or take the tolerance. */
  expectInterval(from: Message, to: Message, target: number, { rule }: ProbeOptions = {}): void {
    if (!(target >= 0)) throw new RangeError(`an interval needs a time in milliseconds, not ${target}`);
    judgeInterval(this.#exchange, from, to, target, rule);
  }

  /** All matching PDUs that the PCU has sent so far on any link, whether they were expected or not. */
  received(patterns: Pattern | readonly Pattern[], { since }: { since?: Message } = {}): Message[] {
    const wanted = toPatterns(patterns);
    const entries = this.#exchange.trace.entries.slice(since ? since.index + 1 : 0);
    const messages = entries
      .filter(({ origin, message }) => origin === "pcu" && !this.#exchange.isDormant(message.link) && matchesAny(message, wanted))
      .map(({ message }) => message);
    // The script checks the result itself. The trial counts only if the case passes.
    this.#exchange.journal.passed(undefined, messages.at(-1));
    return messages;
  }

  /** @internal Lets time pass until `isDone` holds (true) or `timeout` is over (false). It adds no line to the trace. */
  until(isDone: () => boolean, timeout: number): Promise<boolean> {
    const { wire, trace } = this.#exchange;
    const isDoneByNow = (): boolean => {
      wire.advance(this.now);
      return isDone();
    };
    return this.#exchange.until(isDoneByNow, timeout).finally(() => trace.mark());
  }

  /** @internal Puts a line into the trace. */
  remark(text: string): void {
    this.#exchange.remark(text);
  }

  async #comeUp(): Promise<void> {
    const exchange = this.#exchange;
    this.answerer.startsOver ??= this.answerer.offer !== undefined;
    await exchange.start();
    await establish(this.answerer);
    await awaitQuiet(exchange);
    if (this.answerer.mayProbe) {
      await expectInService(contextOf(this.answerer, this.answerer.signallingChannel), {});
      await awaitQuiet(exchange);
    }
    exchange.trace.mark();
    exchange.lastStimulus = undefined;
  }
}
