// The metadata in a case's capture, so that `check` can read it as the run did.
import { isDeepStrictEqual } from "node:util";
import type { CaseRecord } from "../protocol/exported-pdu.js";
import type { CaptureMetadata } from "../report/formats/capture.js";
import { disturbanceOf } from "../runner/execution/doubt.js";
import { isFatalEnding, type Outcome } from "../runner/execution/outcome.js";
import type { RunOptions } from "../runner/schedule/run.js";
import { Violation } from "../sgsn/outcomes.js";

/** In milliseconds; a little more than a capture's times can tell apart. */
const INSTANT = 0.01;

/** Deadlines before this time have passed. */
function endOf({ protocolTime, ending, findings }: Outcome): number {
  // The silence of a PCU that has crashed is no further fault.
  if (isFatalEnding(ending)) return 0;
  // A watcher's evidence is cut off at the very deadline that was missed.
  const isCutOff = ending?.error instanceof Violation && findings.every(({ watcher }) => watcher);
  return isCutOff ? protocolTime + INSTANT : protocolTime;
}

function recordOf(outcome: Outcome): CaseRecord {
  const { entries, commands = [], uplink = [] } = outcome;
  const start = entries[0]?.message.at ?? 0;
  return {
    frames: entries.length,
    endedAt: endOf(outcome) - start,
    commands: commands.map((given) => ({ ...given, at: given.at - start, doneAt: given.doneAt - start })),
    uplink:
      uplink.length > 0
        ? uplink.map((given) => ({
            ...given,
            at: given.at - start,
            doneAt: given.doneAt === undefined ? undefined : given.doneAt - start,
          }))
        : undefined,
    strangers: entries.flatMap(({ origin }, index) => (origin === "stranger" ? index + 1 : [])),
  };
}

export function captureMetadataOf(outcome: Outcome, { target, settings }: RunOptions, epoch: number): CaptureMetadata {
  const isComplete = !target.isExternal && ["none", "busy"].includes(disturbanceOf(outcome, settings));
  const timers = isDeepStrictEqual(outcome.settings?.timers, settings.timers) ? undefined : outcome.settings?.timers;
  return {
    epoch,
    isComplete,
    hasOtherTimers: timers !== undefined,
    hasOperator: Boolean(outcome.commands?.length),
    record: isComplete ? { ...recordOf(outcome), timers } : undefined,
  };
}
