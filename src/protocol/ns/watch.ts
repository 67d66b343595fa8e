import { formatDuration, type Cancel } from "../../platform/clock/clock.js";
import { formatPdu } from "./codec/notation.js";
import type { Settings } from "../../settings/settings.js";
import { Entity, type StateEvent } from "./state/entity.js";
import { formOf, type Form } from "./form.js";
import { LinkState } from "./state/link-state.js";
import type { Message } from "./message.js";
import { formatPatterns, matchesAny, type FullPattern, type Pattern } from "./patterns.js";
import { basisOfMiss, settingsBehind, type Grounds } from "./time-limits.js";

/** Beyond so many open demands, a watcher takes no further one on. */
const MAX_OPEN = 256;

/** What a PCU did wrong, in a watcher's words. */
export interface Complaint extends Grounds {
  message: string;
  rule?: string;
  weight?: "tolerable";
  expected?: string;
  actual?: string;
  offending?: Message;
  /** The PDU that drew no answer, if that is the complaint. */
  unanswered?: Message;
  /** What should have followed it. */
  awaited?: readonly Message["type"][];
  /** Whether it stands whatever a capture has lost, where its basis and its watcher would suggest otherwise. */
  isBeyondLoss?: boolean;
}

export interface Expectation extends Pick<Complaint, "rule" | "weight" | "settings"> {
  /** What a breach means, in words that lead its message. */
  otherwise: string;
  /** Where the PDU counts; on any link by default. */
  on?: LinkState;
  /** A further condition on the PDU. */
  where?: (message: Message) => boolean;
  /** From now; by default the `responseTimeout` setting. */
  within?: number;
  /** As soon as this does not hold, nothing is demanded any more. */
  while?: () => boolean;
  /** Looks at the PDU that was expected. */
  then?: (answer: Message) => void;
  /** Some such demand is always open, so a history need not wait for its end. */
  isRoutine?: boolean;
}

interface OpenExpectation extends Expectation {
  patterns: FullPattern[];
  isForbidden: boolean;
  cancel: Cancel;
  /** Where the PDU came that called for it. */
  askedOn?: LinkState;
  /** What came instead. */
  nearMiss?: Message;
  prompt?: Message;
}

export type Handler = (message: Message, link: LinkState) => void;
export type Types = Message["type"] | readonly Message["type"][];

/** How a watcher is told of the wire, and where it reports. */
export interface WatchHost {
  readonly entity: Entity;
  subscribe(direction: Message["direction"], types: Types, handler: Handler): void;
  listen(listener: (event: StateEvent) => void): void;
  tried(): void;
  breached(complaint: Complaint): void;
}

/** What a watcher is written in. Its handlers get each PDU with the state that it meets, and each event with the state that follows. */
export class Watch {
  readonly entity: Entity;
  readonly settings: Settings;
  readonly #host: WatchHost;
  readonly #open = new Set<OpenExpectation>();
  #askedOn?: LinkState;

  constructor(host: WatchHost) {
    this.#host = host;
    this.entity = host.entity;
    this.settings = host.entity.settings;
  }

