// What the rest of gbspec needs to know of a protocol that NS carries.
import type { Situation } from "../monitor/finding.js";
import type { DialectName, OperatorCommand, Settings, UPPER_LAYER_NAMES } from "../settings/settings.js";
import type { Finding, FindingInput } from "./ns/findings.js";
import type { Episode } from "./ns/histories/episodes.js";
import type { Message } from "./ns/message.js";
import type { AnyType } from "./ns/patterns.js";
import type { StateTracker } from "./ns/state/tracker.js";
import type { Watcher } from "./ns/watcher.js";

/** The state of a layer, as far as the PDUs of one NS entity show it. */
export interface LayerReading {
  /** True while ordinary user data can break a rule, so that the analysis of a capture must not skip any. */
  readonly needsAllData: boolean;
  situationOf(message: Message): Situation;
  /** Whether a script's finding is about this layer. */
  isAbout(finding: FindingInput): boolean;
  /** Adds everything that grouping and the headline need. `prompt` is the PDU that the PCU had to react to. */
  completeFinding(finding: FindingInput, prompt: Message | undefined, watcher?: string): Finding;
  /** Whether this PDU belongs to one of the layer's procedures. A trace does not mark such a PDU as routine data. */
  isProcedure(message: Message): boolean;
  /** Called for each finding in NS, because a fault there may stop data without any sign in the PDUs. */
  noteLowerLayerFault(finding: Finding): void;
  forgetEvents(): void;
}

/** What the steps of a layer's histories can do. */
export interface StepTools {
  readonly wire: StateTracker;
  sendData(fields: { bvci: number; sdu: Uint8Array }): void;
  /** Leaves the next `count` requests of this type unanswered, or all of them if there is no `count`. */
  withhold(type: AnyType, count?: number): void;
  answerNormally(type: AnyType): void;
  operate(command: OperatorCommand): Promise<void>;
  /** Lets time pass until `isDone` holds, or `timeout` is over. */
  until(isDone: () => boolean, timeout: number): Promise<void>;
}

/** A step of a history. It does nothing if it makes no sense in the current state. */
export interface LayerStep {
  text: string;
  needs?: `operator.${OperatorCommand}`;
  /** The step sends a kind of PDU that is known to crash some PCUs. */
  isUnusual?: boolean;
  perform(tools: StepTools): void | Promise<void>;
}

/** A message or an IE, with how often the PCU sent it, sent it malformed, and was seen to accept it. */
export interface TallyRow {
  name: string;
  /** Its name in the `subjects` of a finding. */
  subject: string;
  clause: string;
  code?: number;
  sent: number;
  malformed: number;
  accepted: number;
}

export interface LayerTally {
  add(message: Message): void;
  /** Forgets the open exchanges, so that later PDUs do not count as answers to earlier ones. */
  startOver(): void;
  rows(): { messages: TallyRow[]; ies: TallyRow[] };
}

/** What reports call a layer. */
export interface LayerHeading {
  title: string;
  specification: string;
  /** What its clauses are about, in our own words. A clause counts under the nearest one that has a title. */
  clauseTitles: ReadonlyMap<string, string>;
}

export interface Layer extends LayerHeading {
  /** The topic of the layer's cases, and the prefix of its requirement ids and watcher names. */
  name: (typeof UPPER_LAYER_NAMES)[number];
  watchers: readonly Watcher[];
  /** The same reading is returned for the same tracker. */
  readingOf(tracker: StateTracker): LayerReading;
  /** The steps of its histories, by name. `come-up` brings the layer into service, and begins each history. */
  steps: Readonly<Record<string, LayerStep> & { "come-up": LayerStep }>;
  episodesOf(dialect: DialectName): Episode[];
  /** The values of its placeholders, without GBSPEC_ in front. */
  variablesOf(settings: Settings): Record<string, string | number>;
  createTally(): LayerTally;
}
