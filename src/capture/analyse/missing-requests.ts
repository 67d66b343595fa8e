// Finds procedures that a PCU should start by itself but does not: reconnecting, unblocking and testing. Its silence counts only
// while the capture still shows other packets from the PCU or its host.
import { formatDuration } from "../../platform/clock/clock.js";
import { FIRST_PDU_TYPES } from "../../protocol/ns/procedures.js";
import { STATES } from "../../protocol/ns/situations.js";
import { diagnoseInterval } from "../../protocol/ns/symptoms.js";
import { ownActionTimeout } from "../../protocol/ns/watchers/conditions.js";
import { spanText } from "../../report/formats/links.js";
import { allowance, reconnectTimeout, type Settings } from "../../settings/settings.js";
import { findingFor, LOSS_LOOKS_THE_SAME, type CapturedFinding } from "./captured-finding.js";
import { isOpening, type Frame } from "./frame.js";
import type { Link } from "./link.js";
import type { RequestSeries } from "./requests.js";
import { LONGEST_TNS_TEST } from "./timers.js";

const MAX_FINDINGS = 16;
/** No line loses so many requests in a row while it carries the host's other packets. */
const ATTEMPTS_TO_FAIL = 12;
/** The line may have been cut between two packets of the host. */
const SIGHTINGS = { toWarn: 2, toFail: 4 };
/** From this many attempts on, a series of NS-ALIVE may end in the loss of the link. */
const FEWEST_TESTS = 3;
/** A PCU that sends no NS-ALIVE for this many test periods gets a warning. */
const MISSED_TESTS = 4;
/** The silence that fails a PCU whose timers are not declared: twice the longest timer of NS. */
const LONGEST_PAUSE = 240_000;

interface Subject {
  readonly settings: Settings;
  readonly hasDeclaredTimers: boolean;
  readonly recent: readonly Frame[];
}

/** A frame after which the PCU has to send something, with the frames that led up to it. */
interface Trigger {
  frame: Frame;
  trace: Frame[];
}

/** How long a PCU that keeps trying to reconnect takes to send this many requests. */
function timeToSend(attempts: number, settings: Settings): number {
  const { timers, retries, dialect } = settings;
  const [every, repeats] = dialect === "sns" ? [timers.snsProv, retries.sns] : [timers.reset, retries.reset];
  const inSeries = repeats === "unlimited" ? attempts : repeats + 1;
  return Math.ceil(attempts / inSeries) * (reconnectTimeout(settings) + inSeries * every);
}

export class MissingRequests {
  readonly findings: CapturedFinding[] = [];
  readonly #pcu: Subject;
  /**
   * The last NS-ALIVE of a failing test, after which the PCU has to reconnect. There is one for each NS-VC, or one for all paths
   * of IP-SNS.
   */
  readonly #lastTests = new Map<Link | "sns", Trigger & { link: Link; test: RequestSeries }>();
  readonly #unblocksDue = new Map<Link, Trigger>();
  readonly #testedAt = new Map<Link, number>();
  /** The PCU has sent NS-RESET or SNS-SIZE, so it does not just wait for the SGSN. */
  #hasOpened = false;

  constructor(pcu: Subject) {
    this.#pcu = pcu;
  }

  /** Call this before the link's timeline sees the frame. */
  see(frame: Frame, series: RequestSeries | undefined, link: Link): void {
    this.#followTests(frame, series, link);
    this.#followUnblocking(frame, series, link);
    if (frame.direction === "sent") return;
    const scope = this.#pcu.settings.dialect === "sns" ? "sns" : link;
    if (frame.at > this.#givenUpAt(this.#lastTests.get(scope))) this.#judgeReconnect(scope, frame.at);
    this.#hasOpened ||= isOpening(frame);
    if (frame.type === "NS-ALIVE" && series && series.attempts >= FEWEST_TESTS)
      this.#lastTests.set(scope, { ...this.#triggerAt(frame), link, test: series });
  }

  /** The PCU has stopped, or has left this link. */
  forget(link: Link): void {
    for (const scope of [link, "sns"] as const) this.#lastTests.delete(scope);
    this.#unblocksDue.delete(link);
  }

  end(at: number): void {
    for (const scope of this.#lastTests.keys()) this.#judgeReconnect(scope, at);
    for (const link of this.#unblocksDue.keys()) this.#judgeUnblocking(link);
  }

  #triggerAt(frame: Frame): Trigger {
    return { frame, trace: [...this.#pcu.recent] };
  }

  /** When the PCU must have given up this test. Until then it may go on sending data. */
  #givenUpAt(lastTest: Trigger | undefined): number {
    return (lastTest?.frame.at ?? Infinity) + 2 * this.#pcu.settings.timers.alive;
  }

  #add(...[watcher, facts, evidence]: Parameters<typeof findingFor>): void {
    if (this.findings.length < MAX_FINDINGS) this.findings.push(...findingFor(watcher, facts, evidence));
  }

  #judgeReconnect(scope: Link | "sns", until: number): void {
    const last = this.#lastTests.get(scope);
    if (!last) return;
    this.#lastTests.delete(scope);
    const { frame, trace, link, test } = last;
    const { settings, hasDeclaredTimers } = this.#pcu;
    const { timers, retries, dialect, passive } = settings;
    const heardAt = link.timeline.heardAt.received ?? frame.at;
    // If the capture lacks the IP-SNS configuration, another path of this PCU looks like another PCU on the same host.
    const activeAt = Math.max(heardAt, dialect === "sns" ? link.host.testedAt : 0);
    const isHeardSince = activeAt > this.#givenUpAt(last) || link.host.openedAt > frame.at;
    const { time: seenFor, occurrences } = link.host.seenBetween(frame.at, until);
    if (dialect === "static" || (passive && dialect !== "sns") || isHeardSince || seenFor < timeToSend(1, settings)) return;

    const hasRunOut = frame.at - test.origin.at >= (retries.alive - 1) * (timers.alive - allowance(settings, timers.alive));
    const needed = hasDeclaredTimers ? timeToSend(ATTEMPTS_TO_FAIL, settings) : LONGEST_PAUSE;
    const isLong = seenFor >= needed && occurrences >= SIGHTINGS.toFail;
    if (occurrences < SIGHTINGS.toWarn || (!hasRunOut && !isLong)) return;
    const doubts = [
      !hasRunOut && "a PCU that was stopped during its test would look the same",
      !hasDeclaredTimers && !this.#hasOpened && dialect !== "sns" && "a PCU that waits for the SGSN's reset would look the same",
      !isLong && "a long pause between its attempts, or their loss, would look the same",
    ];
    const opening = FIRST_PDU_TYPES[dialect];
    const silence = `it sent no NS for ${spanText(until - heardAt)}, while other packets came from its host`;
    this.#add(
      "reconnects",
      {
        kind: "missing",
        state: STATES.dead,
        symptom: `no ${opening}`,
        at: frame.at,
        pduTypes: [opening],
        isLinkDown: true,
        detail: `the PCU did not reconnect: after ${test.attempts} NS-ALIVEs ${silence}`,
        expected: opening,
        actual: `nothing within ${spanText(until - heardAt)}`,
      },
      { places: [test.origin, frame], trace, doubt: doubts.find((doubt) => doubt !== false) },
    );
  }