  /** The SGSN's PDUs of this form. */
  fromSgsn(types: Types, handler: Handler, form: Form | "any" = "sound"): void {
    this.#host.subscribe("sent", types, (message, link) => {
      if (form !== "any" && formOf(message) !== form) return;
      this.#askedOn = link;
      handler(message, link);
      this.#askedOn = undefined;
    });
  }

  fromPcu(types: Types, handler: Handler): void {
    this.#host.subscribe("received", types, handler);
  }

  on<Kind extends StateEvent["kind"]>(kind: Kind, handler: (event: StateEvent & { kind: Kind }) => void): void {
    this.#host.listen((event) => event.kind === kind && handler(event as StateEvent & { kind: Kind }));
  }

  /** Puts the PCU to the test now. */
  check(holds: boolean, complaint: () => Complaint): void {
    this.#host.tried();
    if (!holds) this.#host.breached(complaint());
  }

  /** Counts an occasion on which the PCU could have gone wrong, and did not. */
  passed(): void {
    this.#host.tried();
  }

  /** One of these must follow. */
  expect(patterns: Pattern | readonly Pattern[], expectation: Expectation): void {
    this.#expectation(patterns, expectation, false);
  }

  /** None of these may follow. */
  forbid(patterns: Pattern | readonly Pattern[], expectation: Expectation): void {
    this.#expectation(patterns, expectation, true);
  }

  /** @internal */
  get isWaiting(): boolean {
    return [...this.#open].some(({ isRoutine }) => !isRoutine);
  }

  /** @internal One PDU meets one expectation. */
  offer(message: Message, link: LinkState): void {
    if (this.#open.size === 0) return;
    let isTaken = false;
    for (const open of this.#open) {
      const fits = (open.on ?? link) === link && matchesAny(message, open.patterns) && open.where?.(message) !== false;
      if (fits && open.isForbidden) this.#close(open, message);
      else if (fits && !isTaken) isTaken = this.#close(open, message);
      else if (!fits && isNearMiss(message, open)) open.nearMiss ??= message;
    }
  }

  /** @internal */
  dropVoid(): void {
    if (this.#open.size === 0) return;
    for (const open of this.#open) {
      if (open.while?.() !== false) continue;
      open.cancel();
      this.#open.delete(open);
    }
  }

  #expectation(given: Pattern | readonly Pattern[], expectation: Expectation, isForbidden: boolean): void {
    const { within = this.entity.roundTrip } = expectation;
    if (expectation.while?.() === false || within <= 0 || this.#open.size >= MAX_OPEN) return;
    const patterns = [given].flat().map((pattern) => (typeof pattern === "string" ? { type: pattern } : pattern));
    const expire = (): unknown => (open.while?.() === false ? this.#open.delete(open) : this.#close(open));
    const open: OpenExpectation = {
      ...expectation,
      within,
      patterns,
      isForbidden,
      askedOn: this.#askedOn,
      prompt: this.entity.latest,
      cancel: this.entity.deadlines.add(this.entity.now + within, expire),
    };
    this.#open.add(open);
  }

  #close(open: OpenExpectation, message?: Message): true {
    open.cancel();
    this.#open.delete(open);
    this.check(open.isForbidden === (message === undefined), () => complaintAbout(open, this.settings, message));
    if (message && !open.isForbidden) open.then?.(message);
    return true;
  }
}

function isNearMiss({ type, bssgp }: Message, { patterns, isRoutine }: OpenExpectation): boolean {
  if (type === "NS-UNITDATA") return bssgp?.type === "STATUS" && patterns.some((pattern) => pattern.type === "NS-STATUS");
  return !isRoutine && patterns.some((pattern) => pattern.type === type);
}

function complaintAbout(
  { otherwise, patterns, within = 0, nearMiss, prompt, on: demandedOn, askedOn, rule, weight, settings: named }: OpenExpectation,
  settings: Settings,
  forbidden?: Message,
): Complaint {
  const wanted = formatPatterns(patterns);
  if (forbidden)
    return {
      rule,
      weight,
      message: `${otherwise}: got ${formatPdu(forbidden)}`,
      expected: `no ${forbidden.type}`,
      offending: forbidden,
    };
  const waited = formatDuration(within);
  // The very answer that was wanted, on another link than the request's, is no refusal.
  const isMisdirected = !demandedOn && askedOn && nearMiss && nearMiss.link !== askedOn.name && matchesAny(nearMiss, patterns);
  const on = isMisdirected ? askedOn : demandedOn;
  const isElsewhere = on && nearMiss && nearMiss.link !== on.name;
  const expected = wanted + (isElsewhere ? ` on ${on.name}` : "");
  const actual = nearMiss ? formatPdu(nearMiss) + (isElsewhere ? ` on ${nearMiss.link}` : "") : `nothing within ${waited}`;
  const text = nearMiss ? `expected ${expected}, got ${actual}` : `no ${wanted} within ${waited}`;
  const basis = isElsewhere ? "time" : basisOfMiss(patterns, nearMiss);
  return {
    basis,
    settings: basis === "time" ? (named ?? settingsBehind(settings, patterns, within)) : undefined,
    rule,
    weight,
    message: `${isMisdirected ? "the answer came on the wrong link" : otherwise}: ${text}`,
    expected: `${expected} within ${waited}`,
    actual,
    offending: nearMiss,
    unanswered: prompt,
    awaited: patterns.map(({ type }) => type),
  };
}
