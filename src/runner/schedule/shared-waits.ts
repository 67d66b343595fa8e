// Saves time on an external PCU. If all that a case sends is the beginning of what a longer case sends, its script is run
// on the recording of the longer one. Only a pass is taken from that; with any other result the case is played on the PCU.
import { TrialLog } from "../../monitor/trials.js";
import type { Message } from "../../protocol/ns/message.js";
import { RecordedTarget } from "../../targets/recorded.js";
import type { Case } from "../catalogue/cases.js";
import { disturbanceOf } from "../execution/doubt.js";
import { execute, type ExecuteOptions } from "../execution/execute.js";
import { judge } from "../execution/judge.js";
import type { Outcome } from "../execution/outcome.js";
import type { DatedOutcome } from "../execution/stored-outcome.js";
import type { Rehearsal } from "./rehearsal.js";

/** A case that was played on the PCU. */
interface PlayedCase {
  subject: Case;
  outcome: DatedOutcome;
}

function sentBy({ entries }: Outcome, before: number): Message[] {
  return entries.map(({ message }) => message).filter(({ direction, at }) => direction === "sent" && at < before);
}

/** Whether, on the built-in PCU, `part` did nothing but the beginning of what `whole` did. */
export function isBeginningOf(part: Rehearsal, whole: Rehearsal): boolean {
  if (!part.outcome || !whole.outcome || part.startsOver !== whole.startsOver) return false;
  const end = part.outcome.protocolTime;
  if (end > whole.outcome.protocolTime) return false;
  const [ours, theirs] = [sentBy(part.outcome, end), sentBy(whole.outcome, end)];
  const isAlike = (one: Message, other?: Message): boolean =>
    one.at === other?.at && one.link === other.link && Buffer.compare(one.bytes, other.bytes) === 0;
  return ours.length === theirs.length && ours.every((message, index) => isAlike(message, theirs[index]));
}

/** The trials of a selected watcher were counted when the PDUs crossed the wire. */
function trialsNotYetCounted({ trials }: Outcome, isSelected: (watcher: string) => boolean): TrialLog<Message> {
  const kept = new TrialLog<Message>();
  for (const { rule, watcher, passed, example } of trials.counts) {
    if (watcher && isSelected(watcher)) continue;
    if (passed > 0) kept.addCount({ rule, watcher, passed, failed: 0, example });
  }
  return kept;
}

/** The outcome of `subject` on the recording of another case, if it did just what that one did, and passed beyond doubt. */
async function passOnRecording(
  subject: Case,
  played: PlayedCase,
  { target, settings }: ExecuteOptions,
  isSelected: (watcher: string) => boolean,
): Promise<DatedOutcome | undefined> {
  const { entries, protocolTime, commands = [], lag, pcuWait, wasBusy, endedAt, wallTime, log } = played.outcome;
  const endpoints = target.bench?.endpoints;
  if (!endpoints || commands.length > 0 || entries.some(({ origin }) => origin === "stranger")) return undefined;
  const recorded = new RecordedTarget(
    { messages: entries.map(({ message }) => message), endsAt: protocolTime, endpoints },
    target,
  );
  const replayed = await execute(subject, { target: recorded, settings });
  if (!recorded.isReplayedUpTo(replayed.protocolTime) || judge(subject, replayed).verdict !== "pass") return undefined;

  // A PDU that the script sent at another time than the recorded one leaves the same doubt as a lag of the tester's.
  const delay = lag + recorded.skew;
  const outcome: DatedOutcome = {
    ...replayed,
    ...{ lag: delay, pcuWait, wasBusy, log, wallTime: 0, endedAt: endedAt && endedAt - Math.round(wallTime) },
    measurements: replayed.measurements.map((measured) => ({ ...measured, lag: delay })),
    // What a watcher has found is reported with the case that was played.
    findings: [],
    choices: [],
    trials: trialsNotYetCounted(replayed, isSelected),
    notes: [...replayed.notes, `judged from the execution of ${played.subject.id}, which begins with the same exchange`],
  };
  return ["none", "busy"].includes(disturbanceOf(outcome, settings)) ? outcome : undefined;
}

/** Keeps what a PCU on the bench has sent, for the cases that can be judged from it. */
export class SharedWaits {
  readonly #options: ExecuteOptions;
  readonly #isSelected: (watcher: string) => boolean;
  readonly #recordings = new Map<Case, DatedOutcome>();

  constructor(options: ExecuteOptions, isSelected: (watcher: string) => boolean) {
    this.#options = options;
    this.#isSelected = isSelected;
  }

  record(subject: Case, outcome: DatedOutcome): void {
    if (this.#options.target.bench) this.#recordings.set(subject, outcome);
  }

  /** Returns nothing if the case has to be played, or was so before the run was interrupted. */
  async passOf(subject: Case, longer: Case | undefined): Promise<Outcome | undefined> {
    const outcome = longer && this.#recordings.get(longer);
    if (!outcome || this.#options.resumeFile?.has(subject)) return undefined;
    return passOnRecording(subject, { subject: longer, outcome }, this.#options, this.#isSelected);
  }
}