  #followUnblocking(frame: Frame, series: RequestSeries | undefined, link: Link): void {
    const { type, direction } = frame;
    const isOwnAct = direction === "received" && ["NS-UNBLOCK", "NS-BLOCK", "NS-UNITDATA"].includes(type);
    if (isOwnAct || (direction === "sent" && type === "NS-UNBLOCK-ACK")) this.#unblocksDue.delete(link);
    else if (["NS-RESET", "NS-BLOCK", "NS-UNBLOCK"].includes(type)) this.#judgeUnblocking(link);
    const isOwnReset = type === "NS-RESET-ACK" && series?.first.direction === "received" && series.last.nsvci === frame.nsvci;
    if (isOwnReset && !link.timeline.state.isBlockedByPcu) this.#unblocksDue.set(link, this.#triggerAt(frame));
  }

  #judgeUnblocking(link: Link): void {
    const trigger = this.#unblocksDue.get(link);
    this.#unblocksDue.delete(link);
    if (!trigger) return;
    const { frame, trace } = trigger;
    const waited = link.timeline.answeredAt - frame.at;
    if (waited <= ownActionTimeout(this.#pcu.settings)) return;
    this.#add(
      "unblocks-after-reset",
      {
        kind: "missing",
        state: STATES.blocked,
        symptom: "no NS-UNBLOCK",
        at: frame.at,
        pduTypes: ["NS-UNBLOCK"],
        detail: `the link stays blocked because the PCU sent no NS-UNBLOCK after its own reset, though tests succeeded for ${spanText(waited)}`,
        expected: "NS-UNBLOCK",
        actual: `nothing within ${spanText(waited)}`,
      },
      { places: [frame], trace, doubt: "an operator's block, or the loss of every NS-UNBLOCK, would look the same" },
    );
  }

  #followTests(frame: Frame, series: RequestSeries | undefined, link: Link): void {
    const { type, direction, at } = frame;
    const { settings, hasDeclaredTimers, recent } = this.#pcu;
    if (type === (direction === "received" ? "NS-ALIVE" : "NS-ALIVE-ACK")) {
      // A PCU need not go on testing an IP path whose test has failed.
      const mayHaveFailed = settings.dialect !== "reset-block" && series && (series.attempts > 1 || !series.answer);
      this.#testedAt.set(link, mayHaveFailed ? Infinity : at);
      return;
    }
    const { timeline } = link;
    const isAlive =
      timeline.isInService || (timeline.state.standing === "blocked" && at - timeline.answeredAt < LONGEST_TNS_TEST);
    const testedAt = Math.max(this.#testedAt.get(link) ?? at, isAlive ? -Infinity : at);
    this.#testedAt.set(link, testedAt);
    const period = hasDeclaredTimers ? ownActionTimeout(settings) : LONGEST_TNS_TEST;
    if (direction === "sent" || at - testedAt <= MISSED_TESTS * period) return;
    this.#testedAt.set(link, Infinity);
    this.#add(
      "link-tested",
      {
        kind: "missing",
        state: STATES.inService,
        ...diagnoseInterval("test", Infinity),
        at,
        pduTypes: ["NS-ALIVE"],
        detail: `the PCU sent no NS-ALIVE for ${spanText(at - testedAt)}, though it sent other PDUs`,
        expected: `NS-ALIVE within ${formatDuration(period)}`,
      },
      { places: [frame], trace: [...recent], doubt: LOSS_LOOKS_THE_SAME },
    );
  }
}
